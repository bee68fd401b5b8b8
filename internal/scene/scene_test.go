package scene

import (
	"bytes"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/slmrun/slmrun/internal/physics/disc"
	"github.com/slmrun/slmrun/profiles"
	"github.com/slmrun/slmrun/wrap"
)

func writeFile(t testing.TB, name string, content []byte) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, content, 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

// small is a panel on which 1 m/s moves the pattern by one pixel a frame.
var small = []string{"seed=1", "slm.width=80", "slm.height=64", "turbulence.diameter=64mm", "turbulence.r0=16mm", "flow.speed=1"}

// try makes a scene of the small panel, a document and further settings.
func try(t testing.TB, options Options, document string, sets ...string) (*Scene, error) {
	t.Helper()
	path := writeFile(t, "p.toml", []byte("version = 1\n"+document))
	s, _, err := profiles.Load(profiles.Sources{Profile: path, NoBench: true, Sets: slices.Concat(small, sets)})
	if err != nil {
		return nil, err
	}
	return New(s, options)
}

func build(t testing.TB, document string, sets ...string) *Scene {
	t.Helper()
	sc, err := try(t, Options{}, document, sets...)
	if err != nil {
		t.Fatal(err)
	}
	return sc
}

func load(t testing.TB, options Options, profile string, sets ...string) *Scene {
	t.Helper()
	s, _, err := profiles.Load(profiles.Sources{Profile: profile, NoBench: true, Sets: sets})
	if err != nil {
		t.Fatal(err)
	}
	sc, err := New(s, options)
	if err != nil {
		t.Fatal(err)
	}
	return sc
}

// replay makes a scene from another's record, with no monitor to ask.
func replay(t testing.TB, sc *Scene) *Scene {
	t.Helper()
	record := sc.Settings()
	record.Replay = true
	return load(t, Options{}, writeFile(t, "run.toml", record.TOML()))
}

func render(t testing.TB, sc *Scene, frame int64) []*wrap.Frame {
	t.Helper()
	frames := sc.NewFrames()
	if err := sc.Render(frames, frame); err != nil {
		t.Fatal(err)
	}
	return frames
}

func sameFrames(a, b []*wrap.Frame) bool {
	return slices.EqualFunc(a, b, func(a, b *wrap.Frame) bool { return bytes.Equal(a.Pix, b.Pix) })
}

func phaseOf(t testing.TB, sc *Scene, plane int, frame int64) []float32 {
	t.Helper()
	phase := make([]float32, sc.Planes[plane].Pixels*sc.Planes[plane].Pixels)
	if err := sc.Phase(phase, plane, frame); err != nil {
		t.Fatal(err)
	}
	return phase
}

func inCircle(d, x, y int) bool {
	from, to := disc.Chord(d, y)
	return from <= x && x < to
}

// grayError is how far a gray is from that of a phase, round a circle of levels.
func grayError(gray uint16, phase, levels float64) float64 {
	return math.Abs(math.Remainder(float64(gray)-phase/(2*math.Pi)*levels, levels))
}

// rounding is half a gray level, and what float32 adds.
const rounding = 0.51

const busy = `
[acquisition]
exposures = 2
flat_every = 2
realisations = 3
sweep_key = "%s"
sweep_values = %s
[[changes]]
frame = 15
flow.direction_deg = 200
carrier.period_px = 7
[[changes]]
frame = 5
flow.direction_deg = 33
`

const twoMonitors = `
[[planes]]
slm.monitor = "a"
[[planes]]
slm = { monitor = "b", encoding = "santec10", width = 64 }
flow.speed = 2.5
`

func TestFramesDependOnTheirNumberAlone(t *testing.T) {
	for name, document := range map[string]string{
		"flow":        "flow.direction_deg = 31",
		"independent": "flow.mode = 'independent'",
		"boiling":     "flow = { boiling_time = 0.01, layers = [{ speed = 1.3 }, { speed = 2, direction_deg = 100 }] }",
		"corrected":   "screens.remove_modes = 6",
		"r0 sweep":    fmt.Sprintf(busy, "turbulence.r0", "[0.02, 0.01]"),
		"wind sweep":  fmt.Sprintf(busy, "flow.speed", "[0.7, 2.2]"),
		"L0 sweep":    fmt.Sprintf(busy, "turbulence.outer_scale", "[1, inf]"),
		"Cn² sweep":   "path = { length = 10, wavelength = 1e-6 }" + fmt.Sprintf(busy, "path.cn2", "[1e-13, 0]"),
		"two panels":  twoMonitors,
	} {
		t.Run(name, func(t *testing.T) {
			forward := build(t, document)
			var shown [][]*wrap.Frame
			for frame := range int64(20) {
				shown = append(shown, render(t, forward, frame))
			}
			if sameFrames(shown[2], shown[4]) {
				t.Error("the pattern stands still")
			}
			again := replay(t, forward)
			for i := range int64(20) {
				if frame := (17 + 7*i) % 20; !sameFrames(render(t, again, frame), shown[frame]) {
					t.Errorf("frame %d differs when it is replayed out of order", frame)
				}
			}
		})
	}
}

