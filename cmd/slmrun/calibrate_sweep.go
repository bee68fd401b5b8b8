package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/slmrun/slmrun/calibration"
	"github.com/slmrun/slmrun/internal/file/safefile"
	"github.com/slmrun/slmrun/internal/run"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/internal/tool/calibrate"
	"github.com/slmrun/slmrun/trigger"
)

// sweeper is what "calibrate sweep" and "calibrate verify" share.
type sweeper struct {
	calibrate.Procedure
	settings    *settingsFlags
	command     calibrate.Command
	query, port string
	baud, plane int
	out         string
	scratch     bool // out is not kept
	again       bool // it checks an earlier sweep, whose simulated noise it must not share

	panels *run.Panels
	scene  *scene.Scene
}

const detectorHelp = `The detector is one of:
  the trigger box's photodiode   the default: its answer to the line A
  a power meter                  --port P --query 'MEAS:POW?'
  your own program               after --, run without a shell; it prints the reading
  a camera                       --camera fires the trigger, or runs your program
  the virtual bench              --display virtual`

func newSweeper(cmd *cobra.Command) *sweeper {
	s, flags := &sweeper{settings: addSettingsFlags(cmd)}, cmd.Flags()
	addDisplayFlag(cmd)
	flags.StringVar((*string)(&s.Method), "method", string(calibration.Grating1), "the `method`: "+methodUsage)
	flags.IntVar(&s.Step, "step", 0, "measure every `N`th gray (default: 1, or 4 at 10 bits)")
	flags.IntVar(&s.Repeats, "average", 1, "take `N` readings of each gray")
	flags.IntVar(&s.Period, "period", 16, "of the grating, in `pixels`")
	flags.IntVar(&s.plane, "plane", 1, "calibrate plane `N` of several, from 1")
	flags.StringVar(&s.query, "query", "", "the `line` that asks the serial detector for a reading (default A)")
	flags.StringVar(&s.port, "port", "", "the `port` of a power meter (default: the trigger's)")
	flags.IntVar(&s.baud, "baud", 115200, "the baud `rate` of --port")
	flags.BoolVar(&s.command.Camera, "camera", false, "take an image of each gray, for calibrate fit to read")
	flags.DurationVar(&s.command.Timeout, "timeout", 30*time.Second, "the longest `time` that your program or --port may take")
	flags.StringVarP(&s.out, "out", "o", "", "the `file` for the raw readings")
	return s
}

func newSweepCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "sweep --out FILE [-- PROGRAM ARGS...]",
		Short: "Step through the gray levels and record a detector",
		Long:  "Sweep shows each gray level, waits trigger.settle, and saves the detector's reading at once.\n\n" + detectorHelp,
		Example: `  slmrun calibrate sweep --out sweep.csv
  slmrun calibrate sweep --method crossed --port /dev/ttyUSB0 --query 'MEAS:POW?' --out sweep.csv
  slmrun calibrate sweep --out sweep.csv -- python read_meter.py {gray}`,
	}
	s := newSweeper(cmd)
	cmd.RunE = func(cmd *cobra.Command, args []string) error {
		if len(s.takeProgram(cmd, args)) > 0 || s.out == "" {
			return badInputf("name the file for the readings with --out, and put a detector's program after --")
		}
		if err := s.prepare(cmd); err != nil {
			return badInput(err)
		}
		if err := s.measure(cmd.Context()); err != nil {
			return err
		}
		fmt.Printf("wrote %s\n", s.out)
		if s.command.Camera {
			fmt.Printf("put the camera's %d images in %s\n", len(s.Grays())*s.Repeats, calibration.ImageFolder(s.out))
		}
		fmt.Printf("next: slmrun calibrate fit %s --out lut.csv\n", s.out)
		return nil
	}
	return cmd
}

// takeProgram keeps the arguments after --, and returns those before.
func (s *sweeper) takeProgram(cmd *cobra.Command, args []string) []string {
	if dash := cmd.ArgsLenAtDash(); dash >= 0 {
		args, s.command.Args = args[:dash], args[dash:]
	}
	return args
}

// prepare checks the flags and finds the panels.
func (s *sweeper) prepare(cmd *cobra.Command) error {
	if err := cmp.Or(s.Method.Check(), safefile.CheckAbsent(s.out)); err != nil {
		return err
	}
	settings, err := s.settings.load()
	if err != nil {
		return err
	}
	applyDisplayFlag(cmd, settings)
	if s.panels, err = run.FindPanels(settings, warn); err != nil {
		return err
	}
	return s.setScene(scene.New(settings, scene.Options{Monitors: s.panels.Monitors(), NoTurbulence: true}))
}

