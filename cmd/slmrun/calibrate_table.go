package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/internal/device/kinds"
	"github.com/slmrun/slmrun/internal/tool/benchcal"
	"github.com/slmrun/slmrun/internal/tool/calibrate"
	"github.com/slmrun/slmrun/profiles"
)

// Go runs a package's init functions in the order of its files' names, so
// calibrate.go has made the parent by now.
func init() {
	parent, _, _ := root.Find([]string{"calibrate"})
	parent.AddCommand(
		newTableCommand("all", "Take an unknown panel to a working bench file, through the camera",
			`All finds the camera, times the settling, measures the LUT and the wavefront, and
checks the result. It chooses its exposures, and a carrier if there is none.`, benchcal.AllSteps...),
		newTableCommand("camera", "Find where the orders fall on the camera",
			`Camera measures the camera's black level, scale, rotation and mirroring with
gratings, and chooses a carrier if there is none.`, benchcal.Camera),
		newTableCommand("settle", "Measure the time from showing a frame to steady light",
			`Settle steps between two gratings, and reads the first order at a range of delays,
to give trigger.latency and trigger.settle. A photodiode stands where it does for
"calibrate sweep": in order 1 of upright stripes with a period of 16 px.`, benchcal.Settle),
		newTableCommand("wavefront", "Measure the aberration and the beam, and write a flatness map",
			`Wavefront shows smooth random patterns, and fits the light on the aperture to their
images. It reports the Strehl ratio before and after. The LUT should be roughly right.`, benchcal.Wavefront))
}

// tableCommand is one use of "slmrun calibrate all", or of one of its steps.
type tableCommand struct {
	benchcal.Options
	settings         *settingsFlags
	save, photodiode bool
	detector         calibrate.DetectorOptions
}

func newTableCommand(name, short, long string, steps ...benchcal.Step) *cobra.Command {
	c := &tableCommand{Options: benchcal.Options{Steps: steps}, detector: calibrate.DetectorOptions{Timeout: 30 * time.Second}}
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
	flags.BoolVar(&c.save, "save", false, "also put the results in your own bench file")
	if name == string(benchcal.Settle) {
		flags.BoolVar(&c.photodiode, "photodiode", false, "read the trigger box's photodiode (the default without a camera)")
		flags.StringVar(&c.detector.Query, "query", "", "the `line` that asks the serial detector for a reading (default A)")
		flags.StringVar(&c.detector.Port, "port", "", "the `port` of a power meter, serial or USBTMC (default: the trigger's)")
		flags.IntVar(&c.detector.Baud, "baud", 115200, "the baud `rate` of --port")
	}
	return cmd
}

func (c *tableCommand) run(cmd *cobra.Command, _ []string) error {
	if c.Out == "" {
		return badinput.Errorf("name a folder for the results with --out")
	}
	settings, err := c.settings.load()
	if err != nil {
		return err
	}
	applyDisplayFlag(cmd, settings)
	if c.BenchFile, err = profiles.FindBench(c.settings.Bench); err != nil {
		return err
	}
	if err := c.chooseDetector(cmd, settings); err != nil {
		return err
	}
	measured, err := c.measure(cmd.Context(), settings)
	if err != nil {
		return err
	}
	written := filepath.Join(c.Out, benchcal.BenchName)
	if !c.save {
		fmt.Printf("wrote %s; use it with --bench %[1]s\n", written)
		return nil
	}
	fmt.Println("wrote", written)
	own, err := device.SaveToBench(c.settings.Bench, measured)
	if err == nil {
		fmt.Printf("saved to %s; keep %s, which holds the files that it names\n", own, c.Out)
	}
	return err
}

// chooseDetector gives the virtual bench its camera, and "settle" a photodiode where it
// is asked for or there is no camera.
func (c *tableCommand) chooseDetector(cmd *cobra.Command, settings *profiles.Settings) error {
	display, err := kinds.Display(settings)
	if err != nil {
		return err
	}
	if display == "virtual" && strings.EqualFold(settings.Camera.Kind, "none") {
		settings.Camera.Kind = "virtual"
	}
	if display == "virtual" && c.save {
		warn("--save will put the virtual bench's figures in your bench file, and they fit no real table")
	}
	asked := c.photodiode || c.detector.Port != "" || c.detector.Query != ""
	if asked || cmd.Name() == string(benchcal.Settle) && strings.EqualFold(settings.Camera.Kind, "none") {
		c.Photodiode, settings.Camera.Kind, settings.Run.Display = &c.detector, "none", display
	}
	return nil
}

func (c *tableCommand) measure(ctx context.Context, settings *profiles.Settings) (measured profiles.Overrides, err error) {
	bar := &progress{}
	defer func() { bar.close() }()
	bench, err := kinds.FindExactly(settings, func(warnings ...string) { bar.close(); warn(warnings...) })
	if err != nil {
		return nil, badinput.Mark(err)
	}
	defer func() { err = errors.Join(err, bench.Close()) }()
	c.Version, c.Progress = buildVersion(), func(done int64) { bar.set(done) }
	c.Began = func(name string, exposures int64) {
		bar.close()
		bar = newProgress(name, exposures)
	}
	c.Report = func(name string, lines []string) {
		bar.close()
		fmt.Printf("%s\n  %s\n", name, strings.Join(lines, "\n  "))
	}
	measured, err = benchcal.Run(ctx, bench, c.Options)
	if errors.Is(err, device.ErrEscape) || errors.Is(err, context.Canceled) {
		bar.close()
		fmt.Fprintln(os.Stderr, "the same command goes on from here")
		return nil, context.Canceled
	}
	return measured, err
}
