package propagate

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"image/png"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/slmrun/slmrun/internal/device/virtual"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/profiles"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func load(t testing.TB, profile string, sets ...string) *profiles.Settings {
	t.Helper()
	s, _, err := profiles.Load(profiles.Sources{Profile: profile, Sets: append(sets, "seed=8"), NoBench: true})
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func phaseOf(s *profiles.Settings) *scene.Scene {
	return must(scene.New(s, scene.Options{NoHolograms: true}))
}

func discard(int64, []complex64) error { return nil }

func measure(t *testing.T, s *profiles.Settings, frames int64) *Result {
	t.Helper()
	return must(must(New(phaseOf(s), 0, frames)).Run(t.Context(), discard))[0]
}

func fields(t *testing.T, s *profiles.Settings, start, frames int64) (all [][]complex64) {
	t.Helper()
	must(must(New(phaseOf(s), start, frames)).Run(t.Context(), func(_ int64, field []complex64) error {
		all = append(all, slices.Clone(field))
		return nil
	}))
	return all
}

// distance returns |a − b|/|a|.
func distance(a, b []complex64) float64 {
	var difference, power float64
	for i, u := range a {
		difference += math.Pow(cmplx.Abs(complex128(u-b[i])), 2)
		power += math.Pow(cmplx.Abs(complex128(u)), 2)
	}
	return math.Sqrt(difference / power)
}

// The bench is given gray levels, with a carrier on them. Rounding to 256 leaves
// 2π/256/√12 = 0.0071 rad rms on each plane, and nothing else may differ.
func TestVirtualBenchSeesTheSameFields(t *testing.T) {
	const planes, start, frames = 3, 1000, 3
	common := []string{"path.planes=3", "aperture.diameter_px=127", "slm.width=480", "slm.height=160", "carrier.period_px=7", "flow.direction_deg=30", "beam.waist=6cm"}
	for name, sets := range map[string][]string{
		"frozen":      {"beam.kind=gaussian"},
		"independent": {"beam.kind=laguerre_gauss", "beam.charge=-2", "flow.mode=independent", "slm.flips=x"},
		"whole panel": {"beam.kind=gaussian", "aperture.coverage=panel"},
		"swept":       {"beam.kind=gaussian", "acquisition.sweep_key=path.cn2", "acquisition.sweep_values=[1e-15,2e-14]", "acquisition.realisations=900"},
	} {
		t.Run(name, func(t *testing.T) {
			s := load(t, "link_1km", slices.Concat(common, sets)...)
			sc := must(scene.New(s, scene.Options{}))
			config := virtual.Config{Path: must(sc.Route(start)).Optics(127)}
			for i, plane := range sc.Planes {
				config.Planes = append(config.Planes, virtual.Plane{Panel: plane.Panel, Hologram: must(sc.HologramConfig(i, start))})
			}
			bench, shown, simulated := must(virtual.New(config)), sc.NewFrames(), fields(t, s, start, frames)
			for i, field := range simulated {
				if err := sc.Render(shown, start+int64(i)); err != nil {
					t.Fatal(err)
				}
				bench.Show(shown...)
				seen := must(bench.Field())
				same, next := distance(field, seen), distance(simulated[(i+1)%frames], seen)
				t.Logf("frame %d differs by %.4f, and the next by %.4f", start+i, same, next)
				if !(same < 1.1*0.0071*math.Sqrt(planes) && next > 5*same) {
					t.Error("the bench saw another field")
				}
			}
		})
	}
}

func TestWithoutAPathTheFieldIsTheExportedPhase(t *testing.T) {
	const d = 61
	s := load(t, "kolmogorov_r0_5cm", "aperture.diameter_px=61")
	phase, want := make([]float32, d*d), make([]complex64, d*d)
	if err := must(scene.New(s, scene.Options{})).Phase(phase, 0, 7); err != nil {
		t.Fatal(err)
	}
	for i, p := range phase {
		want[i] = complex64(cmplx.Rect(1, float64(p)))
	}
	if got := distance(want, fields(t, s, 7, 1)[0]); !(got < 1e-5) {
		t.Errorf("the field is off by %g", got)
	}
}

func TestSlicesJoinIntoOneSequence(t *testing.T) {
	s := load(t, "link_1km", "aperture.diameter_px=64")
	if !slices.Equal(fields(t, s, 0, 6)[5], fields(t, s, 5, 1)[0]) {
		t.Error("frame 5 depends on the first frame")
	}
}

func TestSweepIsMeasuredByPointAndWithoutFlats(t *testing.T) {
	for key, values := range map[string]string{"path.cn2": "[1e-15,4e-15]", "turbulence.r0": "[0.3,0.1306]"} { // both ×4
		s := load(t, "link_1km", "aperture.diameter_px=96", "flow.mode=independent",
			"acquisition.sweep_key="+key, "acquisition.sweep_values="+values, "acquisition.realisations=20", "acquisition.flat_every=1")
		results := must(must(New(phaseOf(s), 0, 0)).Run(t.Context(), discard))
		if len(results) != 2 || results[1].First != 40 || results[1].Last != 79 {
			t.Fatalf("%s: results %v", key, results)
		}
		printsTheory(t, results[1].Theory.Scintillation, 4*results[0].Theory.Scintillation)
		for _, r := range results {
			agrees(t, key, r.Measured.Scintillation, r.Theory.Scintillation, 0.1) // flats would halve it
		}
	}
}

func TestReportAndPicture(t *testing.T) {
	s := load(t, "link_1km", "aperture.diameter_px=64", "beam.kind=gaussian", "beam.waist=25cm")
	sim := must(New(phaseOf(s), 0, 2))
	sim.Pictured = true
	results := must(sim.Run(t.Context(), discard))
	var picture, text bytes.Buffer
	if err := errors.Join(results[0].WritePicture(&picture, "a.png"), WriteJSON(&text, s, results)); err != nil {
		t.Fatal(err)
	}
	must(png.Decode(&picture))
	var report struct {
		Results []struct {
			Figures map[string]struct{ Value float64 }
		}
	}
	if err := json.Unmarshal(text.Bytes(), &report); err != nil {
		t.Fatal(err)
	}
	// The square of ±w holds erf(√2)² of a Gaussian beam.
	if got := report.Results[0].Figures["power"].Value; !(math.Abs(got-math.Pow(math.Erf(math.Sqrt2), 2)) < 0.01) || len(results[0].Warnings) != 2 {
		t.Errorf("power %g, warnings %q", got, results[0].Warnings)
	}
}

func TestInterruption(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	_, err := must(New(phaseOf(load(t, "link_1km", "aperture.diameter_px=32")), 0, 1e9)).Run(ctx, func(int64, []complex64) error { cancel(); return nil })
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func BenchmarkEightPlanes(b *testing.B) {
	sim := must(New(phaseOf(load(b, "link_1km", "flow.mode=independent", "path.planes=8", "aperture.diameter_px=256")), 0, int64(b.N)))
	b.ResetTimer()
	must(sim.Run(b.Context(), discard))
}
