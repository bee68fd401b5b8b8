package pattern

import (
	"context"
	"errors"
	"slices"
	"time"

	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/internal/device/kinds"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/internal/sys/keys"
	"github.com/slmrun/slmrun/profiles"
	"github.com/slmrun/slmrun/wrap"
)

// A Still is a pattern on a bench's panel, whose aperture the operator may move.
type Still struct {
	// Bench is the caller's to close.
	Bench *device.Bench

	name    string
	plane   int // from 1, or 0 for all
	options Options
	scene   *scene.Scene
	frames  []*wrap.Frame
}

// NewStill finds the panel and draws the pattern, on one plane counted from 1 or
// with 0 on all. It opens nothing, and every error is bad input.
func NewStill(settings *profiles.Settings, name string, plane int, options Options, warn device.Warn) (*Still, error) {
	settings.Changes = nil // a record's changes would overrule the arrow keys
	bench, err := kinds.Find(settings, warn)
	if err != nil {
		return nil, err
	}
	s := &Still{Bench: bench, name: name, plane: plane, options: options}
	if err := s.prepare(); err != nil {
		return nil, errors.Join(err, bench.Close())
	}
	return s, nil
}

func (s *Still) prepare() (err error) {
	if s.scene, err = s.Bench.NewScene(scene.Options{NoTurbulence: true}); err != nil {
		return err
	}
	s.Bench.Warn(s.scene.Warnings()...)
	if err := s.scene.CheckPlane(s.movedPlane()); err != nil {
		return err
	}
	s.frames = s.scene.NewFrames()
	return s.draw()
}

func (s *Still) draw() error {
	for i, plane := range s.scene.Planes {
		name := s.name
		if s.plane != 0 && s.plane != i+1 {
			name = "carrier"
		}
		hologram, err := s.scene.HologramConfig(i, 0)
		if err == nil {
			err = Draw(s.frames[plane.Panel], name, s.options, hologram)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// Show opens the panel and puts the pattern on it.
func (s *Still) Show() error {
	if err := s.Bench.OpenPanel(); err != nil {
		return err
	}
	return s.Bench.Put(s.frames...)
}

// Movable reports a pattern whose aperture the arrow keys move.
func (s *Still) Movable() bool { return s.name == "align" || s.name == "carrier" }

func (s *Still) movedPlane() int { return max(s.plane, 1) }

// Center returns the centre of the aperture that the arrow keys move.
func (s *Still) Center() [2]float64 {
	hologram, _ := s.scene.Geometry(s.movedPlane()-1, 0) // which draw has tried
	return scene.Center(hologram.Aperture)
}

// CheckSaving refuses a pattern that has no Alignment to save.
func (s *Still) CheckSaving() error {
	switch {
	case !s.Movable():
		return errors.New("--save goes with the patterns align and carrier")
	case len(s.scene.Planes) > 1:
		return errors.New("--save is for a single plane; copy each centre that is printed into its [[planes]]")
	}
	return nil
}

// Alignment returns the aperture's centre and size as settings.
func (s *Still) Alignment() profiles.Overrides {
	return profiles.Overrides{"aperture.center_px": s.Center(), "aperture.diameter_px": s.scene.Planes[0].Pixels}
}

// Hold keeps the pattern up until Esc, or for a duration unless that is 0. It obeys
// the keys of the panel's window and those typed, and reports each new centre.
func (s *Still) Hold(ctx context.Context, duration time.Duration, typed <-chan keys.Key, moved func(center [2]float64)) error {
	ticker := time.NewTicker(device.PollInterval)
	defer ticker.Stop()
	for began := time.Now(); duration == 0 || time.Since(began) < duration; {
		pressed, err := s.Bench.Panel.Poll()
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
		if err := s.move(pressed, moved); err != nil || slices.Contains(pressed, keys.Escape) {
			return err
		}
	}
	return nil
}

var arrows = map[keys.Key][2]float64{keys.Left: {-1, 0}, keys.Right: {1, 0}, keys.Up: {0, -1}, keys.Down: {0, 1}}

// move sums the arrows, so that a key held down cannot run ahead of the drawing.
func (s *Still) move(pressed []keys.Key, moved func(center [2]float64)) error {
	var right, down float64
	for _, key := range pressed {
		pixels, direction := 1.0, arrows[key&^keys.Shift]
		if key&keys.Shift != 0 {
			pixels = 10
		}
		right, down = right+pixels*direction[0], down+pixels*direction[1]
	}
	if !s.Movable() || right == 0 && down == 0 {
		return nil
	}
	center := s.Center()
	center = [2]float64{center[0] + right, center[1] + down}
	if _, err := s.scene.Change(profiles.Change{Plane: s.movedPlane(), Overrides: profiles.Overrides{"aperture.center_px": center}}); err != nil {
		s.Bench.Warn(err.Error())
		return nil
	}
	if err := s.draw(); err != nil {
		return err
	}
	if err := s.Bench.Put(s.frames...); err != nil {
		return err
	}
	moved(center)
	return nil
}
