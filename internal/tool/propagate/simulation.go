// Package propagate sends a beam numerically through the very screens that a run
// shows, and reports what arrives.
package propagate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"sort"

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

	// These give the crosstalk, and are nil without receive modes.
	projector, vacuumProjector *scene.Projector
}

// A Result describes the frames of one point of a sweep, or else all of them,
// for one transmit mode. Flat reference frames do not count.
type Result struct {
	First, Last int64
	SweepKey    string
	SweepValue  float64
	// Transmit is the mode as the settings name it, or "" for the light of [beam].
	Transmit string
	// Pitch is the distance between the pixels of the receiver's field, in m.
	Pitch float64
	// Crosstalk has an entry for each receive mode.
	Crosstalk []Crosstalk
	Measured  optics.Statistics
	Theory    Theory
	// Warnings say why the figures may mislead.
	Warnings []string

	meanIntensity []float64
	picture       *pictureData
}

// Crosstalk is the share of the power sent that one receive mode takes, right
// behind the last plane.
type Crosstalk struct {
	Receive string
	optics.Estimate
	// Vacuum is the share without turbulence.
	Vacuum float64
}

// New prepares so many frames from start; 0 takes the rest of the acquisition,
// or defaultFrames for each pair of modes if that has no end. Every error is bad input.
func New(sc *scene.Scene, start, frames int64) (*Simulation, error) {
	const defaultFrames, maxPixels = 100, 4096 // the largest takes about 2 GB
	frames, err := sc.Schedule.Span(start, frames)
	if err != nil {
		return nil, err
	}
	sim := &Simulation{scene: sc, Pixels: sc.Planes[0].Pixels, Start: start, Frames: cmp.Or(frames, defaultFrames*int64(sc.Schedule.Pairs()))}
	if sim.Pixels > maxPixels {
		return nil, sc.Planes[0].Settings.Errorf("aperture.diameter_px", "is %d, and the limit for a simulation is %d", sim.Pixels, maxPixels)
	}
	const bytesPerPixelAndMode, maxBytes = 24, 2 << 30
	if n := len(sc.SettingsAt(start, 0).Transmit.Modes); float64(n*sim.Pixels*sim.Pixels)*bytesPerPixelAndMode > maxBytes {
		return nil, fmt.Errorf("%d transmit modes on %d px would take too much memory; simulate fewer at once, or lower aperture.diameter_px", n, sim.Pixels)
	}
	for i, plane := range sc.Planes {
		if plane.Pixels != sim.Pixels {
			return nil, fmt.Errorf("a simulation needs one aperture.diameter_px for all planes; plane 1 has %d and plane %d has %d", sim.Pixels, i+1, plane.Pixels)
		}
	}
	for first := start; first < start+sim.Frames; first = sim.endOfPoint(first) {
		route, err := sc.Route(first)
		if err != nil {
			return nil, err
		}
		path := route.Optics(sim.Pixels)
		if path.IsDistant() && path.Beam.Kind == optics.PlaneWave {
			return nil, errors.New(`a plane wave does not go up to a distant receiver: set beam.kind = "gaussian" and beam.waist`)
		}
		if err := path.Check(); err != nil {
			return nil, err
		}
	}
	return sim, sim.prepareProjectors()
}

func (s *Simulation) prepareProjectors() error {
	settings := s.scene.Settings()
	if len(settings.Receive.Modes) == 0 {
		return nil
	}
	vacuum, err := scene.New(settings, scene.Options{NoHolograms: true, NoTurbulence: true})
	if err == nil {
		s.vacuumProjector, err = vacuum.NewProjector()
	}
	if err == nil {
		s.projector, err = s.scene.NewProjector()
	}
	return err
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
		more, err := s.runPoint(ctx, first, s.endOfPoint(first), deliver)
		if err != nil {
			return nil, err
		}
		results = append(results, more...)
		for _, earlier := range results[:max(len(results)-1, 0)] {
			earlier.picture, earlier.meanIntensity = nil, nil
		}
	}
	return results, nil
}
