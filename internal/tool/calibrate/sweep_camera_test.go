package calibrate

import (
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
	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/internal/device/kinds"
	"github.com/slmrun/slmrun/internal/device/virtual"
	"github.com/slmrun/slmrun/internal/device/virtual/virtualtest"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/profiles"
	"github.com/slmrun/slmrun/wrap"
)

func findBench(t *testing.T, sets ...string) (*device.Bench, *scene.Scene) {
	settings, _, err := profiles.Load(profiles.Sources{NoBench: true, Sets: sets})
	check(t, err)
	b, err := kinds.FindExactly(settings, func(warnings ...string) { t.Log(warnings) })
	check(t, err)
	t.Cleanup(func() { _ = b.Close() })
	sc, err := b.NewScene(scene.Options{NoTurbulence: true})
	check(t, err)
	return b, sc
}

// missOf returns the rms error of a fit on the virtual bench.
func missOf(t *testing.T, b *device.Bench, phase []float64) float64 {
	truth := virtual.Response(linearLUT(t, 8), b.Settings.Virtual)
	return stat.PopStdDev(floats.SubTo(make([]float64, 256), phase, truth), nil)
}

func TestLUTThroughTheVirtualCameraOfFlawedBenches(t *testing.T) {
	for seed := range trials(2, 30) {
		b, sc := findBench(t, append(virtualtest.Flawed(seed, 128, 128), "trigger.settle=400ms")...)
		check(t, b.Open(t.Context()))
		fit, err := FitThroughCamera(t.Context(), b, sc, SweepOptions{Out: filepath.Join(t.TempDir(), "sweep.csv"), Step: 3})
		check(t, err)
		miss := missOf(t, b, fit.Phase)
		t.Logf("bench %d, blur %.2f px: off by %.3f rad rms, stating %.3f; %q", seed, b.Settings.Virtual.BlurPx, miss, fit.Uncertainty, fit.Warnings)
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
}

func (*tableCamera) Info() device.CameraInfo {
	return device.CameraInfo{Name: "the camera", Bits: 12, Adjustable: true}
}
func (*tableCamera) Close() error { return nil }

func (c *tableCamera) Arm(_ context.Context, r device.Request) error {
	c.exposure = r.Exposure
	return nil
}

func (c *tableCamera) Image(ctx context.Context) (*wrap.Frame, error) {
	if c.images == 0 {
		return nil, errors.New("unplugged")
	}
	c.images--
	var light func(x, y int) float64
	if c.method == calibration.Fringes {
		fringes := c.panel.Bench.Fringes()
		light = func(x, y int) float64 { return float64(fringes.Gray16At(x, y).Y) / 65535 }
	} else {
		power, _ := Virtual(c.panel.Bench, &Procedure{Method: c.method, Period: 16}, "").Read(ctx, 0, 0)
		light = func(x, y int) float64 { return power * math.Exp(-float64((x-70)*(x-70)+(y-12)*(y-12))/18) }
	}
	img := wrap.NewFrame(96, 32, 12)
	for y := range img.Height {
		for x := range img.Width {
			img.Set(x, y, uint16(min(100+20*float64(c.exposure.Microseconds())*light(x, y)+3*c.random.NormFloat64(), 4095)))
		}
	}
	return img, nil
}

func sweepThroughCamera(t *testing.T, o SweepOptions, images int, sets ...string) (*device.Bench, error) {
	b, sc := findBench(t, append(sets, "run.display=virtual", "slm.width=96", "slm.height=96", "virtual.stroke=2.7pi", "virtual.nonlinearity=0.6")...)
	b.Settings.Camera.Kind, o.Detector.Camera, o.Step = "bridge", true, 4
	b.NewCamera = func(context.Context) (device.Camera, error) {
		return &tableCamera{panel: b.Panel.(*virtual.Panel), method: o.Method, random: rand.New(rand.NewPCG(1, 2)), images: images}, nil
	}
	sweeper, err := NewSweeper(b, sc, o)
	if err != nil {
		return b, err
	}
	return b, sweeper.Run(t.Context())
}

func fitFile(t *testing.T, path string) (*calibration.Result, error) {
	sweep, err := calibration.ReadSweep(path, calibration.SweepOptions{})
	check(t, err)
	return calibration.Fit(sweep)
}

func TestEveryMethodThroughALiveCameraThatFailsOnce(t *testing.T) {
	for _, method := range methods {
		o := SweepOptions{Method: method, Out: filepath.Join(t.TempDir(), "sweep.csv")}
		if _, err := sweepThroughCamera(t, o, 40); err == nil || !strings.Contains(err.Error(), "unplugged") {
			t.Fatalf("%s: got %v", method, err)
		}
		if _, err := fitFile(t, o.Out); err == nil || !strings.Contains(err.Error(), "unfinished") {
			t.Errorf("%s: got %v", method, err)
		}
		o.Resume = true
		b, err := sweepThroughCamera(t, o, -1)
		check(t, err)
		fit, err := fitFile(t, o.Out)
		check(t, err)
		if miss := missOf(t, b, fit.Phase); !(miss < 2*math.Pi/100) || fit.Warnings != nil {
			t.Errorf("%s: off by %.3f rad rms, with warnings %q", method, miss, fit.Warnings)
		}
	}
}

func TestSaturatedImagesAreBounds(t *testing.T) {
	o := SweepOptions{Method: calibration.Grating1, Out: filepath.Join(t.TempDir(), "sweep.csv")}
	b, err := sweepThroughCamera(t, o, -1, "camera.exposure=330us")
	check(t, err)
	fit, err := fitFile(t, o.Out)
	check(t, err)
	if miss := missOf(t, b, fit.Phase); !(miss < 2*math.Pi/100) || !strings.Contains(strings.Join(fit.Warnings, " "), "shorten the exposure") {
		t.Errorf("off by %.3f rad rms, with warnings %q", miss, fit.Warnings)
	}

	o.Out = filepath.Join(t.TempDir(), "sweep.csv")
	_, err = sweepThroughCamera(t, o, -1, "camera.exposure=3ms")
	check(t, err)
	if _, err := fitFile(t, o.Out); !errors.Is(err, calibration.ErrSaturated) {
		t.Errorf("got %v", err)
	}
}

func TestADarkCameraLeavesNoSweep(t *testing.T) {
	b, sc := findBench(t, append(virtualtest.Flawed(1, 64, 64), "virtual.loss=1")...)
	check(t, b.Open(t.Context()))
	out := filepath.Join(t.TempDir(), "sweep.csv")
	_, err := FitThroughCamera(t.Context(), b, sc, SweepOptions{Out: out})
	if _, absent := os.Stat(out); err == nil || !strings.Contains(err.Error(), "sees no light") || absent == nil {
		t.Errorf("got %v", err)
	}
}
