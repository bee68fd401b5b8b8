package scene

import (
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/slmrun/slmrun/profiles"
	"github.com/slmrun/slmrun/wrap"
)

func change(t testing.TB, sc *Scene, frame int64, plane int, overrides profiles.Overrides) {
	t.Helper()
	if _, err := sc.Change(profiles.Change{Frame: frame, Plane: plane, Overrides: overrides}); err != nil {
		t.Fatal(err)
	}
}

// departure is the range of b − gain·a, once a is moved by dx and dy.
func departure(a, b []float32, gain float64, dx, dy int) float64 {
	d, low, high := int(math.Sqrt(float64(len(a)))), math.Inf(1), math.Inf(-1)
	for i := range b {
		if x, y := i%d, i/d; inCircle(d, x, y) && inCircle(d, x-dx, y-dy) {
			difference := float64(b[i]) - gain*float64(a[i-dy*d-dx])
			low, high = min(low, difference), max(high, difference)
		}
	}
	return high - low
}

func TestChangedR0IsTheSameScreenAtThatR0(t *testing.T) {
	for _, document := range []string{"", "turbulence.alpha = 1", "turbulence.spectrum = 'oceanic'", "flow.mode = 'independent'"} {
		sc := build(t, document)
		before := phaseOf(t, sc, 0, 4)
		change(t, sc, 5, 0, profiles.Overrides{"turbulence.r0": "8 mm"})
		if off := departure(phaseOf(t, build(t, document, "turbulence.r0=8mm"), 0, 5), phaseOf(t, sc, 0, 5), 1, 0, 0); off > 1e-3 {
			t.Errorf("%q: frame 5 is %g rad from that of a run at the new r0", document, off)
		}
		if departure(before, phaseOf(t, sc, 0, 4), 1, 0, 0) != 0 {
			t.Errorf("%q: frame 4 changed", document)
		}
	}
}

func TestChangedWindGoesOnFromWhereThePatternIs(t *testing.T) {
	for _, c := range []struct {
		document              string
		change, before, after int64
	}{
		{"", 1_000_000, 999_999, 1_000_000},
		{"acquisition.exposures = 3", 301, 302, 303},
		{"acquisition.flat_every = 4", 101, 99, 101},
	} {
		sc := build(t, c.document, "turbulence.r0=64mm")
		before := phaseOf(t, sc, 0, c.before)
		change(t, sc, c.change, 0, profiles.Overrides{"flow.speed": 3, "flow.direction_deg": 90})
		if departure(before, phaseOf(t, sc, 0, c.before), 1, 0, 0) != 0 {
			t.Errorf("%q: a pattern that was begun changed", c.document)
		}
		if off := departure(before, phaseOf(t, sc, 0, c.after), 1, 0, 3); off > 0.01 {
			t.Errorf("%q: the next pattern is %g rad from the last moved 3 rows down", c.document, off)
		}
	}
}

func TestLiveChangesReplay(t *testing.T) {
	sc := build(t, twoMonitors+"[[changes]]\nframe = 9\nflow.speed = 0.3\ncarrier.vortex = 1", "aperture.diameter_px=48")
	live := map[int64]profiles.Change{
		0:  {Overrides: profiles.Overrides{"turbulence.r0": 0.02}},
		2:  {Overrides: profiles.Overrides{"flow.direction_deg": 45}},
		3:  {Plane: 2, Overrides: profiles.Overrides{"turbulence.r0": "9 mm", "aperture.center_px": [2]int{30, 30}}},
		5:  {Overrides: profiles.Overrides{"turbulence.enabled": false}},
		6:  {Overrides: profiles.Overrides{"turbulence.enabled": true, "carrier.phase_map": arrayFile(t, 48, 48, func(x, _ int) float64 { return float64(x) })}},
		9:  {Plane: 1, Overrides: profiles.Overrides{"flow.speed": 4}},
		11: {Overrides: profiles.Overrides{"carrier.phase_map": nil}},
	}
	var shown [][]*wrap.Frame
	for frame := range int64(13) {
		stale := render(t, sc, frame)
		render(t, sc, frame+2) // as a producer does
		if c, ok := live[frame]; ok {
			change(t, sc, frame, c.Plane, c.Overrides)
			if sameFrames(stale, render(t, sc, frame)) {
				t.Errorf("the change at frame %d does not show there", frame)
			}
		}
		shown = append(shown, render(t, sc, frame))
	}
	again := replay(t, sc)
	for frame := range shown {
		if !sameFrames(shown[frame], render(t, again, int64(frame))) {
			t.Errorf("frame %d is replayed otherwise", frame)
		}
	}
	if s := again.SettingsAt(12, 2); s.Turbulence.R0 != 0.009 || s.Flow.Speed != 0.3 || again.SettingsAt(12, 0).Turbulence.R0 != 0.02 {
		t.Errorf("plane 2 ends with %+v, %+v", s.Turbulence, s.Flow)
	}
}

