package export

import (
	"context"
	"fmt"

	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/job"
	runrecord "github.com/slmrun/slmrun/internal/record"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/profiles"
)

// A Job is a complete request for the frames of some settings.
type Job struct {
	Request
	Settings *profiles.Settings
	// Span takes the place of the request's Start and Frames.
	Span job.Span
	// PlaneChosen is set if the user named the plane.
	PlaneChosen bool
}

// Run writes the export.
func (r Job) Run(ctx context.Context, j *job.Job) (*Export, error) {
	r.Creator = "slmrun " + j.Version
	r.Start, r.Frames = j.Frames(r.Span, r.Settings.Run)
	sc, err := j.Scene(r.Settings, scene.Options{NoHolograms: r.Data == Phase})
	if err != nil {
		return nil, err
	}
	e, err := Start(sc, r.Request)
	if err != nil {
		return nil, badinput.Mark(err)
	}
	j.Warn(sc.Warnings()...)
	if r.Start > 0 && !r.Settings.IsSet("seed") {
		j.Warn("without a seed, this slice continues no other; give every slice the same --set seed=N")
	}
	if !r.PlaneChosen && (len(sc.Panels) > 1 || len(sc.Planes) > 1 && r.Data == Phase) {
		j.Warn(fmt.Sprintf("this is plane 1 of %d; --plane chooses another", len(sc.Planes)))
	}
	if r.Data != Phase {
		j.Warn(sc.Advice(false)...)
	}
	j.Send(job.Remark(sc.Summary(r.Start)))
	j.NoteSeed(r.Settings)
	if replay := runrecord.OpenReplay(r.Settings, j.Warn); replay != nil {
		defer replay.Close()
		e.holdAgainstLog(replay, j.Warn)
	}
	err = e.Run(ctx, j.Begin("export", e.Frames))
	j.Warn(sc.Warnings()...)
	return e, err
}
