package analyze

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/file/chart"
	"github.com/slmrun/slmrun/internal/job"
)

// A Job is the analysis of a run folder.
type Job struct {
	Options
	// Dir, Images and Sets are as for Open.
	Dir, Images string
	Sets        []string
}

// Run measures, and writes the folder that the options name.
func (r Job) Run(ctx context.Context, j *job.Job) (*Report, error) {
	if !slices.Contains(chart.Formats, r.PlotFormat) {
		return nil, badinput.Errorf("--format is png, svg or pdf, not %q", r.PlotFormat)
	}
	run, warnings, err := Open(r.Dir, r.Images, r.Sets)
	if err != nil {
		return nil, badinput.Mark(err)
	}
	defer func() { _ = run.Close() }()
	j.Warn(warnings...)
	r.Progress = j.Begin("analyze", 2*int64(run.Images()))
	report, err := run.Analyze(ctx, r.Options)
	if err != nil {
		return nil, err
	}
	j.Warn(report.Messages...)
	return report, nil
}

// Verdict returns an error if the images are not of their frames or the light disagrees with
// the settings, and bad input if it could not be measured.
func (r *Report) Verdict() error {
	switch {
	case r.Matching.Shift != 0:
		return fmt.Errorf("the images are shifted: they show %s", offsetName(r.Matching.Shift))
	case r.Matching.Doubtful:
		return errors.New("too many images are not of their frames")
	case r.Disagrees():
		return errors.New("the light disagrees with the settings")
	case !r.Measured():
		return badinput.Errorf("the turbulence of %s could not be measured; the warnings say why", r.Run)
	}
	return nil
}