// setScene lays the procedure out on the chosen plane.
func (s *sweeper) setScene(sc *scene.Scene, err error) error {
	if err != nil {
		return err
	}
	warn(sc.Warnings()...)
	if s.plane < 1 || s.plane > len(sc.Planes) {
		return fmt.Errorf("there is no --plane %d; they count from 1 to %d", s.plane, len(sc.Planes))
	}
	hologram, err := sc.HologramConfig(s.plane-1, 0)
	if err != nil {
		return err
	}
	plane, frames := sc.Planes[s.plane-1], sc.NewFrames()
	s.scene, s.Wavelength = sc, plane.Settings.SLM.Wavelength
	s.Frame, s.Region, s.Beam = frames[plane.Panel], plane.Region, hologram.Aperture
	s.Show = func(ctx context.Context) error { return s.panels.Show(ctx, frames...) }
	levels := 1 << s.Frame.Bits
	switch s.Step = cmp.Or(s.Step, levels/256); {
	case s.Step < 1 || s.Step > levels/16:
		return fmt.Errorf("--step is from 1 to %d, not %d", levels/16, s.Step)
	case s.Repeats < 1 || s.Repeats > 1000:
		return fmt.Errorf("--average is from 1 to 1000, not %d", s.Repeats)
	case s.Period < 2 || s.Period%2 != 0 || s.Period > s.Beam.Dx():
		return fmt.Errorf("--period is an even number of pixels from 2 to %d, not %d", s.Beam.Dx(), s.Period)
	case s.command.Timeout <= 0:
		return errors.New("--timeout must be positive")
	}
	return nil
}

// openDetector returns the one that the flags ask for, and its device if it has
// one. That of the virtual bench is left empty, for the panels are not open yet.
func (s *sweeper) openDetector(ctx context.Context) (calibrate.Detector, *trigger.Device, error) {
	var none calibrate.Detector
	serial, program := s.query != "" || s.port != "", len(s.command.Args) > 0
	config := triggerConfig(s.scene.Settings().Trigger)
	config.Idle, s.command.Idle = s.panels.Poll, s.panels.Poll
	switch {
	case serial && (program || s.command.Camera):
		return none, nil, badInputf("--query and --port read a serial detector, and go with neither --camera nor a program")
	case program:
		detector, err := s.command.Detector()
		return detector, nil, badInput(err)
	case s.command.Camera && config.Mode == trigger.None:
		return none, nil, badInputf("--camera needs a trigger.mode and trigger.port, or a program after -- that takes the image")
	case s.command.Camera:
	case !serial && s.panels.Mode == run.Virtual:
		return none, nil, nil
	case s.Method == calibration.Fringes && s.query == "":
		return none, nil, badInputf("fringes need --camera, or a program after -- that prints their phase in radians")
	case s.port != "":
		config = trigger.Config{Mode: trigger.Meter, Port: s.port, Baud: s.baud, Timeout: s.command.Timeout, ResetTime: config.ResetTime, Idle: config.Idle}
	case config.Mode != trigger.Handshake && config.Mode != trigger.External:
		return none, nil, badInputf("no detector is set up.\n%s\nThe photodiode needs trigger.mode = \"handshake\" and trigger.port", detectorHelp)
	}
	device, err := trigger.Open(ctx, config)
	if s.command.Camera {
		return calibrate.Camera(device), device, badInput(err)
	}
	return calibrate.Query(device, cmp.Or(s.query, "A")), device, badInput(err)
}

// measure runs the sweep into s.out.
func (s *sweeper) measure(ctx context.Context) error {
	detector, device, err := s.openDetector(ctx)
	if err != nil {
		return err
	}
	if device != nil {
		defer func() { _ = device.Close() }()
	}
	defer s.panels.Close()
	if err := s.panels.Open(s.scene); err != nil {
		return err
	}
	if detector.Read == nil {
		if s.panels.Bench.Aim(s.plane - 1); s.again {
			s.panels.Bench.SkipNoise()
		}
		detector = calibrate.Virtual(s.panels.Bench, &s.Procedure, calibration.ImageFolder(s.out))
	}
	if detector.Camera && !s.command.Camera {
		if err := safefile.CheckAbsent(calibration.ImageFolder(s.out)); err != nil {
			return badInput(err)
		}
	}
	if err := os.MkdirAll(filepath.Dir(s.out), 0o777); err != nil {
		return badInput(err)
	}
	file, err := os.OpenFile(s.out, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return badInput(err)
	}
	fmt.Fprintf(os.Stderr, "sweeping %d grays by %s, %v; detector: %s\n", len(s.Grays()), s.Method, s.panels, detector.Name)
	bar := newProgress("sweep", int64(len(s.Grays())))
	defer bar.close()
	s.Progress = bar.set
	notes := []string{madeNote("measured"), fmt.Sprint("settle: ", s.scene.Settings().Trigger.Settle)}
	if strings.HasPrefix(string(s.Method), "grating") {
		notes = append(notes, fmt.Sprintf("period: %d px", s.Period))
	}
	if err := errors.Join(s.Run(ctx, file, detector, notes...), file.Sync(), file.Close()); err != nil {
		bar.close()
		if !s.scratch {
			fmt.Fprintf(os.Stderr, "the readings so far are in %s\n", s.out)
		}
		if errors.Is(err, run.ErrEscape) {
			return context.Canceled
		}
		return err
	}
	return nil
}
