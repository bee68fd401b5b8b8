package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/internal/sys/keys"
	"github.com/slmrun/slmrun/internal/tool/pattern"
)

// patternCommand is one use of "slmrun pattern".
type patternCommand struct {
	settings *settingsFlags
	options  pattern.Options
	plane    int
	duration time.Duration
	save     bool
}

func init() {
	p := &patternCommand{}
	cmd := &cobra.Command{
		Use:   "pattern [KIND | FILE]",
		Short: "Show a still pattern, for alignment and tests",
		Long: `Pattern shows one of these until Esc or Ctrl-C.

As gray levels, with no LUT or flatness map:
  flat          one level, --gray
  grating       stripes of two levels: 0 and --gray, or by default 0 and π
  checkerboard  squares of the same
  ramp          every level, across the panel
  bits          stripes that differ in one bit: a band for each, or just --bit
  FILE          your own PNG, BMP, TIFF, .npy or CSV, centred and never scaled

As phase, through the LUT, with the flatness map:
  blaze         a blazed grating
  carrier       the hologram of a run, without turbulence
  align         that with the aperture's rim, a cross and an F (the default)
  FILE --phase  your own, in radians

With carrier and align the arrow keys move the aperture by a pixel, or with Shift by ten.`,
		Example: `  slmrun pattern align --set aperture.diameter_px=800 --save
  slmrun pattern grating --period 16 --gray 128`,
		Args: cobra.MaximumNArgs(1),
		ValidArgsFunction: func(*cobra.Command, []string, string) ([]string, cobra.ShellCompDirective) {
			return pattern.Kinds, cobra.ShellCompDirectiveDefault
		},
		RunE: p.run,
	}
	p.settings = addSettingsFlags(cmd)
	addDisplayFlag(cmd)
	flags := cmd.Flags()
	flags.IntVar(&p.options.Gray, "gray", 0, "the `level` of a flat, or the upper one of a grating or checkerboard")
	flags.Float64Var(&p.options.PeriodPx, "period", 16, "of stripes or squares, in `pixels`")
	flags.Float64Var(&p.options.AngleDeg, "angle", 0, "where the pattern varies: toward higher columns at 0 `degrees`, higher rows at 90")
	flags.IntVar(&p.options.Bit, "bit", 0, "the one bit `plane` to show, from 0")
	flags.BoolVar(&p.options.Phase, "phase", false, "read FILE as radians")
	flags.IntVar(&p.plane, "plane", 0, "show it on plane `N` alone, from 1; the others show their carrier")
	flags.DurationVar(&p.duration, "duration", 0, "end after this `time`, such as 10s")
	flags.BoolVar(&p.save, "save", false, "write the aperture's centre and size to the bench file at the end")
	root.AddCommand(cmd)
}

func (p *patternCommand) run(cmd *cobra.Command, args []string) error {
	name := append(args, "align")[0]
	still, err := p.prepare(cmd, name)
	if err != nil {
		return badinput.Mark(err)
	}
	defer still.Bench.Close()
	if err := still.Show(); err != nil {
		return err
	}
	fmt.Fprintf(os.Stderr, "showing %s, %v\n", name, still.Bench)
	if picture, err := still.Bench.SavePicture("", name); err != nil {
		warn(err.Error())
	} else if picture != "" {
		fmt.Println("picture", picture)
	}
	if !still.Bench.Panel.Info().Simulated {
		err = p.hold(cmd.Context(), still)
	}
	if still.Movable() {
		fmt.Printf("aperture.center_px = [%g, %g]\n", still.Center()[0], still.Center()[1])
	}
	if err != nil || !p.save {
		return err
	}
	path, err := device.SaveToBench(p.settings.Bench, still.Alignment())
	if err == nil {
		fmt.Println("saved to", path)
	}
	return err
}

func (p *patternCommand) prepare(cmd *cobra.Command, name string) (*pattern.Still, error) {
	if p.options.Gray < 0 || p.options.Bit < 0 || p.plane < 0 || p.duration < 0 {
		return nil, errors.New("--gray, --bit, --plane and --duration cannot be negative")
	}
	if !cmd.Flags().Changed("gray") {
		p.options.Gray = pattern.Unset
	}
	if !cmd.Flags().Changed("bit") {
		p.options.Bit = pattern.Unset
	}
	settings, err := p.settings.load()
	if err != nil {
		return nil, err
	}
	applyDisplayFlag(cmd, settings)
	still, err := pattern.NewStill(settings, name, p.plane, p.options, warn)
	if err != nil || !p.save {
		return still, err
	}
	if err := still.CheckSaving(); err != nil {
		return nil, errors.Join(err, still.Bench.Close())
	}
	return still, nil
}

// hold keeps the pattern up, and then gives the monitor and the terminal back.
func (p *patternCommand) hold(ctx context.Context, still *pattern.Still) error {
	defer still.Bench.Close()
	typed, restore := keys.Watch()
	defer restore()
	if still.Movable() {
		fmt.Fprintln(os.Stderr, "the arrow keys move the aperture, with Shift by ten pixels; Esc ends")
	}
	return still.Hold(ctx, p.duration, typed, func(center [2]float64) {
		fmt.Fprintf(os.Stderr, "centre at column %g, row %g\n", center[0], center[1])
	})
}
