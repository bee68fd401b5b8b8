package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/sys/keys"
	"github.com/slmrun/slmrun/internal/tool/pattern"
)

// patternCommand is one use of "slmrun pattern".
type patternCommand struct {
	pattern.Job
	settings *settingsFlags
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
	flags.IntVar(&p.Options.Gray, "gray", 0, "the `level` of a flat, or the upper one of a grating or checkerboard")
	flags.Float64Var(&p.Options.PeriodPx, "period", 16, "of stripes or squares, in `pixels`")
	flags.Float64Var(&p.Options.AngleDeg, "angle", 0, "where the pattern varies: toward higher columns at 0 `degrees`, higher rows at 90")
	flags.IntVar(&p.Options.Bit, "bit", 0, "the one bit `plane` to show, from 0")
	flags.BoolVar(&p.Options.Phase, "phase", false, "read FILE as radians")
	flags.IntVar(&p.Plane, "plane", 0, "show it on plane `N` alone, from 1; the others show their carrier")
	flags.DurationVar(&p.Duration, "duration", 0, "end after this `time`, such as 10s")
	flags.BoolVar(&p.Save, "save", false, "write the aperture's centre and size to the bench file at the end")
	root.AddCommand(cmd)
}

func (p *patternCommand) run(cmd *cobra.Command, args []string) (err error) {
	if p.Options.Gray < 0 || p.Options.Bit < 0 || p.Plane < 0 || p.Duration < 0 {
		return badinput.Errorf("--gray, --bit, --plane and --duration cannot be negative")
	}
	if !cmd.Flags().Changed("gray") {
		p.Options.Gray = pattern.Unset
	}
	if !cmd.Flags().Changed("bit") {
		p.Options.Bit = pattern.Unset
	}
	if p.Settings, err = p.settings.load(); err != nil {
		return err
	}
	p.Name, p.BenchFile, p.WatchKeys = append(args, "align")[0], p.settings.Bench, keys.Watch
	alignment, err := do(cmd, p.Run)
	if center := alignment.Center; center != nil {
		fmt.Printf("aperture.center_px = [%g, %g]\n", center[0], center[1])
	}
	if alignment.SavedTo != "" {
		fmt.Println("saved to", alignment.SavedTo)
	}
	return err
}
