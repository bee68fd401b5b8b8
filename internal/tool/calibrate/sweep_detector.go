package calibrate

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"time"

	"github.com/slmrun/slmrun/calibration"
	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/internal/device/meter"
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

// openDetector opens the panel too, but only once the detector is known to be there.
func (s *sweeper) openDetector(ctx context.Context) (Detector, error) {
	switch o := s.options.Detector; {
	case o.isSerial() && (o.Program != nil || o.Camera):
		return Detector{}, badinput.Errorf("--query and --port read a serial detector, and go with neither --camera nor a program")
	case o.isSerial() || o.Program != nil:
	case s.usesLiveCamera():
		return s.openLiveCamera(ctx)
	case o.Camera:
		return s.openTriggeredCamera(ctx)
	}
	return s.openMeter(ctx)
}

// openMeter is openDetector for all that are not the bench's camera or its trigger's.
func (s *sweeper) openMeter(ctx context.Context) (_ Detector, err error) {
	b, o := s.bench, s.options.Detector
	switch equipped, ok := b.Panel.(device.Equipped); {
	case o.Program != nil:
		b.Meter, err = meter.Program(o.Program, o.Timeout, o.Camera)
	case ok && !o.isSerial():
		return s.openBuiltIn(equipped)
	default:
		b.Meter, err = s.openSerial(ctx)
	}
	if err != nil {
		return Detector{}, err
	}
	return s.openPanelFor(s.meterDetector())
}

func (s *sweeper) meterDetector() Detector {
	return Detector{Name: s.bench.Meter.Name(), Camera: s.options.Detector.Camera, Read: func(ctx context.Context, _, gray int) (float64, error) {
		return s.bench.ReadMeter(ctx, gray)
	}}
}

func (s *sweeper) openPanelFor(detector Detector) (Detector, error) {
	err := s.bench.OpenPanel()
	if info := s.bench.Panel.Info(); err == nil && !info.Real {
		s.job.Warn(fmt.Sprintf("--display %s shows nothing on an SLM, so the detector (%s) cannot see the patterns", info.Kind, detector.Name))
	}
	return detector, err
}

// openSerial returns the meter on --port, or else the trigger box's photodiode.
func (s *sweeper) openSerial(ctx context.Context) (device.Meter, error) {
	o, t := s.options.Detector, s.scene.Settings().Trigger
	query := cmp.Or(o.Query, "A")
	switch mode := trigger.Mode(t.Mode); {
	case s.Method == calibration.Fringes && o.Query == "":
		return nil, badinput.Errorf("fringes need a camera.kind, --camera, or a program after -- that prints their phase in radians")
	case o.Port != "":
		return meter.Open(ctx, trigger.Config{Port: o.Port, Baud: o.Baud, Timeout: o.Timeout, ResetTime: t.ResetTime}, query)
	case mode == trigger.Handshake || mode == trigger.External:
		if err := s.bench.OpenTrigger(ctx); err != nil {
			return nil, err
		}
	}
	box, ok := s.bench.Trigger.(*trigger.Device)
	if !ok {
		return nil, badinput.Errorf("no detector is set up.\n%s\nThe photodiode needs trigger.mode = \"handshake\" and trigger.port", DetectorHelp)
	}
	return meter.OnTrigger(box, query), nil
}

// openTriggeredCamera returns a camera whose own software saves the images.
func (s *sweeper) openTriggeredCamera(ctx context.Context) (Detector, error) {
	if s.bench.NewTrigger == nil {
		return Detector{}, badinput.Errorf("--camera needs a trigger.mode and trigger.port, a camera.kind, or a program after -- that takes the image")
	}
	if err := s.bench.OpenTrigger(ctx); err != nil {
		return Detector{}, err
	}
	return s.openPanelFor(Detector{Name: "triggered camera", Camera: true, Read: func(ctx context.Context, count, _ int) (float64, error) {
		_, err := s.bench.Expose(ctx, int64(count), 0)
		return 0, err
	}})
}

// openBuiltIn returns a simulated panel's own detector for the method.
func (s *sweeper) openBuiltIn(panel device.Equipped) (Detector, error) {
	if err := s.bench.OpenPanel(); err != nil {
		return Detector{}, err
	}
	at := device.Placement{Plane: s.options.Plane - 1, Method: s.Method, Period: s.Period, Again: s.options.again || s.earlier != nil}
	if s.Method == calibration.Fringes {
		return savingDetector(panel.Interferometer(at), calibration.ImageFolder(s.options.Out)), s.checkImageFolder()
	}
	s.bench.Meter = panel.Meter(at)
	return s.meterDetector(), nil
}

// savingDetector keeps each image of a camera that needs no trigger in a folder.
func savingDetector(camera device.Camera, folder string) Detector {
	return Detector{Name: camera.Info().Name, Camera: true, Read: func(ctx context.Context, count, gray int) (float64, error) {
		if err := camera.Arm(ctx, device.Request{Frame: int64(count)}); err != nil {
			return 0, err
		}
		img, err := camera.Image(ctx)
		if err != nil {
			return 0, err
		}
		return 0, saveSweepImage(folder, count, gray, img, image.Rectangle{})
	}}
}

// checkImageFolder refuses to put a new sweep's images among others.
func (s *sweeper) checkImageFolder() error {
	if s.earlier != nil {
		return nil
	}
	return badinput.Mark(safefile.CheckAbsent(calibration.ImageFolder(s.options.Out)))
}
