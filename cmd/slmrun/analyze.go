package main

import (
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/spf13/cobra"

	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/tool/analyze"
)

// analyzeCommand is one use of "slmrun analyze".
type analyzeCommand struct {
	analyze.Options
	images string
	sets   []string
}

func init() {
	a := &analyzeCommand{}
	cmd := &cobra.Command{
		Use:     "analyze RUN",
		Aliases: []string{"analyse"},
		Short:   "Measure the turbulence of a run from its images",
		Long: `Analyze reads the images that a camera in the focus took during a run, and gives D/r0,
the Strehl ratio, wander and scintillation with their standard errors, beside theory.
The run needs flats (acquisition.flat_every); the profile bench_check has them.

Exit status: 1 if the light disagrees with the settings, 2 if it could not be measured.`,
		Example: `  slmrun run bench_check --out check
  slmrun analyze check --out report
  slmrun analyze check --images D:/camera/tonight --format pdf --out report`,
		Args: oneArgument("the run folder"),
		RunE: a.run,
	}
	flags := cmd.Flags()
	flags.StringVarP(&a.Out, "out", "o", "", "the `folder` for report.json, tables and plots; without it the figures are only printed")
	flags.StringVar(&a.images, "images", "", "another program's images, one for each row of the log: a `folder`, or a file with a stack")
	flags.StringVar(&a.PlotFormat, "format", "png", "the plots' `format`: png, svg or pdf")
	flags.StringArrayVar(&a.sets, "set", nil, "give what the run's record lacks, as `key=value`, such as camera.pixel=3.45um; may be repeated")
	completeWith(cmd, "format", plotFormats...)
	root.AddCommand(cmd)
}

func (a *analyzeCommand) run(cmd *cobra.Command, args []string) error {
	if !slices.Contains(plotFormats, a.PlotFormat) {
		return badinput.Errorf("--format is png, svg or pdf, not %q", a.PlotFormat)
	}
	run, warnings, err := analyze.Open(args[0], a.images, a.sets)
	if err != nil {
		return badinput.Mark(err)
	}
	defer func() { _ = run.Close() }()
	warn(warnings...)

	bar := newProgress("analyze", int64(run.Images()))
	a.Progress = bar.set
	report, err := run.Analyze(cmd.Context(), a.Options)
	bar.close()
	if err != nil {
		return err
	}
	warn(report.Messages...)
	if err := report.WriteText(os.Stdout); err != nil {
		return err
	}
	if a.Out != "" {
		fmt.Println("wrote", a.Out)
	}
	switch {
	case report.Disagrees():
		return errors.New("the light disagrees with the settings")
	case !report.Measured():
		return badinput.Errorf("the turbulence of %s could not be measured; the warnings say why", args[0])
	}
	return nil
}
