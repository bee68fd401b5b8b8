package calibrate

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"image"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/slmrun/slmrun/internal/bench"
	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/internal/file/npy"
	"github.com/slmrun/slmrun/internal/sensor"
	"github.com/slmrun/slmrun/profiles"
)

// small is a quick bench with a noisy camera.
func small(more ...string) []string {
	return slices.Concat([]string{"run.display=virtual", "camera.kind=virtual", "slm.width=160", "slm.height=144", "camera.bits=10",
		"virtual.black_level=30", "virtual.noise=0.002", "virtual.camera_size_px=[176,176]", "virtual.camera_rotation_deg=10"}, more)
}

var diagonal = []string{"carrier.period_px=6", "carrier.angle_deg=45"}

// An alteredCamera stands for faults that the virtual one has no setting for.
type alteredCamera struct {
	device.Camera
	fixed   time.Duration       // the only exposure, unless 0
	blocked func(x, y int) bool // pixels that get no light, unless nil
}

func (c alteredCamera) install(b *bench.Bench) {
	open := b.NewCamera
	b.NewCamera = func(ctx context.Context) (_ device.Camera, err error) {
		c.Camera, err = open(ctx)
		return c, err
	}
}

func (c alteredCamera) Info() device.CameraInfo {
	info := c.Camera.Info()
	info.Adjustable = c.fixed == 0
	return info
}

func (c alteredCamera) Arm(ctx context.Context, r device.Request) error {
	r.Exposure = cmp.Or(c.fixed, r.Exposure)
	return c.Camera.Arm(ctx, r)
}

func (c alteredCamera) Image(ctx context.Context) (*sensor.Image, error) {
	img, err := c.Camera.Image(ctx)
	for i := 0; c.blocked != nil && i < img.Width*img.Height; i++ {
		if x, y := i%img.Width, i/img.Width; c.blocked(x, y) {
			img.Set(x, y, 30)
		}
	}
	return img, err
}

// near reports whether a pixel is within a distance of a point.
func near(at image.Point, distance float64) func(x, y int) bool {
	return func(x, y int) bool { return math.Hypot(float64(x-at.X), float64(y-at.Y)) < distance }
}

// The small bench's zero order, and the diagonal carrier's first.
var zeroOrder, firstOrder = image.Pt(88, 88), image.Pt(119, 132)

func TestFaultsAreToldApartAndLeaveNoBenchFile(t *testing.T) {
	for name, c := range map[string]struct {
		sets    []string
		blocked func(x, y int) bool
		want    error
	}{
		"dark":                  {[]string{"virtual.loss=1"}, nil, errDark},
		"dead":                  {[]string{"virtual.unmodulated=1"}, nil, errDead},
		"only the zero order":   {nil, func(x, y int) bool { return !near(zeroOrder, 6)(x, y) }, errBlocked},
		"the carrier's blocked": {diagonal, near(firstOrder, 25), errBlocked},
		"the carrier's outside": {append([]string{"camera.region_px=[0,0,100,100]"}, diagonal...), nil, errBlocked},
	} {
		r := newTrial(t, AllSteps, small(c.sets...)...)
		r.alter = alteredCamera{blocked: c.blocked}.install
		if err := r.run(t.Context()); !errors.Is(err, c.want) {
			t.Errorf("%s: %v", name, err)
		}
		if _, err := os.Stat(filepath.Join(r.Out, benchName)); err == nil {
			t.Errorf("%s: there is a bench file", name)
		}
	}
}

func TestWavefrontAloneNoticesAFaultSinceTheCameraWasFound(t *testing.T) {
	known := append([]string{"camera.origin_px=[88,88]", "camera.axes_px=[[319.1,56.3],[-56.3,319.1]]", "camera.black_level=30"}, diagonal...)
	for _, fault := range []string{"virtual.loss=1", "virtual.unmodulated=1", "virtual.camera_rotation_deg=100"} {
		r := newTrial(t, []Step{Wavefront}, append(small(known...), fault)...)
		if err := r.run(t.Context()); !errors.Is(err, errBlocked) {
			t.Errorf("%s: %v", fault, err)
		}
	}
}

func TestWavefrontOnAwkwardBenches(t *testing.T) {
	for name, c := range map[string]struct {
		sets   []string
		camera alteredCamera
	}{
		"a fixed exposure that saturates": {nil, alteredCamera{fixed: 20 * time.Millisecond}},
		"an iris round the first order":   {nil, alteredCamera{blocked: func(x, y int) bool { return !near(firstOrder, 36)(x, y) }}},
		"flips, sign, lens and a region": {[]string{"slm.flips=xy", "slm.sign=-1", "slm.pitch=8um", "slm.wavelength=633nm", "carrier.focal_length=0.5",
			"camera.region_px=[70,80,100,96]"}, alteredCamera{}},
	} {
		t.Run(name, func(t *testing.T) {
			r := newTrial(t, []Step{Wavefront}, small(slices.Concat(diagonal, c.sets, []string{"virtual.aberration=1.5"})...)...)
			r.alter = c.camera.install
			if err := r.run(t.Context()); err != nil {
				t.Fatal(err)
			}
			if strehl := r.trueStrehl(); strehl < 0.95 || r.result().SLM.BeamRadiusPx != 0 {
				t.Errorf("the Strehl ratio is %.3f after\n%s", strehl, strings.Join(r.report, "\n"))
			}
		})
	}
}

