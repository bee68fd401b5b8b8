// Package propagate sends a beam numerically through the very screens that a run
// shows, and reports what arrives.
package propagate

import (
	"cmp"
	"context"
	"fmt"
	"sort"

	"github.com/slmrun/slmrun/internal/physics/disc"
	"github.com/slmrun/slmrun/internal/physics/optics"
	"github.com/slmrun/slmrun/internal/scene"
)

// A Simulation is a range of frames that is ready to run.
type Simulation struct {
	scene         *scene.Scene
	Pixels        int // d, the side of a field
	Start, Frames int64
	// Pictured has Run gather what Result.WritePicture needs, for the last result.
	Pictured bool
}

// A Result describes the frames of one point of a sweep, or else all of them.
// Flat reference frames do not count.
type Result struct {
	First, Last int64
	SweepKey    string
	SweepValue  float64
	Measured    optics.Statistics
	Theory      Theory
	// Warnings say why the figures may mislead.
	Warnings []string

	meanIntensity []float64
	picture       *pictureData
}

// New prepares so many frames from start; 0 takes the rest of the acquisition,
// or defaultFrames if that has no end. Every error is bad input.
func New(sc *scene.Scene, start, frames int64) (*Simulation, error) {
	const defaultFrames, maxPixels = 100, 4096 // the largest takes about 2 GB
	frames, err := sc.Schedule.Span(start, frames)
	if err != nil {
		return nil, err
	}
	sim := &Simulation{scene: sc, Pixels: sc.Planes[0].Pixels, Start: start, Frames: cmp.Or(frames, defaultFrames)}
	if sim.Pixels > maxPixels {
		return nil, sc.Planes[0].Settings.Errorf("aperture.diameter_px", "is %d, and the limit for a simulation is %d", sim.Pixels, maxPixels)
	}
	for i, plane := range sc.Planes {
		if plane.Pixels != sim.Pixels {
			return nil, fmt.Errorf("a simulation needs one aperture.diameter_px for all planes; plane 1 has %d and plane %d has %d", sim.Pixels, i+1, plane.Pixels)
		}
	}
	for first := start; first < start+sim.Frames; first = sim.endOfPoint(first) {
		route, err := sc.Route(first)
		if err == nil {
			err = route.Optics(sim.Pixels).Check()
		}
		if err != nil {
			return nil, err
		}
	}
	return sim, nil
}

// endOfPoint returns the frame after the last that shares a frame's point of the sweep.
func (s *Simulation) endOfPoint(frame int64) int64 {
	point := s.scene.Schedule.Slot(frame).Point
	return frame + int64(sort.Search(int(s.Start+s.Frames-frame), func(i int) bool {
		return s.scene.Schedule.Slot(frame+int64(i)).Point != point
	}))
}

// Run gives each frame's d×d field to deliver, which must not keep it.
func (s *Simulation) Run(ctx context.Context, deliver func(frame int64, field []complex64) error) ([]*Result, error) {
	var results []*Result
	for first := s.Start; first < s.Start+s.Frames; first = s.endOfPoint(first) {
		result, err := s.runPoint(ctx, first, s.endOfPoint(first), deliver)
		if err != nil {
			return nil, err
		}
		if result == nil {
			continue
		}
		if n := len(results); n > 0 {
			results[n-1].picture, results[n-1].meanIntensity = nil, nil
		}
		results = append(results, result)
	}
	return results, nil
}

// runPoint returns nil if every frame from first to before end is flat.
func (s *Simulation) runPoint(ctx context.Context, first, end int64, deliver func(int64, []complex64) error) (*Result, error) {
	route, err := s.scene.Route(first)
	if err != nil {
		return nil, err
	}
	config := route.Optics(s.Pixels)
	propagator, err := optics.NewPropagator(config)
	if err != nil {
		return nil, err
	}
	r := &Result{First: first, Last: end - 1, SweepKey: s.scene.SettingsAt(first, 0).Acquisition.SweepKey, SweepValue: s.scene.Schedule.Slot(first).Value}
	if s.Pictured {
		r.picture = newPictureData(config)
	}
	meter, measured := optics.NewMeter(propagator, end-first), false
	field, screens := make([]complex64, s.Pixels*s.Pixels), make([]optics.Screen, len(config.Planes))
	for frame := first; frame < end; frame++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for i := range screens {
			if screens[i], err = s.scene.Screen(i, frame); err != nil {
				return nil, err
			}
			if screens[i] != nil && config.Guard() == 0 {
				screens[i] = circle{screens[i], s.Pixels}
			}
		}
		propagator.Propagate(field, screens)
		if err := deliver(frame, field); err != nil {
			return nil, err
		}
		if s.scene.Schedule.Slot(frame).Flat {
			continue
		}
		measured = true
		meter.Add(field)
		if s.Pictured {
			r.picture.add(frame, field)
		}
	}
	if !measured {
		return nil, nil
	}
	r.Measured, r.meanIntensity = meter.Statistics(), meter.MeanIntensity()
	r.Theory, r.Warnings = s.theory(r, route.Stack, config.Beam), s.caveats(r)
	return r, nil
}

// A circle is a screen without a guard band. It has no statistics in the corners
// of its square, so those are left flat, as they are in an export.
type circle struct {
	optics.Screen
	pixels int
}

func (c circle) Row(dst []float32, x, y int) {
	clear(dst)
	from, to := disc.Chord(c.pixels, y)
	from, to = max(from, x), min(to, x+len(dst))
	if from < to {
		c.Screen.Row(dst[from-x:to-x], from, y)
	}
}
