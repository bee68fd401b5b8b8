package analyze

import (
	"image"
	"math"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/slmrun/slmrun/internal/analysis/spot"
	"github.com/slmrun/slmrun/internal/device/kinds"
	"github.com/slmrun/slmrun/internal/device/virtual"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/profiles"
	"github.com/slmrun/slmrun/wrap"
)

// smallModes is oam_crosstalk at one strength, with few pairs and screens.
const smallModes = "seed=3 slm.width=160 slm.height=160 acquisition.sweep_values=[0.5] acquisition.realisations=4 " +
	"transmit.modes=LG(l=0),LG(l=2) receive.modes=LG(l=0),LG(l=1),LG(l=2) trigger.settle=0 slm.refresh_rate=1e4 "

func modeSettings(t *testing.T, sets string) *profiles.Settings {
	t.Helper()
	s, _, err := profiles.Load(profiles.Sources{Profile: "oam_crosstalk", NoBench: true, Sets: strings.Fields(smallModes + sets)})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// photographModes takes every frame with the virtual camera, at its automatic
// exposure times a factor.
func photographModes(t *testing.T, s *profiles.Settings, overexposure float64) *projectionRun {
	t.Helper()
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	bench, err := kinds.FindExactly(s, func(...string) {})
	check(err)
	defer bench.Close()
	sc, err := bench.NewScene(scene.Options{})
	check(err)
	check(bench.Open(t.Context()))
	metering, err := bench.MeterFlats(t.Context(), 0)
	check(err)
	table, grays := bench.Panel.(*virtual.Panel).Bench, sc.NewFrames()
	run, images := &projectionRun{scene: sc}, []*wrap.Frame{}
	for frame := range sc.Schedule.Frames() {
		check(sc.Render(grays, frame))
		table.Show(grays...)
		img, err := table.Capture(frame, time.Duration(overexposure*float64(metering.Exposure)))
		check(err)
		run.frames, images = append(run.frames, frame), append(images, &wrap.Frame{Pix: slices.Clone(img.Pix), Width: img.Width, Height: img.Height, Bits: img.Bits})
	}
	sensor, err := table.Sensor()
	check(err)
	run.load = func(frame int64, window image.Rectangle) (*spot.Image, error) {
		return spot.Crop(images[frame], sensor.Region.Min, window), nil
	}
	return run
}

func TestCrosstalkThroughTheCameraIsTheOverlap(t *testing.T) {
	cases := map[string]string{
		"arrizon":          "",
		"one pair":         "transmit.modes=LG(l=1) receive.modes=LG(l=1)",
		"weak, two pairs":  "transmit.modes=LG(l=1) receive.modes=LG(l=1),LG(l=3) acquisition.sweep_values=[0.02]",
		"no mode matches":  "transmit.modes=LG(l=1)+LG(l=2) receive.modes=LG(l=1),LG(l=-1)",
		"receive alone":    "transmit.modes=none slm.beam_radius_px=40",
		"a crooked camera": "slm.beam_radius_px=70 slm.beam_center_px=86,75 virtual.camera_rotation_deg=113 virtual.camera_mirrored=true virtual.camera_shift_px=3.3,-1.6 camera.bits=12 virtual.black_level=90 virtual.noise=0.0005",
	}
	if os.Getenv("SLMRUN_LONG") != "" {
		const large = "slm.width=512 slm.height=512 acquisition.realisations=20 carrier.period_px=8 "
		cases["arrizon, 512 px"], cases["bolduc"], cases["lee"] = large, large+"transmit.encoding=bolduc", large+"transmit.encoding=lee"
		cases["phase only"] = large + "transmit.encoding=phase_only slm.beam_radius_px=120"
		cases["three planes"] = "slm.width=1152 slm.height=384 acquisition.sweep_values=none acquisition.sweep_key=none path.cn2=3e-15 path.length=2km path.wavelength=1550nm path.planes=3"
	}
	for name, sets := range cases {
		t.Run(name, func(t *testing.T) {
			run := photographModes(t, modeSettings(t, sets), 1)
			got, err := run.crosstalk(t.Context())
			if got == nil || run.disagrees {
				t.Fatal(err, run.messages)
			}
			worst, expected := 0.0, slices.Concat(got.Expected...)
			for i, measured := range slices.Concat(got.Measured...) {
				worst = max(worst, math.Abs(measured-expected[i]))
			}
			t.Logf("at worst %.4f off, of %.3f", worst, expected)
			if worst > 0.01 {
				t.Errorf("measured %.3f at %v", got.Measured, got.AxisPx)
			}
		})
	}
}

func TestCrosstalkThatCannotBeMeasuredSaysWhy(t *testing.T) {
	const onePair = "slm.width=96 slm.height=96 transmit.modes=LG(l=1) receive.modes=LG(l=1) "
	for want, c := range map[string]struct {
		sets         string
		overexposure float64
	}{
		"acquisition.flat_every": {"acquisition.flat_every=0", 1},
		"run for longer":         {"acquisition.realisations=1", 1},
		"add a transmit mode":    {"receive.modes=LG(l=2)", 1},
		"saturated in frame 0":   {"", 2},
		"no spot in the images":  {"", 1e-6},
	} {
		run := photographModes(t, modeSettings(t, onePair+c.sets), c.overexposure)
		if got, err := run.crosstalk(t.Context()); got != nil || err != nil || !strings.Contains(strings.Join(run.messages, "\n"), want) {
			t.Errorf("%+v gives %v, %v and %q, want %q", c, got, err, run.messages, want)
		}
	}
}

func TestCrosstalkComesFromTheLight(t *testing.T) {
	run := photographModes(t, modeSettings(t, ""), 1)
	believed, err := scene.New(modeSettings(t, "acquisition.sweep_values=[0.1]"), scene.Options{NoHolograms: true})
	if err != nil {
		t.Fatal(err)
	}
	misled := &projectionRun{scene: believed, frames: run.frames, load: run.load}
	want, _ := run.crosstalk(t.Context())
	got, err := misled.crosstalk(t.Context())
	if got == nil || !misled.disagrees {
		t.Fatalf("turbulence five times as strong as the record says passes: %v, %q", err, misled.messages)
	}
	if math.Abs(got.Measured[0][0]-want.Measured[0][0]) > 1e-3 {
		t.Errorf("the record moves the measurement from %.4f to %.4f", want.Measured, got.Measured)
	}
}
