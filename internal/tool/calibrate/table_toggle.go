package calibrate

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/slmrun/slmrun/calibration"
	"github.com/slmrun/slmrun/internal/sensor"
	"github.com/slmrun/slmrun/wrap"
)

// cameraToggle steps between the carrier and a grating across it, and weighs the pixels
// of the carrier's first order by their light.
func (s *session) cameraToggle(ctx context.Context) (t toggle, err error) {
	window := sensor.Around(s.places.At(s.carrier), s.spotRadius(s.carrier))
	g, err := s.exposeFirstOrder(ctx, nil, 0.7)
	if err != nil {
		return t, err
	}
	weights, err := s.expose(ctx, window)
	if err != nil {
		return t, err
	}
	t.frames[1] = cloneFrame(s.frame)
	background, err := s.background(ctx, g, window, 1)
	if err != nil {
		return t, err
	}
	t.frames[0] = cloneFrame(s.frame)
	if err := s.checkLight(weights.Add(-1, background)); err != nil {
		return t, err
	}
	least := slices.Max(weights.Pix) / 10
	t.read = func(ctx context.Context) (sum float64, err error) {
		img, err := s.expose(ctx, window)
		if err != nil {
			return 0, err
		}
		for i, weight := range weights.Pix {
			sum += float64(max(weight-least, 0) * img.Pix[i])
		}
		return sum, nil
	}
	return t, nil
}

// checkLight returns an error unless an image without background shows the first order.
func (s *session) checkLight(img *sensor.Patch) error {
	_, noise := img.Floor()
	at := s.places.At(s.carrier)
	if sensor.Locate(img, at, 0.7*s.spotRadius(s.carrier)).Peak > max(significance*noise, 3) {
		return nil
	}
	return fmt.Errorf("%w: there is no spot at column %.0f, row %.0f; check the laser, the iris and that the panel is on, and %s", errBlocked, at.X, at.Y, measureAgain)
}

func cloneFrame(f *wrap.Frame) *wrap.Frame {
	clone := *f
	clone.Pix = slices.Clone(f.Pix)
	return &clone
}

// photodiodeToggle steps between a flat panel and the stripes of a sweep, so the
// photodiode stands where it does for the LUT. It opens the panel and the detector.
func (s *session) photodiodeToggle(ctx context.Context) (t toggle, err error) {
	sweeper, err := newSweeper(s.job, s.bench, s.scene, SweepOptions{Detector: s.Photodiode, Out: s.folder.join(sweepName)})
	if err != nil {
		return t, err
	}
	detector, err := sweeper.openMeter(ctx)
	if err != nil {
		return t, err
	}
	lut := s.layout.LUT
	grays := [2]int{lut.Gray(0), lut.Gray(math.Pi)}
	for i, gray := range grays {
		t.frames[i] = cloneFrame(s.frame)
		calibration.Grating1.Draw(t.frames[i], sweeper.Region, sweeper.Beam, uint16(gray), uint16(grays[0]), sweeper.Period)
	}
	t.read = func(ctx context.Context) (float64, error) {
		s.advance()
		reading, err := detector.Read(ctx, int(s.taken), grays[1])
		if err == nil && !(math.Abs(reading) < 1e30) {
			err = fmt.Errorf("%s reads %g; check its range", detector.Name, reading)
		}
		return reading, err
	}
	return t, nil
}
