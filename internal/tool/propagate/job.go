package propagate

import (
	"cmp"
	"context"
	"strings"

	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/job"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/profiles"
)

// A Job is a simulation of some settings, with complete paths.
type Job struct {
	Settings *profiles.Settings
	Span     job.Span
	Paths    Paths
}

// A Report is what a job found and wrote.
type Report struct {
	Results []*Result
	// Text is their tables, or the JSON if Paths.Report is "-".
	Text    string
	Written []string
}

// Run simulates, and writes the files.
func (r Job) Run(ctx context.Context, j *job.Job) (*Report, error) {
	sc, err := j.Scene(r.Settings, scene.Options{NoHolograms: true})
	if err != nil {
		return nil, err
	}
	start, frames := j.Frames(r.Span, r.Settings.Run)
	simulation, err := New(sc, start, frames)
	if err != nil {
		return nil, badinput.Mark(err)
	}
	recording, err := simulation.Record(r.Paths)
	if err != nil {
		return nil, badinput.Mark(err)
	}
	defer recording.Discard()
	j.NoteSeed(r.Settings)
	j.Warn(sc.Warnings()...)
	results, err := recording.Run(ctx, j.Begin("propagating", simulation.Frames))
	if err != nil {
		return nil, err
	}
	var json strings.Builder
	written, err := recording.Finish(results, &json)
	var tables []string
	for _, result := range results {
		tables = append(tables, result.String())
	}
	return &Report{results, cmp.Or(json.String(), strings.Join(tables, "\n")), written}, err
}
