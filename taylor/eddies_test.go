package taylor_test

import (
	"fmt"
	"image"
	"math"
	"testing"

	"github.com/slmrun/slmrun/internal/dev/screentest"
	"github.com/slmrun/slmrun/screens"
	"github.com/slmrun/slmrun/taylor"
)

func boilingByEddy(c taylor.Config, boilingTime float64) taylor.Config {
	c.BoilingTime, c.BoilingScale = boilingTime, c.Screens.Aperture.Diameter
	return c
}

func TestEddiesHaveTheWholeSpectrum(t *testing.T) {
	skipUnlessLong(t)
	screentest.CheckExpectation(t, 0.0004, func(s screens.Config) (screentest.Expecter, error) {
		c := flowConfig(16, 1)
		c.Screens = s
		return taylor.New(boilingByEddy(c, 10))
	})
}

func TestEddiesKeepTheStatistics(t *testing.T) {
	// The finest octave lasts less than a step, and the aperture's longer.
	const d = 83
	c := boilingByEddy(flowConfig(d, 3-5i), 2)
	screentest.CheckKolmogorov(t, d, 200, start(t, c).overSeeds(12345))
}

func TestEddiesThatHardlyBoilAreRigid(t *testing.T) {
	const d = 300
	shift := image.Pt(-91, 33)
	f := start(t, boilingByEddy(flowConfig(d, complex(float64(shift.X), float64(shift.Y))), 1e9))
	for _, step := range []int64{0, 1, 2, 3, 1_000_000} {
		if got := math.Sqrt(slip(f.at(step), f.at(step+1), d, shift)); got > 0.005 {
			t.Errorf("step %d slips by %g rad rms", step, got)
		}
	}
}

// With no wind, φ(t+τ) − φ(t) has the spectrum 2Φ·(1 − ρ), where each κ has its own ρ.
// Theory takes the smooth law. An octave and its soft edges spread ln κ by 0.29 rms,
// and 1 − ρ goes at most as κ^(4/3), which allows exp((4/3·0.29)²/2) − 1 = 8 % more.
func TestSmallEddiesDieSooner(t *testing.T) {
	const d, boilingTime = 64, 16.0
	c := boilingByEddy(flowConfig(d, 0), boilingTime)
	f, delays, lags := start(t, c), []int64{2, 16}, []int{1, 4, 16}
	var samples [2][3][]float64
	for seed := range uint64(100) {
		f.SetSeed(seed)
		now := f.at(7)
		for i, delay := range delays {
			change := f.at(7 + delay)
			for p := range change {
				change[p] -= now[p]
			}
			for k, lag := range lags {
				samples[i][k] = append(samples[i][k], screentest.Structure(change, d, image.Pt(lag, 0)))
			}
		}
	}
	for i, delay := range delays {
		changed := screens.SpectrumFunc(func(kappa float64) float64 {
			lifetime := boilingTime * math.Pow(2*math.Pi/min(kappa, 2)/d, 2.0/3)
			return 2 * c.Screens.Spectrum.Density(kappa) * max(1-taylor.BoilingCorrelation(float64(delay), lifetime), 0)
		})
		for k, lag := range lags {
			screentest.Agrees(t, fmt.Sprintf("the change in %d steps at %d px", delay, lag), samples[i][k], screens.StructureFunction(changed, float64(lag)), 0.08)
		}
	}
}
