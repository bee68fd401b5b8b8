package screens

import (
	"cmp"
	"fmt"
	"math"
)

// Oceanic is the Nikishovs' spectrum of sea water, scaled to be Kolmogorov's
// of the same r0 at large scales:
//
//	Φ = Φ_Kol·[1 + C1(κl0)^(2/3)]·[ω²e^(−A_T δ) + e^(−A_S δ) − 2ωe^(−A_TS δ)]/(1−ω)²,
//	δ = 1.5·C1²(κl0)^(4/3) + C1³(κl0)².
type Oceanic struct {
	R0 float64
	// InnerScale is l0. Left 0, it is 1 mm.
	InnerScale float64
	// Omega weighs temperature against salinity: 0 is salinity alone, −1 is
	// typical, and far below that temperature dominates.
	Omega float64
}

const (
	oceanC0, oceanC1 = 0.72, 2.35
	// Each A is C0/(C1²·Pr), with Prandtl numbers of 7 and 700.
	temperatureDecay = oceanC0 / (oceanC1 * oceanC1 * 7)
	salinityDecay    = oceanC0 / (oceanC1 * oceanC1 * 700)
)

// Density returns Φ(κ).
func (o Oceanic) Density(kappa float64) float64 { return o.density()(kappa) }

func (o Oceanic) density() func(kappa float64) float64 {
	kolmogorov, inner := PowerLaw{R0: o.R0}.density(), cmp.Or(o.InnerScale, 1e-3)
	return func(kappa float64) float64 {
		bump := oceanC1 * math.Cbrt(kappa*kappa*inner*inner)
		delta := bump * bump * (1.5 + bump)
		// A_TS is the mean of the other two, which makes the bracket a square.
		mixture := (math.Exp(-salinityDecay*delta/2) - o.Omega*math.Exp(-temperatureDecay*delta/2)) / (1 - o.Omega)
		return kolmogorov(kappa) * (1 + bump) * mixture * mixture
	}
}

func (o Oceanic) check() error {
	if !(o.Omega <= 0) || math.IsInf(o.Omega, -1) {
		return fmt.Errorf("omega must be finite and not positive, not %g", o.Omega)
	}
	return PowerLaw{R0: o.R0, InnerScale: o.InnerScale}.check()
}
