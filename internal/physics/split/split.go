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

// Band returns the range of one of the Fourier bands, from 0 for the finest.
func (p *Plan) Band(band int) Range {
	if band == 0 {
		return Range{p.lowerEdge(0), math.Inf(1), 1}
	}
	return Range{p.lowerEdge(band), p.lowerEdge(band - 1), float64(spacing(band))}
}

// mostLowBands reaches eddies some 10⁸ apertures wide.
const mostLowBands = 14

// LowBands divides the Zernike part too into bands, on ever coarser grids, until
// what is left holds a millionth of its tilt. It also returns the variance that
// this rest gives the phase gradient along one axis.
func (p *Plan) LowBands() (bands []Range, slopeBelow float64) {
	edge := p.Edge
	whole := p.slopeBelow(edge)
	for slopeBelow = whole; slopeBelow > 1e-6*whole && len(bands) < mostLowBands; slopeBelow = p.slopeBelow(edge) {
		bands = append(bands, Range{edge / 4, edge, 1 / edge})
		edge /= 4
	}
	return bands, slopeBelow
}

// filterEnd is the multiple of an edge beyond which lowPass lets nothing through.
const filterEnd = 2.3

func (p *Plan) slopeBelow(edge float64) float64 {
	return spectral.Density(func(kappa float64) float64 { return p.density(kappa) * lowPass(kappa, edge) }).SlopeBelow(filterEnd * edge)
}

// Slope returns the variance that a range with a finite upper edge gives the
// phase gradient along one axis.
func (p *Plan) Slope(r Range) float64 {
	return spectral.Density(func(kappa float64) float64 { return p.density(kappa) * r.Share(kappa) }).SlopeBetween(r.Lower/20, filterEnd*r.Upper)
}

// Amplitudes returns a range on a periodic grid of n samples. At a spacing of 1
// these are the pixels; at any other, coefficients of cubic B-splines.
func (p *Plan) Amplitudes(r Range, n int) *Amplitudes {
	folded := &aliases{}
	if math.IsInf(r.Upper, 1) {
		folded = newAliases(p.density)
	}
	s := r.Spacing
	a := Sample(n, func(u, v float64) (density float64) {
		kappa := math.Hypot(u, v) / s
		if share := r.Share(kappa); share > 0 {
			density = p.density(kappa) * share
		}
		if s == 1 {
			return density + folded.at(u, v)
		}
		response := splineResponse(u) * splineResponse(v)
		return density / (s * s * response * response)
	})
	a.spacing = s
	return a
}
