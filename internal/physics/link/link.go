// Package link describes an optical path through Kolmogorov turbulence, stands
// a few thin planes in for it, and scales those to an optical table.
//
// Lengths are in metres. Positions run from the transmitter. s is the distance
// from the telescope, which is the receiver, or on an uplink the transmitter.
package link

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/integrate/quad"
)

// maxLength, in m, reaches past the Moon.
const maxLength = 1e9

// A Link is a path at one wavelength.
type Link struct {
	Wavelength, Length float64
	// Uplink says that the transmitter is on the ground, and the receiver above.
	Uplink bool
	// HasWinds says that the profile gave the wind along the path.
	HasWinds bool

	isLayered bool
	// slices is the path cut so finely that sums over it are its integrals,
	// in order of rising s.
	slices []slice
}

// A slice is a thin piece of the path.
type slice struct {
	s, thickness float64
	strength     float64 // ∫Cn² ds, in m^(1/3)
	wind         Wind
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
	l := &Link{Wavelength: wavelength, Length: length, Uplink: cn2.uplink, HasWinds: cn2.wind != nil || cn2.layersHaveWinds, isLayered: cn2.layers != nil}
	if l.isLayered {
		l.slices = sliceLayers(cn2, length)
	} else {
		l.slices = cut(cn2, length)
	}
	if cn2.wind != nil {
		for i, p := range l.slices {
			l.slices[i].wind = cn2.wind(cn2.argument(p.s, length))
		}
	}
	return l, nil
}

// argument turns s into the profile's own x, and x back into s.
func (p Profile) argument(s, length float64) float64 {
	if p.slant {
		return s
	}
	return length - s
}

// ScaleTo multiplies the turbulence all along the path so that it has that r0.
func (l *Link) ScaleTo(r0 float64) {
	var total float64
	for _, p := range l.slices {
		total += p.strength
	}
	for i := range l.slices {
		l.slices[i].strength *= strengthOf(r0, l.Wavelength) / total
	}
}

// strengthOf returns the ∫Cn² ds that has a Fried parameter.
func strengthOf(r0, wavelength float64) float64 {
	k := 2 * math.Pi / wavelength
	return math.Pow(r0, -5.0/3) / (friedConstant * k * k)
}

// plane returns the plane that a slice is.
func (l *Link) plane(p slice) Plane {
	k := 2 * math.Pi / l.Wavelength
	return Plane{Position: l.position(p.s), R0: math.Pow(friedConstant*k*k*p.strength, -0.6)}
}

func (l *Link) position(s float64) float64 {
	if l.Uplink {
		return s
	}
	return l.Length - s
}

// Stack returns the path with some planes in place of its turbulence.
func (l *Link) Stack(planes []Plane) Stack {
	return Stack{Wavelength: l.Wavelength, Length: l.Length, Uplink: l.Uplink, Planes: planes}
}

// Whole returns the path as so many planes that their figures are its own.
func (l *Link) Whole() Stack {
	planes := make([]Plane, len(l.slices))
	for i, p := range l.slices {
		planes[i] = l.plane(p)
	}
	return l.Stack(planes)
}

// cut lays Gauss-Legendre nodes on panels that end at the profile's knots, and
// that shrink toward the telescope, where s^(5/6) and a ground layer change fast.
func cut(cn2 Profile, length float64) []slice {
	const (
		panels = 1680 // divisible by 1 to 8, so that a uniform path splits evenly
		order  = 3
	)
	depth := length
	argument := func(s float64) float64 { return cn2.argument(s, length) }
	if cn2.slant {
		depth = min(length, cn2.extent)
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
				out = append(out, slice{s: s, thickness: thickness, strength: strength})
			}
		}
	}
	return out
}
