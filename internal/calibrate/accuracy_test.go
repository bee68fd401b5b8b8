package calibrate

import (
	"context"
	"image"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/slmrun/slmrun/calibration"
	"github.com/slmrun/slmrun/internal/virtual"
	"github.com/slmrun/slmrun/profiles"
	"github.com/slmrun/slmrun/wrap"
)

var methods = []calibration.Method{calibration.Grating0, calibration.Grating1, calibration.Crossed, calibration.Parallel, calibration.Fringes}

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func linearLUT(t testing.TB, bits int) *wrap.LUT {
	lut, err := wrap.Linear(bits, float64(int(1)<<bits))
	check(t, err)
	return lut
}

// onBench returns a procedure on a small virtual panel.
func onBench(t testing.TB, method calibration.Method, bits int, flaws profiles.Virtual) (*Procedure, *virtual.Bench) {
	square := image.Rect(0, 0, 96, 96)
	bench, err := virtual.New(virtual.Config{Flaws: flaws, Planes: []virtual.Plane{{
		Hologram: wrap.Config{Width: 96, Height: 96, LUT: linearLUT(t, bits), Aperture: square}}}})
	check(t, err)
	p := &Procedure{Method: method, Step: 1, Repeats: 1, Period: 16, Frame: wrap.NewFrame(96, 96, bits), Region: square, Beam: square}
	p.Show = func(context.Context) error { bench.Show(p.Frame); return nil }
	return p, bench
}

// measure sweeps a virtual panel into a file, and reads that back.
func measure(t testing.TB, method calibration.Method, bits int, flaws profiles.Virtual) *calibration.Sweep {
	p, bench := onBench(t, method, bits, flaws)
	path := filepath.Join(t.TempDir(), "sweep.csv")
	file, err := os.Create(path)
	check(t, err)
	check(t, p.Run(t.Context(), file, Virtual(bench, p, calibration.ImageFolder(path))))
	check(t, file.Close())
	sweep, err := calibration.ReadSweep(path, calibration.SweepOptions{})
	check(t, err)
	check(t, os.RemoveAll(calibration.ImageFolder(path)))
	return sweep
}

func fittedLUT(t testing.TB, method calibration.Method, bits int, flaws profiles.Virtual) *wrap.LUT {
	fit, err := calibration.Fit(measure(t, method, bits, flaws))
	check(t, err)
	lut, err := wrap.NewLUT(bits, fit.Gray, fit.Phase)
	check(t, err)
	return lut
}

// randomPanel has a stroke of 2π to 4π, any nonlinearity, curvature and 1 % noise.
func randomPanel(seed int) profiles.Virtual {
	random := rand.New(rand.NewPCG(uint64(seed), 99))
	return profiles.Virtual{Seed: seed, Stroke: math.Pi * (2 + 2*random.Float64()), Nonlinearity: random.Float64(), Curvature: 2, Noise: 0.01}
}

// trials is how many panels a test tries: few, or many with SLMRUN_LONG set.
func trials(few, many int) int {
	if os.Getenv("SLMRUN_LONG") != "" {
		return many
	}
	return few
}

// The error is the rms over all grays, with the phase counted from gray 0 and
// no piston removed.
func TestEachMethodRecoversRandomResponses(t *testing.T) {
	for _, method := range methods {
		count, limit := trials(30, 500), 2*math.Pi/100
		if method == calibration.Fringes {
			count, limit = count/5, 2*math.Pi/200
		}
		var errors []float64
		for seed := range count {
			flaws := randomPanel(seed)
			fit, err := calibration.Fit(measure(t, method, 8, flaws))
			check(t, err)
			truth := virtual.Response(linearLUT(t, 8), flaws)
			miss := floats.Distance(fit.Phase, truth, 2) / 16
			if errors = append(errors, miss); !(miss < limit) {
				t.Errorf("%s, panel %d (stroke %.2fπ, nonlinearity %.2f): %.4f rad rms, reported ±%.4f, stroke %.2f", method, seed, flaws.Stroke/math.Pi, flaws.Nonlinearity, miss, fit.Uncertainty, fit.Stroke()/math.Pi)
			}
		}
		slices.Sort(errors)
		t.Logf("%-8s %d panels: median %.4f, 99th percentile %.4f, worst %.4f rad", method, count,
			errors[count/2], stat.Quantile(0.99, stat.Empirical, errors, nil), errors[count-1])
	}
}
