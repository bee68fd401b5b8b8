// Package split divides a spectrum among the parts of a hybrid screen: a few
// Zernike modes for the largest eddies, and Fourier bands on grids of 1, 4,
// 16… pixels for the rest. The parts share no power, so they are independent
// and their sum has the whole spectrum. Lengths are in pixels.
package split

import (
	"math"

	"github.com/slmrun/slmrun/internal/physics/spectral"
	"github.com/slmrun/slmrun/internal/physics/zernike"
)

// Reach is how far, in its own samples, a band's kernel extends. Every band
// ends at a quarter of a radian a sample or above, which keeps it this short.
const Reach = 32

// edges holds κc·R for each highest radial order: as high as leaves those modes
// able to hold everything below it.
var edges = [...]float64{1: 0.02, 2: 0.25, 3: 0.8, 4: 1.4, 5: 2.2}

// Plan is the division of one spectrum over one aperture.
type Plan struct {
	// Modes is the last mode of the Zernike part, which ends a radial order.
	Modes int
	// Edge is the κc between the Zernike part and the bands.
	Edge  float64
	Bands int

	density spectral.Density
}

// New divides a spectrum over a disc d pixels across. The Zernike part takes
// the whole radial orders within the given number of modes, from 1 to 5.
func New(density spectral.Density, d, modes int) *Plan {
	order := min(max(zernike.Order(modes+1)-1, 1), len(edges)-1)
	p := &Plan{Modes: zernike.Count(order), Edge: edges[order] / (float64(d) / 2), Bands: 1, density: density}
	for p.lowerEdge(p.Bands-1) > p.Edge {
		p.Bands++
	}
	return p
}

func spacing(band int) int { return 1 << (2 * band) }

func (p *Plan) lowerEdge(band int) float64 { return max(1/float64(spacing(band+1)), p.Edge) }

// lowPass is 1 − H, where H = (1 − exp(−(κ/κc)⁴))².
func lowPass(kappa, edge float64) float64 {
	x := kappa * kappa / (edge * edge)
	e := math.Exp(-x * x)
	return e * (2 - e)
}

// Low is the spectrum of the Zernike part.
func (p *Plan) Low(kappa float64) float64 { return p.density(kappa) * lowPass(kappa, p.Edge) }

// Amplitudes returns a band on a periodic grid of n samples. For the finest
// these are the pixels; for the others, coefficients of cubic B-splines.
func (p *Plan) Amplitudes(band, n int) *Amplitudes {
	edge := p.lowerEdge(band)
	if band == 0 {
		folded := newAliases(p.density)
		return Sample(n, func(u, v float64) float64 {
			kappa := math.Hypot(u, v)
			if kappa == 0 {
				return folded.at(0, 0)
			}
			return p.density(kappa)*(1-lowPass(kappa, edge)) + folded.at(u, v)
		})
	}
	s, top := float64(spacing(band)), p.lowerEdge(band-1)
	return Sample(n, func(u, v float64) float64 {
		kappa := math.Hypot(u, v) / s
		share := lowPass(kappa, top) - lowPass(kappa, edge)
		if share <= 0 {
			return 0
		}
		response := splineResponse(u) * splineResponse(v)
		return p.density(kappa) * share / (s * s * response * response)
	})
}
