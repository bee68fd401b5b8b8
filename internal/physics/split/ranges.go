package split

import "math"

// Range is the part of a spectrum between two edges κc, in rad a pixel.
type Range struct {
	Lower, Upper float64
	// Spacing is that of the grid on which it is drawn, in pixels.
	Spacing float64
}

// Share returns how much of the power at κ belongs to the range.
func (r Range) Share(kappa float64) float64 { return lowPass(kappa, r.Upper) - lowPass(kappa, r.Lower) }

// Reaches reports whether Share is above about 1e-8 at κ. It is far quicker.
func (r Range) Reaches(kappa float64) bool { return kappa > r.Lower/10 && kappa < filterEnd*r.Upper }

// Octaves divides a band into ranges that span about a factor of two, finest
// first. All above 1 rad a pixel stays together.
func (r Range) Octaves() (octaves []Range) {
	for cut := min(r.Upper/2, 1); cut > 1.2*r.Lower; cut /= 2 {
		octaves = append(octaves, Range{cut, r.Upper, r.Spacing})
		r.Upper = cut
	}
	return append(octaves, r)
}

// meanEdge is the multiple of κc at which lowPass falls, as a geometric mean.
const meanEdge = 1.0294

// Lifetime returns how long the eddies in the middle of a range live, as a
// multiple of the lifetime of those with a given wavelength in pixels. By
// Kolmogorov's scaling it goes as the wavelength to the power 2/3.
func (r Range) Lifetime(wavelength float64) float64 {
	middle := meanEdge * math.Sqrt(r.Lower*min(r.Upper, math.Pi))
	return math.Pow(2*math.Pi/middle/wavelength, 2.0/3)
}
