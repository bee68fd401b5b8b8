package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/tool/propagate"
)

type propagateFlags struct {
	settings      *settingsFlags
	start, frames int64
	paths         propagate.Paths
}

func init() {
	f := &propagateFlags{}
	cmd := &cobra.Command{
		Use:   "propagate",
		Short: "Send a beam through the screens numerically",
		Long: `Send the light of [beam] along [path], through the screens that "run" shows, and print the scintillation
index, coherence radius, wander, width and orbital angular momentum at the receiver.
Without a path the receiver is right behind the screen. The modes of [transmit] take the place of [beam], and
those of [receive] give the crosstalk.`,
		Example: `  slmrun propagate --profile link_1km --set flow.mode=independent --frames 200 --out fields.npy
  slmrun propagate --profile link_1km --set beam.kind=laguerre_gauss --set beam.waist=5cm --set beam.charge=3 --plot vortex.png`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			if cmd.Flags().Changed("frames") && f.frames < 1 {
				return badinput.Errorf("--frames must be at least 1; found %d", f.frames)
			}
			return f.run(cmd)
		},
	}
	f.settings = addSettingsFlags(cmd)
	cmd.Flags().Int64VarP(&f.frames, "frames", "n", 0, "how many frames (default those of a recorded run or an acquisition, or else 100)")
	cmd.Flags().Int64Var(&f.start, "start", 0, "the first `frame`")
	cmd.Flags().StringVarP(&f.paths.Fields, "out", "o", "", "write the fields to this .npy `file`, with the picture and the report beside it")
	cmd.Flags().StringVar(&f.paths.Picture, "plot", "", "write the picture to this .png, .svg or .pdf `file`")
	cmd.Flags().StringVar(&f.paths.Report, "json", "", "write the JSON to this new `file`, or with - print it in place of the table")
	root.AddCommand(cmd)
}

func (f *propagateFlags) run(cmd *cobra.Command) error {
	paths, err := f.paths.Complete()
	if err != nil {
		return badinput.Mark(err)
	}
	settings, err := f.settings.load()
	if err != nil {
		return err
	}
	report, err := do(cmd, propagate.Job{Settings: settings, Span: spanOf(cmd, f.start, f.frames), Paths: paths}.Run)
	if report != nil {
		fmt.Print(report.Text)
		warn(propagate.Warnings(report.Results)...)
		noteWritten(report.Written)
	}
	return err
}
