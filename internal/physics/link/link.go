// Package link describes an optical path through Kolmogorov turbulence, stands
// a few thin planes in for it, and scales those to an optical table.
//
// Lengths are in metres. Positions run from the transmitter; s is the distance
// that is left to the receiver.
package link

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/integrate/quad"
)

// Constants of a plane wave in Kolmogorov turbulence, where Φn = 0.033005 Cn² κ^(−11/3).
const (
	friedConstant       = 0.423363 // r0^(−5/3) = friedConstant · k² ∫Cn² ds
	rytovConstant       = 2.252630 // σR² = rytovConstant · k^(7/6) ∫Cn² s^(5/6) ds
	isoplanaticConstant = 2.914379 // θ0^(−5/3) = isoplanaticConstant · k² ∫Cn² s^(5/3) ds
)

// maxLength, in m, reaches past the Moon.
const maxLength = 1e9

// A Link is a path at one wavelength.
type Link struct {
	Wavelength, Length float64
	// slices is the path cut so finely that sums over it are its integrals,
	// in order of rising s.
	slices []slice
}

// A slice is a thin piece of the path.
type slice struct {
	s, thickness float64
	strength     float64 // ∫Cn² ds, in m^(1/3)
}

// New returns the link with the given profile. A length of 0 takes as much as
// the profile describes.
func New(wavelength, length float64, cn2 Profile) (*Link, error) {
	if length == 0 {
		length = cn2.extent
	}
	switch {
	case !(wavelength >= 1e-9 && wavelength <= 1):
		return nil, fmt.Errorf("the wavelength is %g m; give it with its unit, such as \"1550 nm\"", wavelength)
	case length == 0:
		return nil, errors.New("a constant Cn² needs the path's length, such as \"1 km\"")
	case !(length >= 1e-6 && length <= maxLength):
		return nil, fmt.Errorf("the length is %g m; it must be from 1e-06 to %g m", length, maxLength)
	case !cn2.slant && cn2.extent > 0 && length > cn2.extent*(1+1e-9):
		return nil, fmt.Errorf("the path is %g m long, but its Cn² table ends at %g m; add a row or shorten the path", length, cn2.extent)
	}
	return &Link{Wavelength: wavelength, Length: length, slices: cut(cn2, length)}, nil
}

// cut lays Gauss-Legendre nodes on panels that end at the profile's knots, and
// that shrink toward the receiver, where s^(5/6) and a ground layer change fast.
func cut(cn2 Profile, length float64) []slice {
	const (
		panels = 1680 // divisible by 1 to 8, so that a uniform path splits evenly
		order  = 3
	)
	depth := length
	argument := func(s float64) float64 { return length - s } // its own inverse
	if cn2.slant {
		depth = min(length, cn2.extent)
		argument = func(s float64) float64 { return s }
	}
	var edges []float64
	for i := range panels + 1 {
		edges = append(edges, depth*float64(i)/panels)
	}
	for halvings := 1; halvings <= 16; halvings++ {
		edges = append(edges, math.Ldexp(depth/panels, -halvings))
	}
	for _, x := range cn2.knots {
		if s := argument(x); s > 0 && s < depth {
			edges = append(edges, s)
		}
	}
	slices.Sort(edges)
	edges = slices.Compact(edges)

	nodes, weights := make([]float64, order), make([]float64, order)
	quad.Legendre{}.FixedLocations(nodes, weights, 0, 1)
	slices.Sort(nodes) // the weights are symmetric
	var out []slice
	for i, end := range edges[1:] {
		width := end - edges[i]
		for j, node := range nodes {
			s, thickness := edges[i]+node*width, weights[j]*width
			if strength := cn2.at(argument(s)) * thickness; strength > 0 {
				out = append(out, slice{s, thickness, strength})
			}
		}
	}
	return out
}

// Figures describe the turbulence in a plane wave at the receiver.
type Figures struct {
	R0          float64 // Fried parameter, m; +Inf in vacuum
	Rytov       float64 // Rytov variance: the scintillation index, while that is well below 1
	Isoplanatic float64 // isoplanatic angle seen from the receiver, rad; +Inf in vacuum
}

// Figures returns the figures of the continuous path.
func (l *Link) Figures() Figures { return figures(l.Wavelength, l.slices) }

func figures(wavelength float64, path []slice) Figures {
	var m0, m1, m2 float64
	for _, p := range path {
		t := math.Pow(p.s, 5.0/6)
		m0 += p.strength
		m1 += p.strength * t
		m2 += p.strength * t * t
	}
	k := 2 * math.Pi / wavelength
	return Figures{
		R0:          math.Pow(friedConstant*k*k*m0, -0.6),
		Rytov:       rytovConstant * math.Pow(k, 7.0/6) * m1,
		Isoplanatic: math.Pow(isoplanaticConstant*k*k*m2, -0.6),
	}
}
