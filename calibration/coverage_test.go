package calibration

import (
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"
)

// gamma is a response with the bend of video gamma.
func gamma(x float64) float64 { return 4.6 * math.Pi * math.Pow(x, 1.5) }

// randomResponse has a stroke of 2.2π to 5π. It is a power law, or steepest
// somewhere in the middle as a nematic crystal is.
func randomResponse(between func(low, high float64) float64) []float64 {
	stroke, power := math.Pi*between(2.2, 5), between(0.9, 1.8)
	if between(0, 1) < 0.4 {
		return curve(func(x float64) float64 { return stroke * math.Pow(x, power) }).table()
	}
	steepest, width, pedestal, ripple := between(0.25, 0.75), between(0.2, 0.5), between(0.05, 1), between(0, 0.15)
	slope := curve(func(x float64) float64 {
		u := (x - steepest) / width
		return pedestal + math.Exp(-u*u/2)*(1+ripple*math.Sin(12*x))
	}).table()
	slope[0] = 0
	phase := floats.CumSum(slope, slope)
	return scaled(stroke/phase[255], phase)
}

// A detectorFlaw alters readings that run from 0 to 1.
type detectorFlaw func(readings []float64, between func(low, high float64) float64)

func clipTop(readings []float64, between func(low, high float64) float64) {
	limit := between(0.55, 0.97)
	for i, v := range readings {
		readings[i] = min(v, limit)
	}
}

func clipZero(readings []float64, between func(low, high float64) float64) {
	offset := between(0.02, 0.25)
	for i, v := range readings {
		readings[i] = max(v-offset, 0)
	}
}

// noisyRail is an amplifier that saturates before a converter adds noise.
func noisyRail(readings []float64, between func(low, high float64) float64) {
	clipTop(readings, between)
	for i := range readings {
		readings[i] += between(-0.004, 0.004)
	}
}

func overRange(readings []float64, between func(low, high float64) float64) {
	limit := between(0.6, 0.97)
	for i, v := range readings {
		if v > limit {
			readings[i] = 9.9e37
		}
	}
}

func dropouts(readings []float64, between func(low, high float64) float64) {
	copy(readings[int(between(1, 250)):], []float64{9.91e37, 9.91e37, 9.91e37})
}

// Twice the stated uncertainty should cover the true rms error in 19 sweeps of 20,
// and the stated one should not be idly large.
func TestUncertaintyCoversTheError(t *testing.T) {
	count := 4
	if os.Getenv("SLMRUN_LONG") != "" {
		count = 200
	}
	var all, missed float64
	for f, c := range []struct {
		name  string
		flaws []detectorFlaw
	}{
		{"noise alone", nil},
		{"saturation", []detectorFlaw{clipTop}},
		{"clipped at zero", []detectorFlaw{clipZero}},
		{"a noisy rail", []detectorFlaw{noisyRail}},
		{"over range", []detectorFlaw{overRange}},
		{"all at once", []detectorFlaw{clipTop, clipZero, dropouts}},
	} {
		var misses, ratios []float64
		for seed := range count {
			random := rand.New(rand.NewPCG(uint64(seed), uint64(f)))
			between := func(low, high float64) float64 { return low + (high-low)*random.Float64() }
			phase, method := randomResponse(between), []Method{Grating1, Grating0, Crossed, Grating1}[seed%4]
			offset := map[Method]float64{Grating0: math.Pi, Crossed: between(0, 2*math.Pi)}[method]
			flicker := between(0, 0.01)
			s := synthetic(method, random.Uint64(), between(0.002, 0.012), func(x float64) float64 {
				return sin2(phase[int(math.Round(255*x))]+offset) * (1 + flicker*random.NormFloat64())
			})
			for _, flaw := range c.flaws {
				flaw(s.Reading, between)
			}
			fit, err := Fit(s)
			if errors.Is(err, ErrSaturated) {
				continue
			}
			if err != nil {
				t.Errorf("%s, seed %d: %v", c.name, seed, err)
				continue
			}
			miss := distance(fit.Phase, phase[fit.Gray[0]:][:len(fit.Phase)])
			misses, ratios = append(misses, miss), append(ratios, miss/fit.Uncertainty)
		}
		slices.Sort(misses)
		slices.Sort(ratios)
		n, beyond := len(ratios), floats.Count(func(r float64) bool { return r > 2 }, ratios)
		t.Logf("%-16s %d of %d fitted: error %.3f rad in the median, %.3f at worst; %.1f %% covered; error/stated %.2f in the median, %.1f at worst",
			c.name, n, count, misses[n/2], misses[n-1], 100-100*float64(beyond)/float64(n), ratios[n/2], ratios[n-1])
		all, missed = all+float64(n), missed+float64(beyond)
		if 4*n < 3*count || ratios[n/2] < 0.25 {
			t.Errorf("%s: too many are refused, or the uncertainty is idly large", c.name)
		}
	}
	if limit := 0.05*all + 2*math.Sqrt(0.05*0.95*all); missed > limit {
		t.Errorf("%g of %g are not covered", missed, all)
	}
}

