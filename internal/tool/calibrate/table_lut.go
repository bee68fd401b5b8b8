package calibrate

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/slmrun/slmrun/calibration"
	"github.com/slmrun/slmrun/internal/sensor"
	"github.com/slmrun/slmrun/profiles"
)

// sweptGrays are enough for a smooth response, in half the time of a full sweep.
const sweptGrays = 128

// sweepLUT measures the panel's response. An interrupted sweep goes on from its last gray.
func (s *session) sweepLUT(ctx context.Context, found *finding) error {
	if err := s.folder.save(); err != nil {
		return err
	}
	path := s.folder.join(sweepName)
	_, absent := os.Stat(path)
	s.begin("lut", sweptGrays+1)
	options := SweepOptions{Out: path, Resume: absent == nil, Step: 1 << s.frame.Bits / sweptGrays, ownExposure: true}
	if !options.Resume {
		var err error
		if options.Period, err = s.widestStripes(ctx); err != nil {
			return err
		}
		options.alongCarrier = options.Period == 0
	}
	fit, err := s.sweepAndFit(ctx, options)
	if errors.Is(err, calibration.ErrNoModulation) || errors.Is(err, calibration.ErrSaturated) {
		return fmt.Errorf("%w; to sweep again, give --out a new folder", err)
	} else if err != nil {
		return err
	}
	s.bench.Warn(fit.Warnings...)
	found.Report, s.folder.Quality.LUTUncertainty = fit.Report(), fit.Uncertainty
	found.Values["slm.lut"] = lutName
	s.takeBack(found, profiles.Overrides{"slm.two_pi_gray": "none", "slm.stroke": "none", "slm.calibration_wavelength": "none", "slm.lut_unit": "auto", "slm.lut_columns": "none"})
	return errors.Join(
		s.folder.write(lutName, func(w io.Writer) error { return fit.WriteLUT(w, s.job.Version) }),
		s.folder.write("lut.png", func(w io.Writer) error { return fit.Plot(w, "lut.png") }))
}

// sweepAndFit does not sweep where a resumed sweep is finished already.
func (s *session) sweepAndFit(ctx context.Context, o SweepOptions) (*Fit, error) {
	sweeper, err := newSweeper(s.job, s.bench, s.scene, o)
	if err != nil {
		return nil, err
	}
	if !sweeper.finished() {
		if err := sweeper.checkImageFolder(); err != nil {
			return nil, err
		}
		detector, err := sweeper.liveDetector(ctx)
		if err != nil {
			return nil, err
		}
		if err := sweeper.record(ctx, detector, func() func(int64) { return s.progress }); err != nil {
			return nil, err
		}
	}
	sweep, err := calibration.ReadSweep(o.Out, calibration.SweepOptions{})
	if err != nil {
		return nil, err
	}
	return NewFit(sweep, o.Out)
}

// widestStripes returns the longest period of upright stripes whose first order the camera
// sees well apart from the zero order, or 0. The blur between pixels makes narrow stripes
// understate the phase.
func (s *session) widestStripes(ctx context.Context) (period int, err error) {
	const leastApart, leastApartPx = 24, 48 // λ/D, and pixels
	carrier := grating{frequency: s.carrier, depth: 0.5}
	if _, err := s.autoExpose(ctx, carrier, sensor.Around(s.places.At(s.carrier), s.spotRadius(s.carrier)), 0.6); err != nil {
		return 0, err
	}
	for _, period := range []int{64, 32, 16} {
		apart := float64(s.diameter()) / float64(period)
		if period > 16 && (apart < leastApart || apart*s.resolution() < leastApartPx) {
			continue
		}
		for _, angle := range []float64{0, 180} {
			f := sensor.Frequency(float64(period), angle)
			if s.places.Margin(f, s.view) < s.spotRadius(f)/2 {
				continue
			}
			if _, seen, err := s.seeCarrier(ctx, f, carrier); seen || err != nil {
				return period, err
			}
		}
	}
	return 0, nil
}

// takeBack gives each of the keys that is set the value that undoes it. They told of
// what a finding replaces.
func (s *session) takeBack(found *finding, undone profiles.Overrides) {
	for key, value := range undone {
		if s.settings.IsSet(key) {
			found.Values[key] = value
		}
	}
}
