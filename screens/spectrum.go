package screens

import (
	"cmp"
	"fmt"
	"math"
)

// Spectrum is an isotropic power spectrum of phase.
type Spectrum interface {
	// Density returns Φ in rad² m² at κ > 0 in rad/m, scaled so that the phase
	// variance is ∫Φ d²κ. It is called from several goroutines.
	Density(kappa float64) float64
}

// SpectrumFunc makes any function a Spectrum.
type SpectrumFunc func(kappa float64) float64

// Density calls f.
func (f SpectrumFunc) Density(kappa float64) float64 { return f(kappa) }

const kolmogorovAlpha = 5.0 / 3

// PowerLaw is Kolmogorov's spectrum and its relatives:
//
//	Φ = C·r0^−α·(κ² + κ0²)^(−1−α/2)·exp(−κ²/κm²),  κ0 = 2π/L0,  κm = 5.4727/l0.
//
// C is such that without the two scales D(r) = 2[(8/α)Γ(2/α)]^(α/2)·(r/r0)^α,
// which keeps the meaning of r0 at every α.
type PowerLaw struct {
	R0 float64
	// Alpha is above 0 and at most 2, which is pure tilt, and with an outer scale
	// next to nothing. Left 0, it is 5/3.
	Alpha float64
	// OuterScale is von Kármán's L0, and InnerScale is Tatarskii's l0. Left 0,
	// there is none.
	OuterScale, InnerScale float64
}

// innerCutoff is κm·l0.
var innerCutoff = math.Pow(math.Sqrt(3)*math.Gamma(8.0/3)/(8*math.Pi), -0.75)

// Density returns Φ(κ).
func (p PowerLaw) Density(kappa float64) float64 { return p.density()(kappa) }

// density works the constants out once.
func (p PowerLaw) density() func(kappa float64) float64 {
	// α = 2 is a limit, in which C vanishes and the tilt's integral diverges.
	alpha := min(cmp.Or(p.Alpha, kolmogorovAlpha), 2-1e-9)
	logGamma, _ := math.Lgamma(2 / alpha)
	structure := 2 * math.Exp(alpha/2*(math.Log(8/alpha)+logGamma))
	strength := structure * math.Gamma(1+alpha/2) * alpha / (math.Pow(2, 2-alpha) * math.Pi * math.Gamma(1-alpha/2))
	strength *= math.Pow(p.R0, -alpha)
	outer, inner := 2*math.Pi/cmp.Or(p.OuterScale, math.Inf(1)), p.InnerScale/innerCutoff
	return func(kappa float64) float64 {
		square := kappa*kappa + outer*outer
		// Dividing the whole power out keeps the digits that α near 2 depends on.
		return strength / (square * square) * math.Exp((1-alpha/2)*math.Log(square)-kappa*kappa*inner*inner)
	}
}

func (p PowerLaw) check() error {
	finiteOuter := p.OuterScale != 0 && !math.IsInf(p.OuterScale, 1)
	switch {
	case !(p.Alpha >= 0 && p.Alpha <= 2):
		return fmt.Errorf("alpha must be above 0 and at most 2, not %g", p.Alpha)
	case p.Alpha > 0 && p.Alpha < 1e-3:
		return fmt.Errorf("alpha %g is white noise of nearly infinite variance; the least is 0.001", p.Alpha)
	case !(p.OuterScale >= 0):
		return fmt.Errorf("the outer scale must be positive, not %g m", p.OuterScale)
	case !(p.InnerScale >= 0) || math.IsInf(p.InnerScale, 1):
		return fmt.Errorf("the inner scale must be finite and not negative, not %g m", p.InnerScale)
	case finiteOuter && p.InnerScale >= p.OuterScale:
		return fmt.Errorf("the inner scale, %g m, must be below the outer scale, %g m", p.InnerScale, p.OuterScale)
	}
	return checkLength("r0", p.R0)
}

func checkLength(name string, metres float64) error {
	if !(metres > 0) || math.IsInf(metres, 1) {
		return fmt.Errorf("%s must be a positive, finite length, not %g m", name, metres)
	}
	return nil
}
