package calibrate

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"

	"github.com/slmrun/slmrun/calibration"
	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/internal/scene"
)

// FitThroughCamera sweeps through the camera of a bench that is open on the scene,
// unless a resumed sweep is finished already, and fits the result. The images go
// in [calibration.ImageFolder] of o.Out.
func FitThroughCamera(ctx context.Context, b *device.Bench, sc *scene.Scene, o SweepOptions) (*Fit, error) {
	s, err := NewSweeper(b, sc, o)
	if err != nil {
		return nil, err
	}
	if !s.Finished() {
		if err := s.checkImageFolder(); err != nil {
			return nil, err
		}
		detector, err := s.liveDetector(ctx)
		if err != nil {
			return nil, err
		}
		if err := s.record(ctx, detector); err != nil {
			return nil, err
		}
	}
	sweep, err := calibration.ReadSweep(o.Out, calibration.SweepOptions{})
	if err != nil {
		return nil, err
	}
	return NewFit(sweep, o.Out)
}

// A Fit is a fitted sweep, with what its LUT file records of where it came from.
type Fit struct {
	*calibration.Result
	method calibration.Method
	source string
}

// NewFit fits the sweep that was read from path.
func NewFit(sweep *calibration.Sweep, path string) (*Fit, error) {
	result, err := calibration.Fit(sweep)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", path, err)
	}
	return &Fit{result, sweep.Method, filepath.Base(path)}, nil
}

// Report returns the fit's figures, a line for each.
func (f *Fit) Report() []string {
	lines := []string{
		fmt.Sprintf("stroke: %.2fπ (%.2f rad) over grays %d to %d", f.Stroke()/math.Pi, f.Stroke(), f.Gray[0], f.Gray[len(f.Gray)-1]),
		fmt.Sprintf("residual: %.2f %% rms of the modulation", 100*f.Residual),
		fmt.Sprintf("uncertainty: %.3f rad rms", math.Ceil(1000*f.Uncertainty)/1000),
	}
	for i, name := range []string{"π", "2π"} {
		if gray, ok := f.GrayAt(float64(i+1) * math.Pi); ok {
			lines = append(lines, fmt.Sprintf("%s: gray %.1f", name, gray))
		}
	}
	return lines
}

// WriteLUT writes the LUT file, with the report and the warnings as comments.
// The version is that of slmrun.
func (f *Fit) WriteLUT(w io.Writer, version string) error {
	notes := append([]string{"method: " + string(f.method), "sweep: " + f.source, madeNote("fitted", version)}, f.Report()...)
	for _, warning := range f.Warnings {
		notes = append(notes, "warning: "+warning)
	}
	return f.WriteCSV(w, notes...)
}

// Verdict returns an error that says why a calibration does not hold within a
// tolerance in rad rms, or nil if it does.
func Verdict(v *calibration.Verification, tolerance float64, warn device.Warn) error {
	switch doubt := 2 * v.Fit.Uncertainty; {
	case v.Range == calibration.LimitedRange:
		return errors.New("the video is limited to 16…235; set the graphics driver's output range to full, 0…255, and calibrate again")
	case !(v.RMS <= tolerance):
		return fmt.Errorf("the phase is off by %.3f rad rms, more than the tolerance of %g; check slm.lut, slm.wavelength and trigger.settle, or calibrate again", v.RMS, tolerance)
	case doubt > tolerance:
		return fmt.Errorf("this sweep may itself be off by %.3f rad rms, so it cannot show that the calibration is within %g; mend what the warnings name, or raise --average", doubt, tolerance)
	case v.Range == calibration.UnknownRange:
		warn("the sweep is too noisy or too coarse to show the video range; measure every gray, with --average 4")
	}
	return nil
}
