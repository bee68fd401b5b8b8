package main

import (
	"errors"
	"fmt"
	"image"
	"slices"

	"github.com/spf13/cobra"

	"github.com/slmrun/slmrun/calibration"
	"github.com/slmrun/slmrun/internal/badinput"
)

func init() {
	cmd := &cobra.Command{
		Use:   "calibrate",
		Short: "Calibrate the table, or measure, fit and verify a panel's phase response",
		Long: `With a camera in the focus of a lens, "calibrate all" measures everything that a bench file needs.

Sweep, fit and verify find the phase that each gray level gives, by one of five methods:

  grating1   the power in order 1 of a binary grating (the default)
  grating0   the power in its order 0
  crossed    the power through crossed polarisers at 45° to the panel
  parallel   the same through parallel ones
  fringes    the shift of an interferometer's fringes on half of the beam`,
		Example: `  slmrun calibrate all --out table
  slmrun calibrate sweep --method grating1 --out sweep.csv
  slmrun calibrate fit sweep.csv --out lut.csv
  slmrun calibrate verify lut.csv --method grating1`,
		Args: onlyCommands,
		RunE: func(cmd *cobra.Command, _ []string) error { return cmd.Help() },
	}
	cmd.AddCommand(newSweepCommand(), newFitCommand(), newVerifyCommand())
	root.AddCommand(cmd)
}

const methodUsage = "grating0, grating1, crossed, parallel or fringes"

// sweepFileFlags say how to read a sweep.
type sweepFileFlags struct {
	calibration.SweepOptions
	region, reference []int
}

func addSweepFileFlags(cmd *cobra.Command) *sweepFileFlags {
	f, flags := &sweepFileFlags{}, cmd.Flags()
	flags.BoolVar(&f.Descending, "descending", false, "column 1 is a step, and the gray was the top one less the step")
	flags.IntVar(&f.Column, "column", 0, "the readings are in column `N`, from 1")
	flags.StringVar((*string)(&f.Unit), "unit", "", "the `unit` of a table's readings: dBm, dB or linear, or for fringes rad, pi, waves or deg")
	flags.StringVar(&f.Grays, "grays", "", "a `file` with the gray of each image in a folder")
	flags.IntSliceVar(&f.region, "region", nil, "the part of each image to measure, as `left,top,width,height` (default: what changes)")
	flags.IntSliceVar(&f.reference, "reference", nil, "the fringes to compare --region with, as `left,top,width,height`")
	return f
}

func (f *sweepFileFlags) options() (calibration.SweepOptions, error) {
	var regionErr, referenceErr error
	f.Region, regionErr = rectangleFlag("--region", f.region)
	f.Reference, referenceErr = rectangleFlag("--reference", f.reference)
	return f.SweepOptions, badinput.Mark(errors.Join(regionErr, referenceErr))
}

func rectangleFlag(name string, v []int) (image.Rectangle, error) {
	if v == nil {
		return image.Rectangle{}, nil
	}
	if len(v) != 4 || slices.Min(v) < 0 || slices.Max(v) > 1<<20 || v[2] == 0 || v[3] == 0 {
		return image.Rectangle{}, fmt.Errorf("%s takes left,top,width,height in pixels, as in 100,80,40,40", name)
	}
	return image.Rect(v[0], v[1], v[0]+v[2], v[1]+v[3]), nil
}

// oneArgument names what is missing, where cobra would only count.
func oneArgument(what string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) != 1 {
			return fmt.Errorf("%s takes one argument, %s, but has %d", cmd.Name(), what, len(args))
		}
		return nil
	}
}
