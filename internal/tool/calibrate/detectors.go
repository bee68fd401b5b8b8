package calibrate

import (
	"cmp"
	"context"
	"fmt"
	"time"

	"github.com/slmrun/slmrun/calibration"
	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/internal/device/virtual"
	"github.com/slmrun/slmrun/internal/file/safefile"
	"github.com/slmrun/slmrun/trigger"
)

// DetectorHelp lists the detectors, for help and for errors.
const DetectorHelp = `The detector is one of:
  the bench's camera             the default if camera.kind names one
  the trigger box's photodiode   the default otherwise, or --query A
  a power meter                  --port P --query 'MEAS:POW?', serial or /dev/usbtmc0
  your own program               after --, run without a shell; it prints the reading
  a camera that saves its own    --camera fires the trigger, or runs your program
  the virtual bench              --display virtual`

// DetectorOptions choose a sweep's detector. Left empty, the bench's own serves.
type DetectorOptions struct {
	// Query is the line that asks a serial detector for a reading: the meter on
	// Port, or else the trigger box.
	Query, Port string
	Baud        int
	// Program is run for each reading.
	Program []string
	// Camera asks for images in place of readings.
	Camera bool
	// Timeout is the longest that Program or Port may take.
	Timeout time.Duration
}

func (o DetectorOptions) isSerial() bool { return o.Query != "" || o.Port != "" }

// OpenDetector opens the panel too, but only once the detector is known to
// be there. The function that it returns closes what the bench does not hold.
func (s *Sweeper) OpenDetector(ctx context.Context) (detector Detector, release func(), err error) {
	b, o := s.bench, s.options.Detector
	rehearsal, isVirtual := b.Panel.(*virtual.Panel)
	release = func() {}
	switch {
	case o.isSerial() && (o.Program != nil || o.Camera):
		err = badinput.Errorf("--query and --port read a serial detector, and go with neither --camera nor a program")
	case o.Program != nil:
		detector, err = program{o.Program, o.Timeout, o.Camera}.detector()
	case o.isSerial():
		detector, release, err = s.openSerial(ctx)
	case s.usesLiveCamera():
		detector, err = s.openLiveCamera(ctx)
		return detector, release, err
	case o.Camera:
		detector, err = s.openTriggeredCamera(ctx)
	case isVirtual:
		if err = b.OpenPanel(); err == nil {
			detector, err = s.virtualDetector(rehearsal.Bench)
		}
		return detector, release, err
	default:
		detector, release, err = s.openSerial(ctx)
	}
	if err == nil {
		err = b.OpenPanel()
	}
	if err != nil {
		release()
		return detector, nil, err
	}
	if info := b.Panel.Info(); !info.Real {
		b.Warn(fmt.Sprintf("--display %s shows nothing on an SLM, so the detector (%s) cannot see the patterns", info.Kind, detector.Name))
	}
	return polling(b, detector), release, nil
}

// polling keeps the panel's window alive while a detector is read.
func polling(b *device.Bench, detector Detector) Detector {
	read := detector.Read
	detector.Read = func(ctx context.Context, count, gray int) (reading float64, err error) {
		err = b.WhilePolling(ctx, func(ctx context.Context) (err error) {
			reading, err = read(ctx, count, gray)
			return err
		})
		return reading, err
	}
	return detector
}

// openSerial returns the meter on --port, or else the trigger box's photodiode.
func (s *Sweeper) openSerial(ctx context.Context) (Detector, func(), error) {
	o, mode := s.options.Detector, trigger.Mode(s.bench.Settings.Trigger.Mode)
	nothing, line := func() {}, cmp.Or(o.Query, "A")
	query := func(port *trigger.Device) Detector {
		return Detector{Name: "serial query " + line, Read: func(ctx context.Context, _, _ int) (float64, error) { return port.Query(ctx, line) }}
	}
	switch {
	case s.Method == calibration.Fringes && o.Query == "":
		return Detector{}, nothing, badinput.Errorf("fringes need a camera.kind, --camera, or a program after -- that prints their phase in radians")
	case o.Port != "":
		meter, err := trigger.Open(ctx, trigger.Config{Mode: trigger.Meter, Port: o.Port, Baud: o.Baud, Timeout: o.Timeout, ResetTime: s.bench.Settings.Trigger.ResetTime})
		if err != nil {
			return Detector{}, nothing, cmp.Or(ctx.Err(), badinput.Mark(err))
		}
		return query(meter), func() { _ = meter.Close() }, nil
	case mode == trigger.Handshake || mode == trigger.External:
		if err := s.bench.OpenTrigger(ctx); err != nil {
			return Detector{}, nothing, err
		}
	}
	box, ok := s.bench.Trigger.(*trigger.Device)
	if !ok {
		return Detector{}, nothing, badinput.Errorf("no detector is set up.\n%s\nThe photodiode needs trigger.mode = \"handshake\" and trigger.port", DetectorHelp)
	}
	return query(box), nothing, nil
}

// openTriggeredCamera returns a camera whose own software saves the images.
func (s *Sweeper) openTriggeredCamera(ctx context.Context) (Detector, error) {
	b := s.bench
	if b.NewTrigger == nil {
		return Detector{}, badinput.Errorf("--camera needs a trigger.mode and trigger.port, a camera.kind, or a program after -- that takes the image")
	}
	return Detector{Name: "triggered camera", Camera: true, Read: func(ctx context.Context, count, _ int) (float64, error) {
		if err := b.Trigger.Await(ctx); err != nil {
			return 0, err
		}
		_, err := b.Trigger.Fire(ctx, int64(count))
		return 0, err
	}}, b.OpenTrigger(ctx)
}

func (s *Sweeper) virtualDetector(bench *virtual.Bench) (Detector, error) {
	s.aimVirtual(bench)
	detector := Virtual(bench, &s.Procedure, calibration.ImageFolder(s.options.Out))
	if detector.Camera {
		return detector, s.checkImageFolder()
	}
	return detector, nil
}

func (s *Sweeper) aimVirtual(bench *virtual.Bench) {
	bench.Aim(s.options.Plane - 1)
	if s.options.Again || s.earlier != nil {
		bench.SkipNoise()
	}
}

// checkImageFolder refuses to put a new sweep's images among others.
func (s *Sweeper) checkImageFolder() error {
	if err := safefile.CheckAbsent(calibration.ImageFolder(s.options.Out)); err != nil && s.earlier == nil {
		return badinput.Mark(err)
	}
	return nil
}

// Virtual is the bench's detector for the procedure's method. Its interferometer
// has a camera, which saves images in the folder.
func Virtual(bench *virtual.Bench, p *Procedure, folder string) Detector {
	read := func(_ context.Context, count, gray int) (float64, error) {
		switch p.Method {
		case calibration.Grating0:
			return bench.Order(0, p.Period), nil
		case calibration.Grating1:
			return bench.Order(1, p.Period), nil
		case calibration.Crossed, calibration.Parallel:
			return bench.Polarised(p.Method == calibration.Crossed), nil
		}
		return 0, saveSweepImage(folder, count, gray, bench.Fringes())
	}
	return Detector{Name: "virtual bench", Camera: p.Method == calibration.Fringes, Read: read}
}
