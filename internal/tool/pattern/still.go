package pattern

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/bench"
	"github.com/slmrun/slmrun/internal/device/kinds"
	"github.com/slmrun/slmrun/internal/job"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/internal/sys/keys"
	"github.com/slmrun/slmrun/profiles"
	"github.com/slmrun/slmrun/wrap"
)

// A Job shows a pattern, whose aperture the operator may move.
type Job struct {
	Settings *profiles.Settings
	Name     string
	Plane    int // from 1, or 0 for all
	Options  Options
	// Duration, unless it is 0, ends it before Esc does.
	Duration time.Duration
	// WatchKeys gives the keys that are typed outside the panel's window, until stop is called.
	WatchKeys func() (typed <-chan keys.Key, stop func())
	// Save writes the aperture to the bench file, which BenchFile may name.
	Save      bool
	BenchFile string
}

// An Alignment is where the aperture was left.
type Alignment struct {
	// Center is nil for a pattern that cannot be moved.
	Center *[2]float64
	// SavedTo is the bench file, or empty.
	SavedTo string
}

type still struct {
	Job
	job    *job.Job
	bench  *bench.Bench
	scene  *scene.Scene
	frames []*wrap.Frame
}

// Run returns at once where the panel is simulated.
func (p Job) Run(ctx context.Context, j *job.Job) (a Alignment, err error) {
	s := &still{Job: p, job: j}
	if err := s.prepare(); err != nil {
		return a, badinput.Mark(err)
	}
	if err := s.show(); err != nil {
		return a, err
	}
	if !s.bench.Panel.Info().Simulated {
		err = s.hold(ctx)
	}
	if s.movable() {
		a.Center = new(s.center())
	}
	if err == nil && p.Save {
		a.SavedTo, err = bench.Save(p.BenchFile, profiles.Overrides{"aperture.center_px": s.center(), "aperture.diameter_px": s.scene.Planes[0].Pixels})
	}
	return a, err
}

func (s *still) show() error {
	if err := s.bench.OpenPanel(); err != nil {
		return err
	}
	if err := s.bench.Put(s.frames...); err != nil {
		return err
	}
	s.job.Notef("showing %s, %v", s.Name, s.bench)
	if path, err := s.bench.SavePicture("", s.Name); err != nil {
		s.job.Warn(err.Error())
	} else if path != "" {
		s.job.Send(job.Picture(path))
	}
	return nil
}

func (s *still) prepare() (err error) {
	unchanging := s.Settings.Clone()
	unchanging.Changes = nil // a record's changes would overrule the arrow keys
	if s.bench, err = s.job.FindBench(unchanging, kinds.Choice{FallBack: true}); err != nil {
		return err
	}
	if s.scene, err = s.bench.NewScene(unchanging, scene.Options{NoTurbulence: true}); err != nil {
		return err
	}
	s.job.Warn(s.scene.Warnings()...)
	if err := s.scene.CheckPlane(s.movedPlane()); err != nil {
		return err
	}
	switch {
	case s.Save && !s.movable():
		return errors.New("--save goes with the patterns align and carrier")
	case s.Save && len(s.scene.Planes) > 1:
		return errors.New("--save is for a single plane; copy each centre that is printed into its [[planes]]")
	}
	s.frames = s.scene.NewFrames()
	return s.draw()
}

func (s *still) draw() error {
	for i, plane := range s.scene.Planes {
		name := s.Name
		if s.Plane != 0 && s.Plane != i+1 {
			name = "carrier"
		}
		hologram, err := s.scene.HologramConfig(i, 0)
		if err == nil {
			err = Draw(s.frames[plane.Panel], name, s.Options, hologram)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// movable reports a pattern whose aperture the arrow keys move.
func (s *still) movable() bool { return s.Name == "align" || s.Name == "carrier" }

func (s *still) movedPlane() int { return max(s.Plane, 1) }

// center returns the centre of the aperture that the arrow keys move.
func (s *still) center() [2]float64 {
	hologram, _ := s.scene.Geometry(s.movedPlane()-1, 0) // which draw has tried
	return scene.Center(hologram.Aperture)
}

// hold keeps the pattern up, and obeys the keys of the panel's window and those typed.
func (s *still) hold(ctx context.Context) error {
	typed, stop := s.WatchKeys()
	defer stop()
	if s.movable() {
		s.job.Notef("the arrow keys move the aperture, with Shift by ten pixels; Esc ends")
	}
	ticker := time.NewTicker(bench.PollInterval)
	defer ticker.Stop()
	for began := time.Now(); s.Duration == 0 || time.Since(began) < s.Duration; {
		pressed, err := s.bench.Panel.Poll()
		if err != nil {
			return err
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-ticker.C:
		}
		for len(typed) > 0 {
			pressed = append(pressed, <-typed)
		}
		if err := s.move(pressed); err != nil || slices.Contains(pressed, keys.Escape) {
			return err
		}
	}
	return nil
}

var arrows = map[keys.Key][2]float64{keys.Left: {-1, 0}, keys.Right: {1, 0}, keys.Up: {0, -1}, keys.Down: {0, 1}}

// move sums the arrows, so that a key held down cannot run ahead of the drawing.
func (s *still) move(pressed []keys.Key) error {
	var right, down float64
	for _, key := range pressed {
		pixels, direction := 1.0, arrows[key&^keys.Shift]
		if key&keys.Shift != 0 {
			pixels = 10
		}
		right, down = right+pixels*direction[0], down+pixels*direction[1]
	}
	if !s.movable() || right == 0 && down == 0 {
		return nil
	}
	center := s.center()
	center = [2]float64{center[0] + right, center[1] + down}
	if _, err := s.scene.Change(profiles.Change{Plane: s.movedPlane(), Overrides: profiles.Overrides{"aperture.center_px": center}}); err != nil {
		s.job.Warn(err.Error())
		return nil
	}
	if err := s.draw(); err != nil {
		return err
	}
	if err := s.bench.Put(s.frames...); err != nil {
		return err
	}
	s.job.Notef("centre at column %g, row %g", center[0], center[1])
	return nil
}