func TestEveryBuiltinProfileRenders(t *testing.T) {
	for _, profile := range profiles.Builtins() {
		sc := load(t, Options{}, profile.Name, "seed=1", "slm.width=400", "slm.height=256", "aperture.diameter_px=64")
		if levels := slices.Compact(slices.Sorted(slices.Values(render(t, sc, 1)[0].Pix))); len(levels) < 16 {
			t.Errorf("%s shows %d gray levels", profile.Name, len(levels))
		}
	}
}

func TestRecordHoldsWhatTheMonitorDecided(t *testing.T) {
	options := Options{Monitors: []Monitor{{Width: 100, Height: 48, RefreshRate: 31}}}
	sc := load(t, options, "kolmogorov_r0_5cm", "flow.time_step=realtime", "slm.offset=4,0")
	if p := sc.Panels[0]; p.Width != 96 || p.Height != 48 || sc.Planes[0].Pixels != 48 || sc.Schedule.Slot(62).Time != 2 {
		t.Errorf("the panel is %d×%d, and frame 62 at %g s", p.Width, p.Height, sc.Schedule.Slot(62).Time)
	}
	if !sameFrames(render(t, sc, 9), render(t, replay(t, sc), 9)) {
		t.Error("the record gives other frames")
	}
}

func TestFramesAllocateNothing(t *testing.T) {
	for _, document := range []string{"", "flow.mode = 'independent'", twoMonitors, "acquisition.flat_every = 2\naperture.coverage = 'panel'"} {
		sc := build(t, document)
		frames, phase, frame := sc.NewFrames(), make([]float32, 64*64), int64(0)
		row := make([]byte, 0, 100)
		allocations := testing.AllocsPerRun(50, func() {
			frame += 7
			row = sc.Schedule.AppendColumns(row[:0], frame)
			if sc.Render(frames, frame) != nil || sc.Phase(phase, 0, frame) != nil {
				t.Fail()
			}
		})
		if allocations > 0 {
			t.Errorf("%q allocates %g times a frame", document, allocations)
		}
	}
}

func TestPlanesHaveTheirOwnScreensAndRegions(t *testing.T) {
	sc := build(t, `
[[planes]]
region_px = [0, 0, 40, 40]
[[planes]]
region_px = [40, 24, 40, 40]
slm.two_pi_gray = 200
`)
	frame := render(t, sc, 3)[0]
	phases := [][]float32{phaseOf(t, sc, 0, 3), phaseOf(t, sc, 1, 3)}
	if slices.Equal(phases[0], phases[1]) {
		t.Error("the planes have the same screen")
	}
	for y := range 64 {
		for x := range 80 {
			plane, row, want := x/40, y-x/40*24, 0.0
			if row >= 0 && row < 40 {
				want = float64(phases[plane][row*40+x%40])
			}
			if grayError(frame.At(x, y), want, []float64{256, 200}[plane]) > rounding {
				t.Fatalf("column %d, row %d is gray %d for %g rad", x, y, frame.At(x, y), want)
			}
		}
	}
}

func TestPhaseAloneIsThatOfTheHolograms(t *testing.T) {
	for _, document := range []string{"", twoMonitors, "aperture.coverage = 'panel'", "path = { length = 10, wavelength = 1e-6, cn2 = 1e-13, planes = 2 }"} {
		alone, err := try(t, Options{NoHolograms: true}, document)
		if err != nil {
			t.Fatal(err)
		}
		last := len(alone.Planes) - 1
		if !slices.Equal(phaseOf(t, alone, last, 5), phaseOf(t, build(t, document), last, 5)) {
			t.Errorf("%q differs", document)
		}
	}
	if sc := load(t, Options{NoHolograms: true, NoTurbulence: true}, "", "aperture.diameter_px=2048"); sc.Planes[0].Pixels != 2048 {
		t.Error("an assumed panel limits the phase")
	}
}

func TestScreenReachesTheGuardBand(t *testing.T) {
	sc := build(t, "path = { length = 10, wavelength = 1e-6, cn2 = 1e-13 }")
	route, _ := sc.Route(0)
	guard := route.Optics(64).Guard()
	screen, err := sc.Screen(0, 0)
	if err != nil || guard == 0 {
		t.Fatal(guard, err)
	}
	row := make([]float32, 64+2*guard)
	for _, y := range []int{-guard, 63 + guard, 32} {
		screen.Row(row, -guard, y)
		if slices.Contains(row, 0) {
			t.Errorf("row %d has a gap", y)
		}
	}
	if !slices.Equal(row[guard:guard+64], phaseOf(t, sc, 0, 0)[32*64:33*64]) {
		t.Error("the screen's middle is not the phase")
	}
}

