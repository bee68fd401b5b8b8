package benchcal

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"

	"github.com/slmrun/slmrun/calibration"
	"github.com/slmrun/slmrun/internal/tool/calibrate"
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
	fit, err := calibrate.FitThroughCamera(ctx, s.bench, s.scene, calibrate.SweepOptions{
		Out: path, Resume: absent == nil, Step: 1 << s.frame.Bits / sweptGrays, Version: s.Version, Progress: s.Progress,
	})
	if errors.Is(err, calibration.ErrNoModulation) || errors.Is(err, calibration.ErrSaturated) {
		return fmt.Errorf("%w; to sweep again, give --out a new folder", err)
	} else if err != nil {
		return err
	}
	s.bench.Warn(fit.Warnings...)
	found.Report = fit.Report()
	found.Values["slm.lut"] = lutName
	s.takeBack(found, profiles.Overrides{"slm.two_pi_gray": "none", "slm.stroke": "none", "slm.calibration_wavelength": "none", "slm.lut_unit": "auto", "slm.lut_columns": "none"})
	return errors.Join(
		s.folder.write(lutName, func(w io.Writer) error { return fit.WriteLUT(w, s.Version) }),
		s.folder.write("lut.png", func(w io.Writer) error { return fit.Plot(w, "lut.png") }))
}

// takeBack gives each of the keys that is set the value that undoes it. They told of
// what a finding replaces.
func (s *session) takeBack(found *finding, undone profiles.Overrides) {
	for key, value := range undone {
		if s.bench.Settings.IsSet(key) {
			found.Values[key] = value
		}
	}
}
