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
	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/internal/device/virtual"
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
	return sweepInto(t, p, bench)
}

// measureAnew has noise of its own.
func measureAnew(t testing.TB, method calibration.Method, flaws profiles.Virtual) *calibration.Sweep {
	p, bench := onBench(t, method, 8, flaws)
	bench.SkipNoise()
	return sweepInto(t, p, bench)
}

func sweepInto(t testing.TB, p *Procedure, bench *virtual.Bench) *calibration.Sweep {
	path := filepath.Join(t.TempDir(), "sweep.csv")
	file, err := os.Create(path)
	check(t, err)
	panel, at := &virtual.Panel{Bench: bench}, device.Placement{Method: p.Method, Period: p.Period}
	detector := savingDetector(panel.Interferometer(at), calibration.ImageFolder(path))
	if p.Method != calibration.Fringes {
		detector.Camera, detector.Read = false, func(ctx context.Context, _, gray int) (float64, error) { return panel.Meter(at).Read(ctx, gray) }
	}
	check(t, p.WriteHeader(file, detector))
	check(t, p.Run(t.Context(), file, detector, 0))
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

// Every panel must meet the limit once piston, which no hologram depends on, is
// set aside. Counted from gray 0 as well, all panels together must meet it.
func TestEachMethodRecoversRandomResponses(t *testing.T) {
	for m, method := range methods {
		count, limit := trials(10, 300), 2*math.Pi/100
		if method == calibration.Fringes {
			count, limit = count/5, 2*math.Pi/200
		}
		var misses, fromZero []float64
		for seed := 1000 * m; seed < 1000*m+count; seed++ {
			flaws := randomPanel(seed)
			fit, err := calibration.Fit(measure(t, method, 8, flaws))
			check(t, err)
			floats.Sub(fit.Phase, virtual.Response(linearLUT(t, 8), flaws))
			miss := stat.PopStdDev(fit.Phase, nil)
			if !(miss < limit) {
				t.Errorf("%s misses %+v by %.4f rad rms; warnings: %q", method, flaws, miss, fit.Warnings)
			}
			misses, fromZero = append(misses, miss), append(fromZero, floats.Norm(fit.Phase, 2)/16)
		}
		slices.Sort(misses)
		pooled := floats.Norm(fromZero, 2) / math.Sqrt(float64(count))
		t.Logf("%-8s %d panels: median %.4f, worst %.4f rad; from gray 0: %.4f in all, worst %.4f", method, count,
			misses[count/2], misses[count-1], pooled, floats.Max(fromZero))
		if !(pooled < limit) {
			t.Errorf("%s misses by %.4f rad rms, counted from gray 0", method, pooled)
		}
	}
}

func TestTenBits(t *testing.T) {
	flaws := randomPanel(1)
	fit, err := calibration.Fit(measure(t, calibration.Grating1, 10, flaws))
	check(t, err)
	if miss := floats.Distance(fit.Phase, virtual.Response(linearLUT(t, 10), flaws), 2) / 32; fit.Bits != 10 || !(miss < 2*math.Pi/200) {
		t.Errorf("%d bits, %.4f rad rms", fit.Bits, miss)
	}
}

// Limited range is found whether it began after the calibration, when it bends
// the response, or before it, when only its repeated grays give it away.
func TestVerifyTellsLimitedRangeFromFull(t *testing.T) {
	var unknown, total float64
	for seed := range trials(4, 60) {
		method, flaws := methods[seed%4], randomPanel(seed)
		for _, before := range []string{"full", "limited"} {
			flaws.VideoRange = before
			lut := fittedLUT(t, method, 8, flaws)
			for _, now := range []string{"full", "limited"} {
				flaws.VideoRange = now
				v, err := calibration.Verify(measureAnew(t, method, flaws), lut)
				check(t, err)
				total++
				if v.Range == calibration.UnknownRange {
					unknown++
				} else if string(v.Range) != now {
					t.Errorf("panel %d, calibrated in %s range and now in %s: found %s", seed, before, now, v.Range)
				}
				if holds := v.RMS < 0.125; holds != (before == now) {
					t.Errorf("panel %d, calibrated in %s range and now in %s: %.3f rad rms", seed, before, now, v.RMS)
				}
			}
		}
	}
	t.Logf("%g of %g undecided", unknown, total)
	if unknown > total/4 {
		t.Error("too many are undecided")
	}
}

func TestVerifyDoesNotBlameTheVideoForAWrongStroke(t *testing.T) {
	flaws := profiles.Virtual{Stroke: 2 * math.Pi * 219 / 255, Noise: 0.003}
	v, err := calibration.Verify(measureAnew(t, calibration.Grating1, flaws), linearLUT(t, 8))
	check(t, err)
	if v.Range != calibration.FullRange || math.Abs(v.Gain-219.0/255*256/255) > 0.01 {
		t.Errorf("range %s, gain %.3f", v.Range, v.Gain)
	}
}
