package analyze

import (
	"encoding/json"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/slmrun/slmrun/internal/device/virtual/virtualtest"
)

// shootModes takes four screens at w0/r0 = 0.5, for six pairs unless sets say otherwise.
func shootModes(t *testing.T, sets string) string {
	t.Helper()
	return shoot(t, 160, 4, strings.Fields("turbulence.diameter=40cm turbulence.r0=14cm carrier.period_px=6 carrier.angle_deg=45 "+
		"transmit.waist=7cm transmit.modes=LG(l=0),LG(l=2) receive.modes=LG(l=0),LG(l=1),LG(l=2) "+sets)...)
}

// crosstalkMiss returns the greatest difference between the light and the overlap integrals.
func crosstalkMiss(t *testing.T, report *Report) (worst float64) {
	t.Helper()
	c := report.Points[0].Crosstalk
	if c == nil || report.Disagrees() {
		t.Fatal(report.Messages)
	}
	expected := slices.Concat(c.Expected...)
	for i, measured := range slices.Concat(c.Measured...) {
		worst = max(worst, math.Abs(measured-expected[i]))
	}
	t.Logf("at worst %.4f off: %.3f for %.3f", worst, c.Measured, c.Expected)
	return worst
}

func TestCrosstalkThroughTheCameraIsTheOverlap(t *testing.T) {
	cases := map[string]string{
		"one pair":        "transmit.modes=LG(l=1) receive.modes=LG(l=1)",
		"weak, two pairs": "transmit.modes=LG(l=1) receive.modes=LG(l=1),LG(l=3) turbulence.r0=3m",
		"no mode matches": "transmit.modes=LG(l=1)+LG(l=2) receive.modes=LG(l=1),LG(l=-1)",
		"receive alone":   "transmit.modes=none slm.beam_radius_px=40",
		"a crooked camera": "slm.beam_radius_px=70 slm.beam_center_px=86,75 virtual.camera_rotation_deg=113 virtual.camera_mirrored=true " +
			"virtual.camera_shift_px=3.3,-1.6 camera.bits=12 virtual.black_level=90 virtual.noise=0.0005",
		"small pixels":        "virtual.camera_sampling=12 virtual.camera_size_px=200,200 virtual.camera_shift_px=-226,-226",
		"a calibrated camera": "camera.origin_px=200,190 camera.axes_px=[[400,0],[0,-400]] camera.region_px=150,100,150,130 transmit.modes=LG(l=1)",
	}
	if os.Getenv("SLMRUN_LONG") != "" {
		const large = "slm.width=512 slm.height=512 acquisition.realisations=20 carrier.period_px=8 "
		for _, encoding := range []string{"arrizon", "bolduc", "lee"} {
			cases[encoding] = large + "transmit.encoding=" + encoding
		}
		cases["phase_only"] = large + "transmit.encoding=phase_only slm.beam_radius_px=120"
		cases["three planes"] = "slm.width=768 slm.height=256 path.cn2=3e-15 path.length=2km path.wavelength=1550nm path.planes=3"
	}
	for name, sets := range cases {
		t.Run(name, func(t *testing.T) {
			t.Parallel() // a run waits out its exposures
			if crosstalkMiss(t, analyzed(t, shootModes(t, sets), "")) > 0.01 {
				t.Fail()
			}
		})
	}
}

// With its aberration and response calibrated, a bench keeps its other flaws: the
// unmodulated light, the pixel blur and a noisy, crooked camera. At 8 bits that
// noise is a tenth of the dimmest flat, so the light need only agree within its errors.
func TestCrosstalkOnFlawedBenches(t *testing.T) {
	skipUnlessLong(t)
	for seed := range 6 {
		sets := append(virtualtest.Flawed(seed, 384, 384), "virtual.delay=0", "virtual.settling=0", "virtual.aberration=0", "virtual.curvature=0",
			"virtual.stroke=none", "virtual.nonlinearity=0", "carrier.period_px=8", "acquisition.realisations=10", "acquisition.flat_every=2")
		for _, set := range sets {
			if beam, ok := strings.CutPrefix(set, "virtual.beam_"); ok {
				sets = append(sets, "slm.beam_"+beam)
			}
		}
		crosstalkMiss(t, analyzed(t, shootModes(t, strings.Join(sets, " ")), ""))
	}
}

func TestCrosstalkThatCannotBeMeasuredSaysWhy(t *testing.T) {
	const onePair = "slm.width=96 slm.height=96 transmit.modes=LG(l=1) receive.modes=LG(l=1) "
	for want, sets := range map[string]string{
		"acquisition.flat_every": "acquisition.flat_every=0",
		"run for longer":         "acquisition.realisations=1",
		"add a transmit mode":    "receive.modes=LG(l=2)",
		"saturated in frame 0":   "camera.exposure=300ms",
		"no spot in the images":  "camera.exposure=1ms virtual.loss=1 virtual.noise=0.01",
	} {
		if report := analyzed(t, shootModes(t, onePair+sets), ""); report.Measured() || !says(report, want) {
			t.Errorf("%s gives %q, want %q", sets, report.Messages, want)
		}
	}
}

func TestCrosstalkComesFromTheLight(t *testing.T) {
	dir, out := shootModes(t, ""), filepath.Join(t.TempDir(), "analysis")
	honest := analyzed(t, dir, "")
	if crosstalkMiss(t, honest) > 0.01 {
		t.Fail()
	}
	run, _, err := Open(dir, "", []string{"turbulence.r0=70cm"})
	check(t, err)
	defer func() { check(t, run.Close()) }()
	report, err := run.Analyze(t.Context(), Options{Out: out, PlotFormat: "svg"})
	check(t, err)
	if !report.Disagrees() {
		t.Errorf("turbulence five times as strong as the record says passes: %q", report.Messages)
	}
	var written struct {
		Points []struct{ Crosstalk [][]float64 }
	}
	data, err := os.ReadFile(filepath.Join(out, "report.json"))
	check(t, err)
	check(t, json.Unmarshal(data, &written))
	if got, want := written.Points[0].Crosstalk[1][2], honest.Points[0].Expected[1][2]; math.Abs(got-want) > 0.01 {
		t.Errorf("with that record the light gives %.4f, and the true screens %.4f", got, want)
	}
	for _, name := range []string{"crosstalk-0.csv", "crosstalk-0.svg"} {
		if data, err := os.ReadFile(filepath.Join(out, name)); !strings.Contains(string(data), "LG(l=2)") {
			t.Errorf("%s does not name the modes: %v", name, err)
		}
	}
}
