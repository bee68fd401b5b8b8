package theory

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"
)

// A Beam lights the aperture: evenly, or as a centred Gaussian.
type Beam struct {
	// Radius is that of the intensity's 1/e², and 0 for even light.
	Radius float64
}

// falloff is a in the intensity exp(−a r²).
func (b Beam) falloff() float64 {
	if b.Radius == 0 {
		return 0
	}
	return 2 / (b.Radius * b.Radius)
}

func (b Beam) amplitude(x, y float64) float64 { return math.Exp(-b.falloff() * (x*x + y*y) / 2) }

// Transfer returns the optical transfer function without turbulence or aberration:
// the overlap of the aperture's field with itself at a lag, over that at none.
func (b Beam) Transfer(lag float64) float64 {
	if lag >= 1 {
		return 0
	}
	return b.overlap(lag) / b.overlap(0)
}

// overlap integrates over a quarter of the lens that two discs share, in strips
// across the lag that end on the rim at the angle θ.
func (b Beam) overlap(lag float64) float64 {
	a := b.falloff()
	return quad.Fixed(func(theta float64) float64 {
		x, halfHeight := (math.Cos(theta)-lag)/2, math.Sin(theta)/2
		strip := halfHeight
		if a > 0 {
			strip = math.Erf(math.Sqrt(a)*halfHeight) * math.Sqrt(math.Pi/a) / 2
		}
		return strip * math.Exp(-a*(x*x+lag*lag/4)) * halfHeight
	}, 0, math.Acos(lag), 24, nil, 0)
}
