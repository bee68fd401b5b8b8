package calibrate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"

	"github.com/slmrun/slmrun/calibration"
	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/internal/job"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/wrap"
)

// A Verify is the job that holds a sweep against the LUT of the settings.
type Verify struct {
	// Sweep is measured anew, unless Recorded names one to read by Reading.
	Sweep
	Recorded string
	Reading  calibration.SweepOptions
	// Plot is the file to write. It goes beside the sweep's Out unless it is named.
	Plot string
	// Tolerance is the error that passes, in rad rms.
	Tolerance float64
}

// Verified is the result of a Verify.
type Verified struct {
	*calibration.Verification
	// PlotFile is empty unless it was written.
	PlotFile string
}

// Run returns a result and an error where the calibration does not hold.
func (v Verify) Run(ctx context.Context, j *job.Job) (_ *Verified, err error) {
	if v.Plot, err = plotName(v.Plot, v.Out); err != nil {
		return nil, badinput.Mark(err)
	}
	obtain := v.sweepAgain
	if v.Recorded != "" {
		obtain = v.readRecorded
	}
	sweep, lut, err := obtain(ctx, j)
	if err != nil {
		return nil, err
	}
	r := &Verified{}
	if r.Verification, err = calibration.Verify(sweep, lut); err != nil && v.Recorded != "" {
		return nil, badinput.Errorf("%s: %v", v.Recorded, err)
	} else if err != nil {
		return nil, err
	}
	j.Warn(r.Fit.Warnings...)
	if r.PlotFile, err = writeNew(v.Plot, func(w io.Writer) error { return PlotVerification(w, v.Plot, sweep.Method, r.Verification) }); err != nil {
		return r, err
	}
	return r, verdict(r.Verification, v.Tolerance, j.Warn)
}

func (v Verify) sweepAgain(ctx context.Context, j *job.Job) (*calibration.Sweep, *wrap.LUT, error) {
	if v.Out == "" {
		folder, err := os.MkdirTemp("", "slmrun-verify-")
		if err != nil {
			return nil, nil, err
		}
		defer func() { _ = os.RemoveAll(folder) }()
		v.Out = filepath.Join(folder, "sweep.csv")
	}
	v.again = true
	lut, err := v.Sweep.Run(ctx, j)
	if err != nil {
		return nil, nil, err
	}
	sweep, err := calibration.ReadSweep(v.Out, calibration.SweepOptions{Unit: v.Reading.Unit})
	return sweep, lut, err
}

func (v Verify) readRecorded(_ context.Context, j *job.Job) (*calibration.Sweep, *wrap.LUT, error) {
	plane := cmp.Or(v.Plane, 1)
	sc, err := scene.New(v.Settings, scene.Options{NoTurbulence: true})
	if err == nil {
		err = sc.CheckPlane(plane)
	}
	if err != nil {
		return nil, nil, badinput.Mark(err)
	}
	j.Warn(sc.Warnings()...)
	hologram, err := sc.Geometry(plane-1, 0)
	if err != nil {
		return nil, nil, err
	}
	v.Reading.Bits, v.Reading.Method = hologram.LUT.Bits(), v.Method
	sweep, err := calibration.ReadSweep(v.Recorded, v.Reading)
	return sweep, hologram.LUT, badinput.Mark(err)
}

// verdict returns an error that says why a calibration does not hold within a
// tolerance in rad rms, or nil if it does.
func verdict(v *calibration.Verification, tolerance float64, warn device.Warn) error {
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
