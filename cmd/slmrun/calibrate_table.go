package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/tool/calibrate"
)

// Go runs a package's init functions in the order of its files' names, so
// calibrate.go has made the parent by now.
func init() {
	parent, _, _ := root.Find([]string{"calibrate"})
	parent.AddCommand(
		newTableCommand("all", "Take an unknown panel to a working bench file, through the camera",
			`All finds the camera, times the settling, measures the LUT and the wavefront, checks
the result, and finds the tags. It chooses its exposures, and a carrier if there is none.`, calibrate.AllSteps...),
		newTableCommand("camera", "Find where the orders fall on the camera",
			`Camera measures the camera's black level, scale, rotation and mirroring with
gratings, and chooses a carrier if there is none.`, calibrate.Camera),
		newTableCommand("settle", "Measure the time from showing a frame to steady light",
			`Settle steps between two gratings, and reads the first order at a range of delays,
to give trigger.latency and trigger.settle. A photodiode stands where it does for
"calibrate sweep": in order 1 of upright stripes with a period of 16 px.`, calibrate.Settle),
		newTableCommand("wavefront", "Measure the aberration and the beam, and write a flatness map",
			`Wavefront shows smooth random patterns, and fits the light on the aperture to their
images. It reports the Strehl ratio before and after. The LUT should be roughly right.`, calibrate.Wavefront),
		newTableCommand("tag", "Have each image of a run prove its frame",
			`Tag finds a ring round the aperture whose light the camera sees in nine spots. A run
then stores only images whose spot is their frame's. The beam must overfill the aperture.`, calibrate.Tag))
}

// tableCommand is one use of "slmrun calibrate all", or of one of its steps.
type tableCommand struct {
	calibrate.Table
	settings *settingsFlags
}

func newTableCommand(name, short, long string, steps ...calibrate.Step) *cobra.Command {
	c := &tableCommand{Table: calibrate.Table{Steps: steps, Photodiode: calibrate.DetectorOptions{Timeout: 30 * time.Second}}}
	cmd := &cobra.Command{
		Use:   name + " --out DIR",
		Short: short,
		Long: long + `

DIR/bench.toml is the bench file in force plus what was measured, with the files that
it names and a plot of each step. After an interruption the same command goes on.`,
		Example: fmt.Sprintf("  slmrun calibrate %s --out table --save\n  slmrun calibrate %[1]s --display virtual --set virtual.aberration=1 --out rehearsal", name),
		Args:    cobra.NoArgs,
		RunE:    c.run,
	}
	c.settings = addSettingsFlags(cmd)
	addDisplayFlag(cmd)
	flags := cmd.Flags()
	flags.StringVarP(&c.Out, "out", "o", "", "the `folder` for the results")
	flags.BoolVar(&c.Save, "save", false, "also put the results in your own bench file")
	if name == string(calibrate.Settle) {
		flags.BoolVar(&c.PreferPhotodiode, "photodiode", false, "read the trigger box's photodiode (the default without a camera)")
		flags.StringVar(&c.Photodiode.Query, "query", "", "the `line` that asks the serial detector for a reading (default A)")
		flags.StringVar(&c.Photodiode.Port, "port", "", "the `port` of a power meter, serial or USBTMC (default: the trigger's)")
		flags.IntVar(&c.Photodiode.Baud, "baud", 115200, "the baud `rate` of --port")
	}
	return cmd
}

func (c *tableCommand) run(cmd *cobra.Command, _ []string) (err error) {
	if c.Out == "" {
		return badinput.Errorf("name a folder for the results with --out")
	}
	if c.Settings, err = c.settings.load(); err != nil {
		return err
	}
	c.BenchFile, c.PreferPhotodiode = c.settings.Bench, c.PreferPhotodiode || c.Photodiode.Port != "" || c.Photodiode.Query != ""
	result, err := do(cmd, c.Run)
	switch {
	case errors.Is(err, context.Canceled):
		fmt.Fprintln(os.Stderr, "the same command goes on from here")
	case result == nil:
	case !c.Save:
		fmt.Printf("wrote %s; use it with --bench %[1]s\n", result.BenchFile)
	default:
		fmt.Println("wrote", result.BenchFile)
		if result.SavedTo != "" {
			fmt.Printf("saved to %s; keep %s, which holds the files that it names\n", result.SavedTo, c.Out)
		}
	}
	return err
}
