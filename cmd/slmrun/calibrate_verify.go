package main

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"path/filepath"

	"github.com/spf13/cobra"

	"github.com/slmrun/slmrun/internal/badinput"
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
	cmd.RunE = v.run
	return cmd
}

func (v *verifyCommand) run(cmd *cobra.Command, args []string) error {
	if err := v.checkFlags(v.takeProgram(cmd, args)); err != nil {
		return badinput.Mark(err)
	}
	reading, err := v.file.options()
	if err := cmp.Or(err, v.complete(cmd)); err != nil {
		return err
	}
	r, err := do(cmd, calibrate.Verify{Sweep: v.Sweep, Recorded: v.recorded, Reading: reading, Plot: v.plot, Tolerance: v.tolerance}.Run)
	if r == nil {
		return err
	}
	fmt.Printf("linearity: %.3f rad rms (2π/%.0f), %.3f rad at worst\n", r.RMS, 2*math.Pi/r.RMS, r.Worst)
	fmt.Printf("gain: %.3f\nvideo range: %s\n", r.Gain, r.Range)
	if r.PlotFile != "" {
		fmt.Println("wrote", r.PlotFile)
	}
	if err == nil {
		fmt.Println("the calibration holds")
	}
	return err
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
	return nil
}
