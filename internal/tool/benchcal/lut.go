package benchcal

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"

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
	s.replaceFile(found, "slm.lut", lutName, "slm.two_pi_gray", "slm.stroke", "slm.calibration_wavelength")
	return errors.Join(
		s.folder.write(lutName, func(w io.Writer) error { return fit.WriteLUT(w, s.Version) }),
		s.folder.write("lut.png", func(w io.Writer) error { return fit.Plot(w, "lut.png") }))
}

// replaceFile gives a key one of the folder's files. It takes back the key's rivals, and
// the settings that told how to read its old file, whose names begin with its own.
func (s *session) replaceFile(found *finding, key, name string, rivals ...string) {
	found.Values[key] = name
	for _, other := range profiles.Keys() {
		if strings.HasPrefix(other.Name, key+"_") {
			rivals = append(rivals, other.Name)
		}
	}
	for _, other := range rivals {
		if s.bench.Settings.IsSet(other) {
			found.Values[other] = "none"
		}
	}
}
