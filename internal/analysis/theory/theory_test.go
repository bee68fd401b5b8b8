package theory

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/slmrun/slmrun/screens"
)

func kolmogorov(t *testing.T, dOverR0 float64, removed int, beam Beam) *Model {
	m, err := New(Turbulence{screens.PowerLaw{R0: 1 / dOverR0}, removed, beam})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got/want-1) <= tolerance) {
		t.Errorf("%s is %.5g, want %.5g", what, got, want)
	}
}

func strehlOf(m *Model) float64 {
	transfer := m.LongExposure(1)
	return quad.Fixed(func(u float64) float64 { return 8 * u * m.Beam.Transfer(u) * transfer(u) }, 0, 1, 200, nil, 0)
}

func TestFriedsStrehlRatios(t *testing.T) {
	for dOverR0, want := range map[float64]float64{1: 0.4446, 2: 0.1747, 5: 0.0351, 10: 0.0094} {
		m := kolmogorov(t, dOverR0, 0, Beam{})
		near(t, "the Strehl ratio", strehlOf(m), want, 0.00005/want)
		near(t, "D/r0", m.DOverR0(1), dOverR0, 1e-4)
	}
}

// In weak turbulence 1 − S is the residual variance, which Noll (1976) tabulates.
// His figures are rounded to three digits, and are up to 0.7 % low.
func TestRemovedModesLeaveNollsVariance(t *testing.T) {
	const dOverR0 = 0.05
	for removed, want := range map[int]float64{2: 0.582, 3: 0.134, 6: 0.0648, 10: 0.0401, 21: 0.0208} {
		near(t, "the variance", (1-strehlOf(kolmogorov(t, dOverR0, removed, Beam{})))/math.Pow(dOverR0, 5.0/3), want, 0.015)
	}
}

func TestWander(t *testing.T) {
	// The gradient tilt of an evenly lit circle has 0.1698 (D/r0)^(5/3) (λ/D)² on each axis.
	near(t, "even light", kolmogorov(t, 1, 0, Beam{}).Wander(0.002), math.Sqrt(2*0.1698), 0.002)

	// A small Gaussian beam has ∫κ²Φ exp(−κ²w²/4) d²κ, with Φ = 0.49 r0^(−5/3) κ^(−11/3).
	const w = 0.15
	gradient := math.Pi * 0.48984 * math.Gamma(1.0/6) * math.Pow(w*w/4, -1.0/6)
	near(t, "a Gaussian beam", kolmogorov(t, 1, 0, Beam{w}).Wander(0.002), math.Sqrt(gradient)/(2*math.Pi), 0.005)
	near(t, "its transfer function", Beam{w}.Transfer(w), math.Exp(-0.5), 1e-4)
}

// Weak tilt alone gives I = 1 − a₂² − a₃², whose variance is 4σ⁴, with σ² = 0.449 (D/r0)^(5/3).
func TestWeakScintillation(t *testing.T) {
	const dOverR0 = 0.05
	s, err := kolmogorov(t, dOverR0, 0, Beam{}).Scintillation()
	if err != nil {
		t.Fatal(err)
	}
	near(t, "the index", s.Index, 4*math.Pow(0.449*math.Pow(dOverR0, 5.0/3), 2), 3*math.Sqrt(8.0/SimulatedScreens))
}

func TestMeanCorrelation(t *testing.T) {
	near(t, "independent screens", Correlation(Independent).Mean(1000), 1e-3, 1e-12)
	near(t, "still air", kolmogorov(t, 1, 0, Beam{}).TiltCorrelation([]Layer{{Share: 1}}).Mean(1000), 1, 1e-9)
	const n, time = 1e5, 300.0
	exponential := Correlation(func(steps float64) float64 { return math.Exp(-steps / time) })
	near(t, "an exponential", exponential.Mean(n), 2*time/n*(1-time/n), 1e-3)
}