func TestRefusals(t *testing.T) {
	for _, c := range []struct{ document, sets, want string }{
		{"aperture.diameter_px = 65", "", "p.toml:2: aperture.diameter_px = 65 does not fit the 80×64 px panel"},
		{"aperture.center_px = [10, 32]", "", "puts a part of the 64 px aperture off"},
		{"aperture = { coverage = 'panel', center_px = [-100, 0] }", "", "puts the aperture off"},
		{"aperture.coverage = 'panel'\nscreens.remove_modes = 3", "", "screens.remove_modes needs turbulence that ends at the circle"},
		{"carrier.focal_length = 1", "", "needs slm.pitch"},
		{"slm.lut = 'missing.csv'", "", "p.toml:2: slm.lut cannot be used"},
		{"slm.flatness = 'missing.bmp'", "", "slm.flatness cannot be used"},
		{"carrier.phase_map = 'p.toml'", "", "p.toml is 3×1 px"},
		{"turbulence = { spectrum = 'table', table = 'missing.csv' }", "", "turbulence.table cannot be used"},
		{"", "turbulence.r0=1e-7", "raise r0"},
		{"[[planes]]\nregion_px = [0, 0, 40, 40]\n[[planes]]\nregion_px = [39, 0, 40, 40]", "", "p.toml:5: planes[1].region_px = [39 0 40 40] (left, top, width, height) overlaps"},
		{"[[planes]]\nregion_px = [41, 0, 40, 40]", "", "is not a part of the 80×64 px panel"},
		{"[[planes]]\nregion_px = [0, 0, 40, 40]\n[[planes]]", "", "give it one too"},
		{"[[planes]]\n[[planes]]\nslm.encoding = 'red'", "", "p.toml:4: slm.encoding differs between planes 1 and 2"},
		{strings.Repeat("[[planes]]\n", 30), "", "no room for the least aperture"},
		{"[[changes]]\nframe = 9\naperture.center_px = [0, 0]", "", "from frame 9"},
		{"[[changes]]\nframe = 9\ncarrier.phase_map = 'missing.npy'", "", "from frame 9: carrier.phase_map cannot be used"},
		{"[[changes]]\nframe = 9\nplane = 2\nturbulence.r0 = 1", "", "the change at frame 9: there is no plane 2"},
		{fmt.Sprintf(busy, "turbulence.r0", "[1, 1e-7]"), "", "from frame 10"},
		{fmt.Sprintf(busy, "turbulence.inner_scale", "[0.1, 2, 0.5]"), "turbulence.outer_scale=1", "at turbulence.inner_scale = 2"},
		{fmt.Sprintf(busy, "screens.modes", "[3, 4.5, 6]"), "", "sweep value 2"},
		{fmt.Sprintf(busy, "flow.direction_deg", "[0, 90]"), "", "during a sweep"},
		{"acquisition = { realisations = 1e9, exposures = 1e6 }", "", "the limit is 1e+12"},
		{"flow.layers = [" + strings.Repeat("{ speed = 1 },", 64) + "]\naperture = { diameter_px = 8192, coverage = 'panel' }\n" + strings.Repeat("[[planes]]\n", 64), "slm.width=16384 slm.height=16384", "the limit is 4.0 GiB"},
	} {
		if _, err := try(t, Options{}, c.document, strings.Fields(c.sets)...); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.80q %s gave %v\nwant %s", c.document, c.sets, err, c.want)
		}
	}
}

func TestWarnings(t *testing.T) {
	for sets, want := range map[string]string{
		"":                    "",
		"turbulence.r0=2mm":   "is 2 px, and under 3 px it is too fine",
		"carrier.period_px=3": "carrier.period_px = 3 is too fine",
		"turbulence.spectrum=von_karman turbulence.alpha=2 turbulence.outer_scale=1": "all but flat",
		"slm.stroke=1.5pi":        "short of 2π",
		"flow.time_step=realtime": "60 Hz is assumed",
		"slm.pitch=8um slm.wavelength=1um carrier.focal_length=4mm":                 "at least 0.0041 m",
		"slm.two_pi_gray=200 slm.calibration_wavelength=633nm slm.wavelength=532nm": "measured at 633 nm and is rescaled",
	} {
		sc := build(t, "", strings.Fields(sets)...)
		if got := strings.Join(sc.Warnings(), "\n"); !strings.Contains(got, want) || want == "" && got != "" || sc.Warnings() != nil {
			t.Errorf("%s warns %q, want %q once", sets, got, want)
		}
	}
}

func BenchmarkRenderBuiltin(b *testing.B) {
	sc := load(b, Options{}, "kolmogorov_r0_5cm", "seed=1")
	frames := sc.NewFrames()
	b.ReportAllocs()
	for frame := int64(0); b.Loop(); frame++ {
		if err := sc.Render(frames, frame); err != nil {
			b.Fatal(err)
		}
	}
}