func TestReadingsAtALimitAreBounds(t *testing.T) {
	for want, detect := range map[string]func(v float64) float64{
		"saturated at 0.7":  func(v float64) float64 { return min(v, 0.7) },
		"clipped at 0,":     func(v float64) float64 { return max(v-0.25, 0) },
		"saturated at 1023": func(v float64) float64 { return min(math.Round(1500*v+40), 1023) },
	} {
		s := synthetic(Grating1, 1, 0.003, func(x float64) float64 { return sin2(gamma(x)) })
		for i, v := range s.Reading {
			s.Reading[i] = detect(v)
		}
		fit, err := Fit(s)
		check(t, err)
		if miss := floats.Distance(fit.Phase, curve(gamma).table(), 2) / 16; !(miss < 0.06) || !strings.Contains(strings.Join(fit.Warnings, "\n"), want) {
			t.Errorf("%s: off by %.3f rad rms, with warnings %q", want, miss, fit.Warnings)
		}
	}
}

func TestANoisyRailAtBothEndsIsSaturation(t *testing.T) {
	phase := curve(func(x float64) float64 { return 2.6 * math.Pi * x })
	fit, err := Fit(synthetic(Crossed, 1, 0.002, func(x float64) float64 { return min(sin2(2.2+phase(x)), 0.65) }))
	check(t, err)
	if miss := distance(fit.Phase, phase.table()); !(miss < 2*fit.Uncertainty) || !strings.Contains(strings.Join(fit.Warnings, "\n"), "saturated") {
		t.Errorf("off by %.3f rad rms, stating %.3f, with warnings %q", miss, fit.Uncertainty, fit.Warnings)
	}
}

func TestTooMuchSaturationIsRefused(t *testing.T) {
	for _, limit := range []float64{0.2, 0.05, 0.005} {
		s := synthetic(Grating1, 1, 0.003, func(x float64) float64 { return sin2(gamma(x)) })
		for i, v := range s.Reading {
			s.Reading[i] = min(v, limit)
		}
		if _, err := Fit(s); !errors.Is(err, ErrSaturated) {
			t.Errorf("saturated at %g: got %v", limit, err)
		}
	}
}

// A quiet converter repeats its count at a true peak, and along a flat start.
func TestEqualReadingsAloneDrawNoWarning(t *testing.T) {
	for _, phase := range []curve{bowed, threshold} {
		fit, err := Fit(synthetic(Grating1, 1, 0, func(x float64) float64 { return math.Round(12 + 100*sin2(phase(x))) }))
		check(t, err)
		if miss := distance(fit.Phase, phase.table()); !(miss < 0.03) || fit.Warnings != nil {
			t.Errorf("off by %.3f rad rms, with warnings %q", miss, fit.Warnings)
		}
	}
}

func TestOverloadsAreNamedAndLeftOut(t *testing.T) {
	for first, code := range map[int]float64{20: 9.9e37, 91: 9.9e37, 140: 9.91e37, 200: -9.9e37, 60: 9999} {
		s := synthetic(Grating1, 1, 0.003, func(x float64) float64 { return sin2(gamma(x)) })
		copy(s.Reading[first:], []float64{code, code, code})
		fit, err := Fit(s)
		check(t, err)
		if miss := distance(fit.Phase, curve(gamma).table()); !(miss < 0.01) || len(fit.Warnings) != 1 || !strings.Contains(fit.Warnings[0], listGrays([]int{first, first + 1, first + 2})) {
			t.Errorf("%g at gray %d: off by %.3f rad rms, with warnings %q", code, first, miss, fit.Warnings)
		}
	}
}
