package main

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/slmrun/slmrun/calibration"
	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/internal/tool/calibrate"
)

// verifyCommand is one use of "slmrun calibrate verify".
type verifyCommand struct {
	*sweepFlags
	file           *sweepFileFlags
	recorded, plot string
	tolerance      float64
}

func newVerifyCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "verify [LUT] [-- PROGRAM ARGS...]",
		Short: "Sweep again, and check the LUT and the video range",
		Long: `Verify sweeps again, and compares the phase that the panel gives with the phase asked
of it through the LUT, or else through the response in the settings. It also tells
whether the graphics card sends limited-range video. If either is wrong the exit status is 1.

` + calibrate.DetectorHelp,
		Example: `  slmrun calibrate verify lut.csv --method grating1 --plot verify.png
  slmrun calibrate verify lut.csv --sweep second_sweep.csv`,
	}
	v := &verifyCommand{sweepFlags: addSweepFlags(cmd), file: addSweepFileFlags(cmd)}
	cmd.Flags().StringVar(&v.recorded, "sweep", "", "measure nothing, and judge this `sweep`, a file or a folder of images")
	cmd.Flags().StringVar(&v.plot, "plot", "", "the plot `file`: .png, .svg or .pdf (default: beside --out)")
	cmd.Flags().Float64Var(&v.tolerance, "tolerance", 0.125, "the rms error that passes, in `radians`")
	v.Again, cmd.RunE = true, v.run
	return cmd
}

func (v *verifyCommand) run(cmd *cobra.Command, args []string) error {
	if err := v.checkFlags(v.takeProgram(cmd, args)); err != nil {
		return badinput.Mark(err)
	}
	obtain := v.sweepAgain
	if v.recorded != "" {
		obtain = v.readRecorded
	}
	sweep, sc, err := obtain(cmd)
	if err != nil {
		return err
	}
	hologram, err := sc.Geometry(v.planeIndex(), 0)
	if err != nil {
		return err
	}
	result, err := calibration.Verify(sweep, hologram.LUT)
	if err != nil && v.recorded != "" {
		return badinput.Errorf("%s: %v", v.recorded, err)
	} else if err != nil {
		return err
	}
	return v.report(sweep.Method, result)
}

func (v *verifyCommand) checkFlags(args []string) error {
	switch {
	case len(args) > 1:
		return errors.New("name one LUT, and put a detector's program after --")
	case !(v.tolerance > 0):
		return errors.New("--tolerance must be positive")
	case v.recorded != "" && (v.Out != "" || v.Detector.Program != nil):
		return errors.New("--sweep measures nothing, and goes with neither --out nor a program")
	case v.Detector.Camera:
		return errors.New("the camera of camera.kind is used without --camera; for one that saves its own images, record them by calibrate sweep --camera, and give that sweep here as --sweep")
	case len(args) == 1:
		v.settings.Sets = append(v.settings.Sets, fmt.Sprintf("slm.lut=%q", filepath.ToSlash(args[0])))
	}
	if v.Out != "" {
		v.plot = cmp.Or(v.plot, pngBeside(v.Out))
	}
	if v.plot == "" {
		return nil
	}
	return checkPlotName(v.plot)
}

func (v *verifyCommand) sweepAgain(cmd *cobra.Command) (*calibration.Sweep, *scene.Scene, error) {
	if v.Out == "" {
		folder, err := os.MkdirTemp("", "slmrun-verify-")
		if err != nil {
			return nil, nil, err
		}
		defer func() { _ = os.RemoveAll(folder) }()
		v.Out = filepath.Join(folder, "sweep.csv")
	}
	sc, err := v.sweep(cmd)
	if err != nil {
		return nil, nil, err
	}
	sweep, err := calibration.ReadSweep(v.Out, calibration.SweepOptions{Unit: v.file.Unit})
	return sweep, sc, err
}

func (v *verifyCommand) readRecorded(cmd *cobra.Command) (*calibration.Sweep, *scene.Scene, error) {
	if err := v.checkCounts(cmd); err != nil {
		return nil, nil, err
	}
	settings, err := v.settings.load()
	if err != nil {
		return nil, nil, err
	}
	sc, err := scene.New(settings, scene.Options{NoTurbulence: true})
	if err == nil {
		err = sc.CheckPlane(v.planeIndex() + 1)
	}
	if err != nil {
		return nil, nil, badinput.Mark(err)
	}
	warn(sc.Warnings()...)
	v.file.Bits, v.file.Method = sc.Panels[sc.Planes[v.planeIndex()].Panel].NewFrame().Bits, v.Method
	sweep, err := v.file.read(v.recorded)
	return sweep, sc, badinput.Mark(err)
}

func (v *verifyCommand) planeIndex() int { return cmp.Or(v.Plane, 1) - 1 }

func (v *verifyCommand) report(method calibration.Method, r *calibration.Verification) error {
	warn(r.Fit.Warnings...)
	fmt.Printf("linearity: %.3f rad rms (2π/%.0f), %.3f rad at worst\n", r.RMS, 2*math.Pi/r.RMS, r.Worst)
	fmt.Printf("gain: %.3f\nvideo range: %s\n", r.Gain, r.Range)
	if v.plot != "" {
		if err := writeWhole(v.plot, func(w io.Writer) error { return calibrate.PlotVerification(w, v.plot, method, r) }); err != nil {
			return err
		}
		fmt.Println("wrote", v.plot)
	}
	if err := calibrate.Verdict(r, v.tolerance, warn); err != nil {
		return err
	}
	fmt.Println("the calibration holds")
	return nil
}