func TestTheBenchFileInForceIsBuiltOn(t *testing.T) {
	// The maker's map undoes most of a curvature that alone would spread the light over the view.
	dir, flatness := t.TempDir(), make([]float32, 160*144)
	for i := range flatness {
		flatness[i] = float32(-9 * (math.Pow(float64(i%160)-79.5, 2) + math.Pow(float64(i/160)-71.5, 2)) / (72 * 72))
	}
	var file bytes.Buffer
	must(0, npy.Write(&file, flatness, 144, 160))
	r := newTrial(t, []Step{Wavefront}, small(append([]string{"virtual.curvature=12", "virtual.beam_radius_px=60", "virtual.beam_center_px=[95,70]"}, diagonal...)...)...)
	r.BenchFile = filepath.Join(dir, "mine.toml")
	for name, contents := range map[string]string{
		"maker.npy": file.String(), "old.csv": "gray,phase_rad\n0,0\n128,3.1416\n255,6.2586\n",
		"mine.toml": "# by the window\n[slm]\nlut = 'old.csv'\nflatness = 'maker.npy'\nflatness_period = 6.2832\nwavelength = '800 nm'\nflatness_wavelength = '700 nm'\n",
	} {
		must(0, os.WriteFile(filepath.Join(dir, name), []byte(contents), 0o666))
	}
	if err := r.run(t.Context()); err != nil {
		t.Fatal(err)
	}
	must(0, os.RemoveAll(dir))
	if strehl := r.trueStrehl(); strehl < 0.95 || !r.warned("too small") || !r.warned("aperture.center_px = [95, 70]") {
		t.Errorf("the Strehl ratio is %.3f, with the warnings %q", strehl, r.warnings)
	}
	if written := string(must(os.ReadFile(filepath.Join(r.Out, benchName)))); !strings.HasPrefix(written, "# by the window") {
		t.Errorf("the comment is lost:\n%s", written)
	}
}

func TestAnInterruptedCalibrationGoesOn(t *testing.T) {
	r := newTrial(t, []Step{Camera, Settle, LUT}, small("virtual.stroke=2.6pi", "virtual.delay=40ms")...)
	ctx, cancel := context.WithCancel(t.Context())
	r.progressed = func() {
		if r.exposures["lut"] > 100 {
			cancel()
		}
	}
	if err := r.run(ctx); !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	other := *r
	other.sets = small("slm.flips=x")
	if err := other.run(t.Context()); !errors.As(err, new(*profiles.Error)) || !strings.Contains(err.Error(), "other settings") {
		t.Errorf("with other settings: %v", err)
	}
	if err := r.run(t.Context()); err != nil {
		t.Fatal(err)
	}
	s := r.result()
	if r.exposures["camera"]+r.exposures["settle"] > 0 || r.exposures["lut"] > 80 || s.Camera.AxesPx == nil || s.SLM.LUT == "" || s.Trigger.Latency == nil {
		t.Errorf("going on took %v exposures, and gave\n%s", r.exposures, s.TOML())
	}
	if err := r.run(t.Context()); err == nil || !strings.Contains(err.Error(), "finished calibration") {
		t.Errorf("a third time: %v", err)
	}
}

func TestSettlingByPhotodiode(t *testing.T) {
	const delay, tau = 70 * time.Millisecond, 15 * time.Millisecond
	r := newTrial(t, []Step{Settle}, "run.display=virtual", "slm.width=64", "slm.height=64", "virtual.delay=70ms", "virtual.settling=15ms", "virtual.noise=0.001")
	r.PreferPhotodiode = true
	if err := r.run(t.Context()); err != nil {
		t.Fatal(err)
	}
	// The power is within 1 % when sin²(π/2·e^(−t/τ)) is, after 2.75τ, and the wait is 2.5 times that.
	trigger := r.result().Trigger
	if waited := float64(*trigger.Latency+trigger.Settle-delay) / float64(tau); (*trigger.Latency-delay).Abs() > tau/4 || math.Abs(waited-6.9) > 0.7 {
		t.Errorf("a latency of %v, and %.1f settling times", *trigger.Latency, waited)
	}
}

func TestRefusalsWriteNothing(t *testing.T) {
	for want, sets := range map[string][]string{
		"names no camera":   {"camera.kind=none"},
		"each panel alone":  {"planes=[{},{}]"},
		"shows nothing":     {"camera.kind=none", "run.display=none"},
		"is not empty":      nil,
		"is damaged":        nil,
		"resumes version 1": nil,
	} {
		r := newTrial(t, AllSteps, small(sets...)...)
		if want == "names no camera" { // as on a real table, where none is lent
			r.alter = func(b *bench.Bench) { b.NewCamera = nil }
		}
		if file, ok := map[string][2]string{
			"is not empty": {"notes.txt", ""}, "is damaged": {recordName, `{"version": 1, "st`}, "resumes version 1": {recordName, `{"version": 2}`},
		}[want]; ok {
			must(0, errors.Join(os.Mkdir(r.Out, 0o777), os.WriteFile(filepath.Join(r.Out, file[0]), []byte(file[1]), 0o666)))
		}
		before, _ := os.ReadDir(r.Out)
		err := r.run(t.Context())
		if after, _ := os.ReadDir(r.Out); !errors.As(err, new(*profiles.Error)) || !strings.Contains(err.Error(), want) || len(after) != len(before) {
			t.Errorf("want %q, got %v and the files %v", want, err, after)
		}
	}
}
