// Package inspect says what a run folder holds, and checks it. It writes nothing there.
package inspect

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"

	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/file/safefile"
	"github.com/slmrun/slmrun/internal/job"
	"github.com/slmrun/slmrun/internal/record"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/profiles"
)

// A Job is the inspection of a run folder.
type Job struct {
	Dir string
	// JSON is a new file for the report, or "-" for the result's Text, or empty.
	JSON string
	// Methods makes the Text a paragraph for a paper, unless it is JSON, which always has that.
	Methods bool
}

// A Result is a report, and what is to be printed of it.
type Result struct {
	*Report
	Text string
}

// An inspection is one under way.
type inspection struct {
	*Report
	job   *job.Job
	about record.About
	// settings and scene are nil if they cannot be had. Without hasHolograms, the scene only describes.
	settings     *profiles.Settings
	scene        *scene.Scene
	hasHolograms bool
	history      record.History
	// intact holds the files that have their checksums to their last byte.
	intact map[string]bool
}

// Run fails only if there is no report. Damage is for the report's Verdict.
func (r Job) Run(ctx context.Context, j *job.Job) (*Result, error) {
	if err := checkIsRun(r.Dir); err != nil {
		return nil, badinput.Mark(err)
	}
	toFile := r.JSON != "" && r.JSON != "-"
	if err := safefile.CheckAbsent(r.JSON); toFile && err != nil {
		return nil, badinput.Mark(err)
	}
	in := &inspection{Report: &Report{Version: reportVersion, Run: r.Dir, Damage: []Damage{}}, job: j, intact: map[string]bool{}}
	in.checkFiles()
	in.readSettings()
	if in.readLog() {
		if err := errors.Join(in.checkFrames(ctx), in.checkImages(ctx)); err != nil {
			return nil, err
		}
	}
	in.describe()
	in.Damaged = len(in.Damage) > 0

	data, err := json.MarshalIndent(in.Report, "", "  ")
	if data = append(data, '\n'); err == nil && toFile {
		err = safefile.WriteFile(r.JSON, data)
	}
	result := &Result{in.Report, in.String()}
	switch {
	case r.JSON == "-":
		result.Text = string(data)
	case r.Methods && in.Methods == "" && !in.Damaged:
		return nil, badinput.Errorf("%s has no confirmed frame, so there is nothing to describe", r.Dir)
	case r.Methods && in.Methods != "":
		result.Text = in.Methods + "\n"
		for _, damage := range in.Damage {
			j.Warn(damage.Message)
		}
	}
	return result, err
}

// checkIsRun lets a folder pass that has lost its record or its log, since that is damage.
func checkIsRun(dir string) error {
	err := record.CheckBegun(dir)
	has := func(name string) bool { _, err := os.Stat(filepath.Join(dir, name)); return err == nil }
	if err == nil || record.CheckUnused(dir) != nil && slices.ContainsFunc([]string{record.SettingsName, record.LogName}, has) {
		return nil
	}
	if has(record.LogName) {
		return err
	}
	return fmt.Errorf("%s is not a run folder, since it has no %s and no %s; name the folder that slmrun run --out made", dir, record.SettingsName, record.LogName)
}

func (in *inspection) path(name string) string { return filepath.Join(in.Run, name) }

// damage notes the first fault of each file.
func (in *inspection) damage(file string, err error) {
	if err != nil && !in.isDamaged(file) {
		in.Damage = append(in.Damage, Damage{File: file, Message: err.Error()})
	}
}

func (in *inspection) isDamaged(file string) bool {
	return slices.ContainsFunc(in.Damage, func(d Damage) bool { return d.File == file })
}

func (in *inspection) notef(format string, args ...any) {
	in.Notes = append(in.Notes, fmt.Sprintf(format, args...))
}

func (in *inspection) checkedf(format string, args ...any) {
	in.Checked = append(in.Checked, fmt.Sprintf(format, args...))
}
