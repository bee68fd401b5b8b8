// Package strehl gives the long-exposure Strehl ratio of an evenly lit circular
// aperture (Fried 1966), and the strength of turbulence that has a given ratio.
package strehl

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/slmrun/slmrun/internal/compute/bisect"
)

// Kolmogorov returns the ratio for Kolmogorov turbulence of strength D/r0.
func Kolmogorov(dOverR0 float64) float64 {
	return New(func(u float64) float64 { return 6.883877 * math.Pow(u*dOverR0, 5.0/3) }).Ratio(1)
}

// An Integral is the volume under the long exposure's transfer function, over
// that under the aperture's own:
//
//	S = (16/π) ∫₀¹ u [arccos u − u √(1 − u²)] exp(−D(u)/2) du,
//
// where D(u) is the structure function at a lag of u diameters.
type Integral struct{ weights, structure []float64 }

// New samples a structure function, in rad², at lags from 0 to 1 diameter.
func New(structure func(u float64) float64) Integral {
	const octaves, order = 16, 8
	var s Integral
	add := func(u, du float64) {
		s.weights = append(s.weights, 16/math.Pi*u*(math.Acos(u)-u*math.Sqrt(1-u*u))*du)
		s.structure = append(s.structure, structure(u))
	}
	// Strong turbulence leaves only short lags, so each octave of them has a rule of its own.
	nodes, weights := make([]float64, order), make([]float64, order)
	for octave := 1; octave <= octaves; octave++ {
		top := math.Ldexp(1, -octave)
		bottom := top / 2
		if octave == octaves {
			bottom = 0
		}
		quad.Legendre{}.FixedLocations(nodes, weights, bottom, top)
		for i, u := range nodes {
			add(u, weights[i])
		}
	}
	// The transfer function ends as (1 − u)^(3/2), which is smooth in θ = arccos u.
	nodes, weights = make([]float64, 2*order), make([]float64, 2*order)
	quad.Legendre{}.FixedLocations(nodes, weights, 0, math.Pi/3)
	for i, theta := range nodes {
		add(math.Cos(theta), math.Sin(theta)*weights[i])
	}
	return s
}

// Ratio returns the Strehl ratio with the structure function multiplied by factor.
func (s Integral) Ratio(factor float64) (ratio float64) {
	for i, weight := range s.weights {
		ratio += weight * math.Exp(-factor*s.structure[i]/2)
	}
	return ratio
}

// Factor is the inverse of Ratio, for a ratio between 0 and 1.
func (s Integral) Factor(ratio float64) float64 {
	return bisect.Log(-100, 100, 60, func(factor float64) bool { return s.Ratio(factor) > ratio })
}
