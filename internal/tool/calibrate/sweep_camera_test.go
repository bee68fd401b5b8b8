package calibrate

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/slmrun/slmrun/calibration"
	"github.com/slmrun/slmrun/internal/bench"
	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/internal/device/kinds"
	"github.com/slmrun/slmrun/internal/device/virtual"
	"github.com/slmrun/slmrun/internal/device/virtual/virtualtest"
	"github.com/slmrun/slmrun/internal/job"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/internal/sensor"
	"github.com/slmrun/slmrun/profiles"
)

// sweepLUTOn takes the step LUT alone, on a bench whose camera has not been found.
func sweepLUTOn(t *testing.T, s *profiles.Settings, o SweepOptions) (*Fit, error) {
	return job.Do(t.Context(), &job.Host{}, func(ctx context.Context, j *job.Job) (*Fit, error) {
		b := must(j.FindBench(s, kinds.Choice{}))
		sc := must(b.NewScene(s, scene.Options{NoTurbulence: true}))
		check(t, b.Open(ctx))
		return (&session{job: j, bench: b, scene: sc}).sweepAndFit(ctx, o)
	}, func(e job.Event) { t.Log(e) })
}

// missOf returns the rms error of a fit on the virtual bench.
func missOf(t *testing.T, s *profiles.Settings, phase []float64) float64 {
	truth := virtual.Response(linearLUT(t, 8), s.Virtual)
	return stat.PopStdDev(floats.SubTo(make([]float64, 256), phase, truth), nil)
}

func TestLUTThroughTheVirtualCameraOfFlawedBenches(t *testing.T) {
	for seed := range trials(2, 30) {
		s := load("", append(virtualtest.Flawed(seed, 128, 128), "trigger.settle=400ms")...)
		fit, err := sweepLUTOn(t, s, SweepOptions{Out: filepath.Join(t.TempDir(), "sweep.csv"), Step: 3})
		check(t, err)
		miss := missOf(t, s, fit.Phase)
		t.Logf("bench %d, blur %.2f px: off by %.3f rad rms, stating %.3f; %q", seed, s.Virtual.BlurPx, miss, fit.Uncertainty, fit.Warnings)
		if !(miss < 2*math.Pi/50) {
			t.Fail()
		}
	}
}

// A tableCamera looks at the virtual panel through the optics of any method. It
// has 12 bits, and would saturate at an exposure of 0.2 ms.
type tableCamera struct {
	panel    *virtual.Panel
	method   calibration.Method
	random   *rand.Rand
	exposure time.Duration
	// images is how many it gives before it fails; it never does if that is negative.
	images int
	// Its counts may be stored in a wider word, shifted by so many bits.
	word, shift int
}

func (*tableCamera) Info() device.CameraInfo {
	return device.CameraInfo{Name: "the camera", Adjustable: true}
}
func (*tableCamera) Close() error { return nil }

func (c *tableCamera) Arm(_ context.Context, r device.Request) error {
	c.exposure = r.Exposure
	return nil
}

func (c *tableCamera) Image(ctx context.Context) (*sensor.Image, error) {
	if c.images == 0 {
		return nil, errors.New("unplugged")
	}
	c.images--
	var light func(x, y int) float64
	if c.method == calibration.Fringes {
		fringes := c.panel.Bench.Fringes()
		light = func(x, y int) float64 { return float64(fringes.At(x, y)) / 65535 }
	} else {
		power, _ := c.panel.Meter(device.Placement{Method: c.method, Period: 16}).Read(ctx, 0)
		light = func(x, y int) float64 { return power * math.Exp(-float64((x-70)*(x-70)+(y-12)*(y-12))/18) }
	}
	img := sensor.NewImage(96, 32, cmp.Or(c.word, 12))
	for y := range img.Height {
		for x := range img.Width {
			img.Set(x, y, uint16(min(100+20*float64(c.exposure.Microseconds())*light(x, y)+3*c.random.NormFloat64(), 4095))<<c.shift)
		}
	}
	return img, nil
}

