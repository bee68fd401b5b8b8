package main

import (
	"fmt"
	"os"
	"time"

	"github.com/spf13/cobra"

	"github.com/slmrun/slmrun/calibration"
	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/tool/calibrate"
)

// sweepFlags are what "calibrate sweep" and "calibrate verify" share.
type sweepFlags struct {
	calibrate.Sweep
	settings *settingsFlags
}

func addSweepFlags(cmd *cobra.Command) *sweepFlags {
	s, flags := &sweepFlags{settings: addSettingsFlags(cmd)}, cmd.Flags()
	addDisplayFlag(cmd)
	flags.StringVar((*string)(&s.Method), "method", "", "the `method`: "+methodUsage)
	flags.IntVar(&s.Step, "step", 0, "measure every `N`th gray (default: 1, or 4 at 10 bits)")
	flags.IntVar(&s.Repeats, "average", 0, "take `N` readings of each gray")
	flags.IntVar(&s.Period, "period", 0, "of the grating, in `pixels`; left out, a live camera gets one whose order it sees")
	flags.IntVar(&s.Plane, "plane", 0, "calibrate plane `N` of several, from 1")
	flags.StringVar(&s.Detector.Query, "query", "", "the `line` that asks the serial detector for a reading (default A)")
	flags.StringVar(&s.Detector.Port, "port", "", "the `port` of a power meter, serial or USBTMC (default: the trigger's)")
	flags.IntVar(&s.Detector.Baud, "baud", 115200, "the baud `rate` of --port")
	flags.BoolVar(&s.Detector.Camera, "camera", false, "take an image of each gray, for calibrate fit to read")
	flags.DurationVar(&s.Detector.Timeout, "timeout", 30*time.Second, "the longest `time` that your program or --port may take")
	flags.StringVarP(&s.Out, "out", "o", "", "the `file` for the raw readings")
	// These stay zero unless they are given, so that a resumed sweep can keep its own.
	for name, shown := range map[string]string{"method": "grating1", "average": "1", "period": "16", "plane": "1"} {
		flags.Lookup(name).DefValue = shown
	}
	return s
}

func newSweepCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "sweep --out FILE [-- PROGRAM ARGS...]",
		Short: "Step through the gray levels and record a detector",
		Long:  "Sweep shows each gray level, waits trigger.settle, and saves the detector's reading at once.\n\n" + calibrate.DetectorHelp,
		Example: `  slmrun calibrate sweep --out sweep.csv
  slmrun calibrate sweep --method crossed --port /dev/usbtmc0 --query 'MEAS:POW?' --out sweep.csv
  slmrun calibrate sweep --out sweep.csv -- python read_meter.py {gray}
  slmrun calibrate sweep --resume sweep.csv`,
	}
	s := addSweepFlags(cmd)
	cmd.Flags().BoolVar(&s.Resume, "resume", false, "go on with the unfinished sweep in the file named next, or in --out, with the same detector")
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		args = s.takeProgram(cmd, args)
		if s.Resume && s.Out == "" && len(args) == 1 {
			s.Out, args = args[0], nil
		}
		if len(args) > 0 || s.Out == "" {
			return badinput.Errorf("name the file for the readings with --out, and put a detector's program after --")
		}
		if err := s.complete(cmd); err != nil {
			return err
		}
		if _, err := do(cmd, s.Run); err != nil {
			if _, absent := os.Stat(s.Out); absent == nil && exitStatus(err) != exitBadInput {
				fmt.Fprintf(os.Stderr, "the readings so far are in %s; the same command with --resume goes on\n", s.Out)
			}
			return err
		}
		fmt.Printf("wrote %s\n", s.Out)
		folder := calibration.ImageFolder(s.Out)
		if _, absent := os.Stat(folder); s.Detector.Camera && absent != nil {
			fmt.Printf("put the camera's images, one for each row, in %s\n", folder)
		}
		fmt.Printf("next: slmrun calibrate fit %s --out lut.csv\n", s.Out)
		return nil
	}
	return cmd
}

// takeProgram keeps the arguments after --, and returns those before.
func (s *sweepFlags) takeProgram(cmd *cobra.Command, args []string) []string {
	dash := cmd.ArgsLenAtDash()
	if dash < 0 || dash == len(args) {
		return args
	}
	s.Detector.Program = args[dash:]
	return args[:dash]
}

// complete loads the settings. It refuses a 0 that was typed, which the options would take for the default.
func (s *sweepFlags) complete(cmd *cobra.Command) (err error) {
	for flag, value := range map[string]int{"average": s.Repeats, "period": s.Period, "plane": s.Plane} {
		if value == 0 && cmd.Flags().Changed(flag) {
			return badinput.Errorf("--%s counts from 1, and cannot be 0", flag)
		}
	}
	if s.Detector.Timeout <= 0 {
		return badinput.Errorf("--timeout must be positive")
	}
	s.Settings, err = s.settings.load()
	return err
}