func TestOverallR0ScalesThePlanesOfAPath(t *testing.T) {
	sc := build(t, "path = { length = 10, wavelength = 1e-6, cn2 = 1e-13, planes = 3 }")
	change(t, sc, 1, 0, profiles.Overrides{"turbulence.r0": 0.03})
	strength := 0.0
	for plane := 1; plane <= 3; plane++ {
		strength += math.Pow(sc.SettingsAt(1, plane).Turbulence.R0, -5.0/3)
	}
	if r0 := math.Pow(strength, -0.6); math.Abs(r0-0.03) > 1e-12 {
		t.Errorf("the planes make an r0 of %g m", r0)
	}
}

func TestRefusedChangeAltersNothing(t *testing.T) {
	sc := build(t, "flow.layers = [{ speed = 1 }, { speed = 2, weight = 3 }]")
	record, frames := string(sc.Settings().TOML()), render(t, sc, 8)
	for want, overrides := range map[string]profiles.Overrides{
		"needs a setting":        {},
		"cannot change":          {"slm.width": 90},
		"wrong unit":             {"turbulence.r0": "1 s"},
		"raise r0":               {"turbulence.r0": 1e-7},
		"no effect":              {"flow.speed": 3},
		"their weights":          {"flow.layers": []profiles.Layer{{Weight: 1, Speed: 1}, {Weight: 1, Speed: 5}}},
		"off the 80×64 px panel": {"turbulence.r0": 0.1, "aperture.center_px": [2]int{0, 0}},
		"the aperture is 64×64":  {"turbulence.r0": 0.1, "carrier.phase_map": arrayFile(t, 8, 8, func(_, _ int) float64 { return 0 })},
		"row 0, column 0 is NaN": {"carrier.phase_map": arrayFile(t, 64, 64, func(_, _ int) float64 { return math.NaN() })},
	} {
		if _, err := sc.Change(profiles.Change{Frame: 5, Overrides: overrides}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%v gave %v, want %s", overrides, err, want)
		}
	}
	if _, err := sc.Change(profiles.Change{Plane: 2, Overrides: profiles.Overrides{"turbulence.r0": 1}}); err == nil {
		t.Error("a plane that is not there was changed")
	}
	if string(sc.Settings().TOML()) != record || !sameFrames(render(t, sc, 8), frames) {
		t.Error("something changed")
	}
}

func TestPhaseMapFromMemory(t *testing.T) {
	path := arrayFile(t, 64, 64, func(x, y int) float64 { return float64(x - y) })
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	sc, err := try(t, Options{ReadPhaseMap: func(string) []byte { return data }}, "")
	if err != nil {
		t.Fatal(err)
	}
	change(t, sc, 1, 0, profiles.Overrides{"carrier.phase_map": "nowhere.npy"})
	if !sameFrames(render(t, sc, 1), render(t, build(t, "", "carrier.phase_map="+path), 1)) {
		t.Error("it differs from the same map in a file")
	}
}

// BenchmarkChange is a live change and the frame after it, at 1920×1080.
func BenchmarkChange(b *testing.B) {
	for _, key := range []string{"turbulence.r0", "flow.speed", "carrier.period_px"} {
		b.Run(key, func(b *testing.B) {
			sc := load(b, Options{}, "kolmogorov_r0_5cm", "seed=1")
			frames := sc.NewFrames()
			for frame := int64(0); b.Loop(); frame++ {
				change(b, sc, frame, 0, profiles.Overrides{key: 5 + frame%2})
				if err := sc.Render(frames, frame); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

// BenchmarkReplay loads the record of a run that had 10,000 changes.
func BenchmarkReplay(b *testing.B) {
	var document strings.Builder
	for frame := range 10_000 {
		fmt.Fprintf(&document, "[[changes]]\nframe = %d\nturbulence.r0 = %g\nflow.speed = %d\n", frame, 0.1-1e-6*float64(frame), frame%7)
	}
	for b.Loop() {
		build(b, document.String())
	}
}