func sweepThroughCamera(t *testing.T, o SweepOptions, camera tableCamera, sets ...string) (*profiles.Settings, error) {
	s := load("", append(sets, "run.display=virtual", "slm.width=96", "slm.height=96", "virtual.stroke=2.7pi", "virtual.nonlinearity=0.6")...)
	host := &job.Host{FindBench: func(s *profiles.Settings, choice kinds.Choice, warn device.Warn) (*bench.Bench, error) {
		camera.panel, camera.method, camera.random = &virtual.Panel{}, o.Method, rand.New(rand.NewPCG(1, 2))
		choice.Panel, choice.Camera = camera.panel, &camera
		return bench.Find(s, choice, warn)
	}}
	o.Detector.Camera, o.Step = true, 4
	_, err := job.Do(t.Context(), host, Sweep{s, o}.Run, func(job.Event) {})
	return s, err
}

func fitFile(t *testing.T, path string) (*calibration.Result, error) {
	sweep, err := calibration.ReadSweep(path, calibration.SweepOptions{})
	check(t, err)
	return calibration.Fit(sweep)
}

func TestEveryMethodThroughALiveCameraThatFailsOnce(t *testing.T) {
	for _, method := range methods {
		o := SweepOptions{Method: method, Out: filepath.Join(t.TempDir(), "sweep.csv")}
		if _, err := sweepThroughCamera(t, o, tableCamera{images: 70}); err == nil || !strings.Contains(err.Error(), "unplugged") {
			t.Fatalf("%s: got %v", method, err)
		}
		if _, err := fitFile(t, o.Out); err == nil || !strings.Contains(err.Error(), "unfinished") {
			t.Errorf("%s: got %v", method, err)
		}
		o.Resume = true
		s, err := sweepThroughCamera(t, o, tableCamera{images: -1})
		check(t, err)
		fit, err := fitFile(t, o.Out)
		check(t, err)
		if miss := missOf(t, s, fit.Phase); !(miss < 2*math.Pi/100) || fit.Warnings != nil {
			t.Errorf("%s: off by %.3f rad rms, with warnings %q", method, miss, fit.Warnings)
		}
	}
}

func TestTheExposureSuitsTwelveBitsInEitherEndOfSixteen(t *testing.T) {
	for _, shift := range []int{0, 4} {
		o := SweepOptions{Method: calibration.Grating1, Out: filepath.Join(t.TempDir(), "sweep.csv")}
		s, err := sweepThroughCamera(t, o, tableCamera{images: -1, word: 16, shift: shift})
		check(t, err)
		fit, err := fitFile(t, o.Out)
		check(t, err)
		if miss := missOf(t, s, fit.Phase); !(miss < 2*math.Pi/100) || fit.Warnings != nil {
			t.Errorf("shifted by %d: off by %.3f rad rms, with warnings %q", shift, miss, fit.Warnings)
		}
	}
}

func TestSaturatedImagesAreBounds(t *testing.T) {
	o := SweepOptions{Method: calibration.Grating1, Out: filepath.Join(t.TempDir(), "sweep.csv")}
	s, err := sweepThroughCamera(t, o, tableCamera{images: -1}, "camera.exposure=330us")
	check(t, err)
	fit, err := fitFile(t, o.Out)
	check(t, err)
	if miss := missOf(t, s, fit.Phase); !(miss < 2*math.Pi/100) || !strings.Contains(strings.Join(fit.Warnings, " "), "shorten the exposure") {
		t.Errorf("off by %.3f rad rms, with warnings %q", miss, fit.Warnings)
	}

	o.Out = filepath.Join(t.TempDir(), "sweep.csv")
	_, err = sweepThroughCamera(t, o, tableCamera{images: -1}, "camera.exposure=3ms")
	check(t, err)
	if _, err := fitFile(t, o.Out); !errors.Is(err, calibration.ErrSaturated) {
		t.Errorf("got %v", err)
	}
}

func TestADarkCameraLeavesNoSweep(t *testing.T) {
	s := load("", append(virtualtest.Flawed(1, 64, 64), "virtual.loss=1")...)
	out := filepath.Join(t.TempDir(), "sweep.csv")
	_, err := sweepLUTOn(t, s, SweepOptions{Out: out})
	if _, absent := os.Stat(out); err == nil || !strings.Contains(err.Error(), "sees no light") || absent == nil {
		t.Errorf("got %v", err)
	}
}
