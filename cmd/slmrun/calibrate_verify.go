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
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/internal/tool/calibrate"
)

// verifyCommand is one use of "slmrun calibrate verify".
type verifyCommand struct {
	*sweeper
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

` + detectorHelp,
		Example: `  slmrun calibrate verify lut.csv --method grating1 --plot verify.png
  slmrun calibrate verify lut.csv --sweep second_sweep.csv`,
	}
	v := &verifyCommand{sweeper: newSweeper(cmd), file: addSweepFileFlags(cmd)}
	cmd.Flags().StringVar(&v.recorded, "sweep", "", "measure nothing, and judge this `sweep`, a file or a folder of images")
	cmd.Flags().StringVar(&v.plot, "plot", "", "the plot `file`: .png, .svg or .pdf (default: beside --out)")
	cmd.Flags().Float64Var(&v.tolerance, "tolerance", 0.125, "the rms error that passes, in `radians`")
	v.again, cmd.RunE = true, v.run
	return cmd
}

func (v *verifyCommand) run(cmd *cobra.Command, args []string) error {
	if err := v.checkFlags(v.takeProgram(cmd, args)); err != nil {
		return badInput(err)
	}
	obtain := v.sweepAgain
	if v.recorded != "" {
		obtain = v.readRecorded
	}
	sweep, err := obtain(cmd)
	if err != nil {
		return err
	}
	hologram, err := v.scene.HologramConfig(v.plane-1, 0)
	if err != nil {
		return err
	}
	result, err := calibration.Verify(sweep, hologram.LUT)
	if err != nil && v.recorded != "" {
		return badInputf("%s: %w", v.recorded, err)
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
	case v.recorded != "" && (v.out != "" || len(v.command.Args) > 0):
		return errors.New("--sweep measures nothing, and goes with neither --out nor a program")
	case v.command.Camera:
		return errors.New("with a camera, record the images by calibrate sweep --camera, then give that sweep here as --sweep")
	case len(args) == 1:
		v.settings.Sets = append(v.settings.Sets, fmt.Sprintf("slm.lut=%q", filepath.ToSlash(args[0])))
	}
	if v.out != "" {
		v.plot = cmp.Or(v.plot, pngBeside(v.out))
	}
	if v.plot == "" {
		return nil
	}
	return checkPlotName(v.plot)
}

func (v *verifyCommand) sweepAgain(cmd *cobra.Command) (*calibration.Sweep, error) {
	if v.out == "" {
		folder, err := os.MkdirTemp("", "slmrun-verify-")
		if err != nil {
			return nil, err
		}
		defer func() { _ = os.RemoveAll(folder) }()
		v.out, v.scratch = filepath.Join(folder, "sweep.csv"), true
	}
	if err := v.prepare(cmd); err != nil {
		return nil, badInput(err)
	}
	if err := v.measure(cmd.Context()); err != nil {
		return nil, err
	}
	return calibration.ReadSweep(v.out, calibration.SweepOptions{})
}

func (v *verifyCommand) readRecorded(cmd *cobra.Command) (*calibration.Sweep, error) {
	settings, err := v.settings.load()
	if err != nil {
		return nil, err
	}
	if err := v.setScene(scene.New(settings, scene.Options{NoTurbulence: true})); err != nil {
		return nil, badInput(err)
	}
	if v.file.Bits = v.Frame.Bits; cmd.Flags().Changed("method") {
		v.file.Method = v.Method
	}
	sweep, err := v.file.read(v.recorded)
	return sweep, badInput(err)
}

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
	switch {
	case r.Range == calibration.LimitedRange:
		return errors.New("the video is limited to 16…235; set the graphics driver's output range to full, 0…255, and calibrate again")
	case !(r.RMS <= v.tolerance):
		return fmt.Errorf("the phase is off by %.3f rad rms, more than the tolerance of %g; check slm.lut, slm.wavelength and trigger.settle, or calibrate again", r.RMS, v.tolerance)
	case r.Range == calibration.UnknownRange:
		warn("the sweep is too noisy or too coarse to show the video range; measure every gray, with --average 4")
	}
	fmt.Println("the calibration holds")
	return nil
}
