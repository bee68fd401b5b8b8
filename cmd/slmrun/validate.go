package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/file/chart"
	"github.com/slmrun/slmrun/internal/tool/validate"
	"github.com/slmrun/slmrun/internal/tool/validate/stats"
)

type validateFlags struct {
	settings          *settingsFlags
	paper             bool
	frames, pixels    int
	start             int64
	out, format, json string
}

func init() {
	f := &validateFlags{}
	cmd := &cobra.Command{
		Use:   "validate",
		Short: "Measure the screens' statistics and hold them to theory",
		Long: `Validate draws independent screens of a profile, and prints their structure function, Zernike variances and
covariances, fitted r0 and temporal structure function beside theory. The exit status is 1 if any is off by
more than 0.3 % beyond sampling error. Right screens fail less than once in a thousand seeds.

With --paper it redoes the comparison of methods in Bachmann et al., "Accurate Zernike-Corrected Phase Screens
for Arbitrary Power Spectra", which takes some minutes, and judges the method hybrid.`,
		Example: `  slmrun validate --profile von_karman --out proof
  slmrun validate --profile three_layers --pixels 128 --frames 2000 --json report.json
  slmrun validate --paper --pixels 32 --frames 100`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error { return f.run(cmd) },
	}
	f.settings = addSettingsFlags(cmd)
	flags := cmd.Flags()
	flags.BoolVar(&f.paper, "paper", false, "redo the paper's comparison of 12 spectra, in place of a profile")
	flags.IntVarP(&f.frames, "frames", "n", 0, "the `number` of independent screens (default: 100 to 5000 by their size; 1000 with --paper)")
	flags.IntVar(&f.pixels, "pixels", 0, "the aperture's diameter in `pixels` (default: aperture.diameter_px; 256 with --paper)")
	flags.Int64Var(&f.start, "start", 0, "take the settings in force at this `frame` (default: 0, and up to 5 points of a sweep)")
	flags.StringVarP(&f.out, "out", "o", "", "write the table, the JSON and the plots to this new `folder`")
	flags.StringVar(&f.format, "format", "png", "of the plots: `png`, svg or pdf")
	flags.StringVar(&f.json, "json", "", "write the JSON to this new `file`, or with - print it in place of the table")
	completeWith(cmd, "format", chart.Formats...)
	root.AddCommand(cmd)
}

func (f *validateFlags) check(cmd *cobra.Command) error {
	const mostFrames, fewestPixels, mostPaperPixels = 1_000_000, 16, 2048
	given := cmd.Flags().Changed
	inOut, err := filepath.Rel(absolute(f.out), absolute(f.json))
	switch {
	case given("frames") && (f.frames < stats.FewestSamples || f.frames > mostFrames):
		return badinput.Errorf("--frames must be from %d, the fewest that give a sound verdict, to %d; found %d", stats.FewestSamples, mostFrames, f.frames)
	case given("pixels") && f.pixels < fewestPixels:
		return badinput.Errorf("--pixels must be at least %d; found %d", fewestPixels, f.pixels)
	case !slices.Contains(chart.Formats, f.format):
		return badinput.Errorf("--format must be png, svg or pdf; found %q", f.format)
	case given("format") && f.out == "":
		return badinput.Errorf("--format is that of the plots, which need a folder: add --out")
	case f.out != "" && f.json != "" && f.json != "-" && err == nil && filepath.IsLocal(inOut):
		return badinput.Errorf("--json %s lies in the folder of --out, which gets a report.json anyway", f.json)
	case !f.paper:
		return nil
	case f.pixels > mostPaperPixels:
		return badinput.Errorf("--pixels must be at most %d with --paper; found %d", mostPaperPixels, f.pixels)
	case given("profile") || given("bench") || given("start") ||
		slices.ContainsFunc(f.settings.Sets, func(set string) bool { key, _, _ := strings.Cut(set, "="); return strings.TrimSpace(key) != "seed" }):
		return badinput.Errorf("--paper has its own spectra and methods, so it takes no --profile, --bench or --start, and no --set but the seed")
	}
	return nil
}

func absolute(path string) string {
	if whole, err := filepath.Abs(path); err == nil {
		return whole
	}
	return path
}

func (f *validateFlags) run(cmd *cobra.Command) error {
	if err := f.check(cmd); err != nil {
		return err
	}
	if f.pixels > 0 && !f.paper {
		f.settings.Sets = append(f.settings.Sets, fmt.Sprint("aperture.diameter_px=", f.pixels))
	}
	settings, err := f.settings.load()
	if err != nil {
		return err
	}
	result, err := do(cmd, validate.Job{
		Settings: settings, Paper: f.paper, Screens: f.frames, PaperPixels: f.pixels, Start: spanOf(cmd, f.start, 0).Start,
		Folder: f.out, PlotFormat: f.format, JSON: f.json,
	}.Run)
	if result == nil {
		return err
	}
	fmt.Print(result.Text)
	noteWritten(result.Written)
	if err == nil && !result.Passed() {
		return errors.New("the screens do not agree with theory")
	}
	return err
}
