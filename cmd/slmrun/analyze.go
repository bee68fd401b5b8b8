package main

import (
	"fmt"
	"os"

	"github.com/spf13/cobra"

	"github.com/slmrun/slmrun/internal/file/chart"
	"github.com/slmrun/slmrun/internal/tool/analyze"
)

// analyzeCommand is one use of "slmrun analyze".
type analyzeCommand struct{ analyze.Job }

func init() {
	a := &analyzeCommand{}
	cmd := &cobra.Command{
		Use:     "analyze RUN",
		Aliases: []string{"analyse"},
		Short:   "Measure the turbulence of a run from its images",
		Long: `Analyze reads the images that a camera in the focus took during a run, and gives D/r0,
the Strehl ratio, wander and scintillation with their standard errors, beside theory.
The run needs flats (acquisition.flat_every); the profile bench_check has them.

Each image is first matched with its frame. Those that are missing, damaged, dark or of
another frame are left out, and a shift of the whole run is named.

Exit status: 1 if the light disagrees with the settings, or the images are shifted or
too often wrong; 2 if it could not be measured.`,
		Example: `  slmrun run bench_check --out check
  slmrun analyze check --out report
  slmrun analyze check --images D:/camera/tonight --format pdf --out report`,
		Args: oneArgument("the run folder"),
		RunE: a.run,
	}
	flags := cmd.Flags()
	flags.StringVarP(&a.Out, "out", "o", "", "the `folder` for report.json, tables and plots; without it the figures are only printed")
	flags.StringVar(&a.Images, "images", "", "another program's images, one for each row of the log: a `folder`, or a file with a stack")
	flags.StringVar(&a.PlotFormat, "format", "png", "the plots' `format`: png, svg or pdf")
	flags.StringArrayVar(&a.Sets, "set", nil, "give what the run's record lacks, as `key=value`, such as camera.pixel=3.45um; may be repeated")
	completeWith(cmd, "format", chart.Formats...)
	root.AddCommand(cmd)
}

func (a *analyzeCommand) run(cmd *cobra.Command, args []string) error {
	a.Dir = args[0]
	report, err := do(cmd, a.Run)
	if err != nil {
		return err
	}
	if err := report.WriteText(os.Stdout); err != nil {
		return err
	}
	if a.Out != "" {
		fmt.Println("wrote", a.Out)
	}
	return report.Verdict()
}
