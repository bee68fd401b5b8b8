package validate

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"io"

	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/file/safefile"
	"github.com/slmrun/slmrun/internal/job"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/profiles"
)

// A Job validates some settings, or redoes the paper's comparison with their seed.
type Job struct {
	Settings *profiles.Settings
	Paper    bool
	// Screens and PaperPixels are 0 for their defaults.
	Screens, PaperPixels int
	// Start, unless nil, is the one frame whose settings are taken.
	Start *int64
	// Folder and JSON are to be written, unless they are empty. A JSON of "-" is the outcome's Text.
	Folder, PlotFormat, JSON string
}

// Findings are a Report or a PaperReport.
type Findings interface {
	fmt.Stringer
	Passed() bool
	WriteJSON(io.Writer) error
	Plots() []Plot
}

// An Outcome is what a job found and wrote.
type Outcome struct {
	Findings
	// Text is the table, or the JSON.
	Text    string
	Written []string
}

// A measurement has had its input checked, and takes so many screens.
type measurement struct {
	screens int64
	run     func(progress func(done int64)) (Findings, error)
}

// Run refuses bad input before it draws a screen.
func (r Job) Run(ctx context.Context, j *job.Job) (*Outcome, error) {
	m, err := r.prepare(ctx, j)
	if err != nil {
		return nil, badinput.Mark(err)
	}
	var folder *safefile.Dir
	if r.Folder != "" {
		if folder, err = safefile.CreateDir(r.Folder); err != nil {
			return nil, badinput.Mark(err)
		}
		defer folder.Discard()
	}
	var file *safefile.File
	if r.JSON != "" && r.JSON != "-" {
		if file, err = safefile.Create(r.JSON); err != nil {
			return nil, badinput.Mark(err)
		}
		defer file.Discard()
	}
	j.NoteSeed(r.Settings)
	findings, err := m.run(j.Begin("validating", m.screens))
	if err != nil {
		return nil, err
	}
	outcome := &Outcome{Findings: findings, Text: findings.String()}
	return outcome, r.write(outcome, file, folder)
}

func (r Job) prepare(ctx context.Context, j *job.Job) (measurement, error) {
	if r.Paper {
		count := cmp.Or(r.Screens, PaperScreens)
		return measurement{PaperTotal(count), func(progress func(int64)) (Findings, error) {
			return RunPaper(ctx, r.Settings.Seed, cmp.Or(r.PaperPixels, PaperPixels), count, progress)
		}}, nil
	}
	sc, err := j.Scene(r.Settings, scene.Options{NoHolograms: true})
	if err != nil {
		return measurement{}, err
	}
	j.Warn(sc.Warnings()...)
	frames := SweepFrames(sc)
	if r.Start != nil {
		if _, err := sc.Schedule.Span(*r.Start, 1); err != nil {
			return measurement{}, err
		}
		frames = []int64{*r.Start}
	} else if len(r.Settings.Changes) > 0 || len(frames) < len(r.Settings.Acquisition.SweepValues) {
		j.Warn("the settings change during the run, and not all of their values are validated; --start takes those of any frame")
	}
	subjects, err := Subjects(sc, frames)
	if err != nil {
		return measurement{}, err
	}
	count := cmp.Or(r.Screens, DefaultScreens(subjects))
	return measurement{int64(count * len(subjects)), func(progress func(int64)) (Findings, error) {
		return Run(ctx, sc.Settings(), subjects, count, progress)
	}}, nil
}

// write fills the file and the folder, unless they are nil.
func (r Job) write(o *Outcome, file *safefile.File, folder *safefile.Dir) error {
	var json bytes.Buffer
	if err := o.WriteJSON(&json); err != nil {
		return err
	}
	if r.JSON == "-" {
		o.Text = json.String()
	}
	if file != nil {
		if _, err := file.Write(json.Bytes()); err != nil {
			return safefile.CannotWrite(r.JSON, err)
		}
		if err := file.Commit(); err != nil {
			return err
		}
		o.Written = append(o.Written, r.JSON)
	}
	if folder == nil {
		return nil
	}
	contents := map[string][]byte{"report.json": json.Bytes(), "report.txt": []byte(o.String())}
	for _, plot := range o.Plots() {
		var picture bytes.Buffer
		if err := plot.Write(&picture, r.PlotFormat); err != nil {
			return err
		}
		contents[plot.Name+"."+r.PlotFormat] = picture.Bytes()
	}
	for name, data := range contents {
		if err := safefile.WriteFile(folder.Join(name), data); err != nil {
			return err
		}
	}
	if err := folder.Commit(); err != nil {
		return err
	}
	o.Written = append(o.Written, r.Folder)
	return nil
}
