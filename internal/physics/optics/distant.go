package optics

import (
	"fmt"
	"math"
	"math/cmplx"

	"github.com/slmrun/slmrun/internal/compute/kernels"
	"github.com/slmrun/slmrun/internal/compute/parallel"
	"github.com/slmrun/slmrun/internal/physics/link"
)

// IsDistant reports whether a beam's last leg is too long for the grid,
// as it is to a satellite. The receiver's field then has pixels of its own,
// ReceiverPitch apart, and its phase counts from a sphere round the transmitter.
// The screens have no guard band, so the beam must stay within the aperture as
// far as the last plane.
func (c Config) IsDistant() bool {
	return c.isUplinkToAfar() || !c.Beam.isPlane() && !c.fitsGrid() && c.lastLegIsLong()
}

func (c Config) isUplinkToAfar() bool { return c.Uplink && c.lastLegIsLong() }

// lastLegIsLong reports whether Fresnel's integral over the last leg can be
// summed over the grid's pixels. That sum repeats every λz/pitch.
func (c Config) lastLegIsLong() bool {
	side := float64(c.Pixels) + 2*c.ToLastPlane().neededGuard()
	return len(c.Planes) > 0 && c.lastLegArea()/(c.Pitch*c.Pitch) >= 4*side
}

// lastLegArea returns λz of the last leg, in m².
func (c Config) lastLegArea() float64 { return c.Wavelength * (c.Length - c.ToLastPlane().Length) }

// ReceiverPitch returns the distance between the pixels of the received field, in
// m. At a distant receiver they span six radii of the scattered beam, or as much
// as the grid's pixels can light.
func (c Config) ReceiverPitch() float64 {
	if !c.IsDistant() {
		return c.Pitch
	}
	width := 0.75 * c.lastLegArea() / c.Pitch
	if c.Beam.hasWaist() {
		width = min(width, 6*math.Hypot(c.Beam.Mode().Radius(c.Wavelength, c.Length), c.spread()))
	}
	return max(width/float64(c.Pixels), c.Pitch)
}

// ClippedBeam says that a beam to a distant receiver outgrows the aperture before
// the last plane, or returns "".
func (c Config) ClippedBeam() string {
	const radii = 4 // a circle so wide holds all but 0.03 % of a Gaussian beam
	if !c.IsDistant() || !c.Beam.hasWaist() {
		return ""
	}
	radius := c.Beam.Mode().Radius(c.Wavelength, c.ToLastPlane().Length)
	if radii*radius <= float64(c.Pixels)*c.Pitch {
		return ""
	}
	return fmt.Sprintf("the beam's radius is %s at the last plane, whose screen ends at the aperture's rim; raise turbulence.diameter to %s",
		link.FormatLength(radius), link.FormatLength(radii*radius))
}

// A distantLeg sums Fresnel's integral, u(x) = ∫u(ξ) exp(iπ(x − ξ)²/λz) dξ/√(iλz),
// along the rows and then along the columns.
type distantLeg struct {
	d, side int
	// The kernel has a row of side values for each of the receiver's d pixels, and
	// so has the field between the two passes.
	kernelRe, kernelIm, halfRe, halfIm []float32
}

func newDistantLeg(c Config, g *grid) *distantLeg {
	d, side := c.Pixels, g.side
	l := &distantLeg{d, side, make([]float32, d*side), make([]float32, d*side), make([]float32, d*side), make([]float32, d*side)}
	area, pitch := c.lastLegArea(), c.ReceiverPitch()
	for i := range d {
		x := (float64(i) - float64(d-1)/2) * pitch
		for j := range side {
			xi := (float64(j) - float64(side-1)/2) * c.Pitch
			phase := math.Pi * ((x-xi)*(x-xi)/area - x*x/(c.Wavelength*c.Length) - 0.25)
			k := cmplx.Rect(c.Pitch/math.Sqrt(area), phase)
			l.kernelRe[i*side+j], l.kernelIm[i*side+j] = float32(real(k)), float32(imag(k))
		}
	}
	return l
}

// carry puts the receiver's d×d field in dst.
func (l *distantLeg) carry(dst []complex64, g *grid) {
	parallel.For(l.d, func(x int) {
		for row := range l.side {
			u := l.sum(x, g.re[row*g.n:], g.im[row*g.n:])
			l.halfRe[x*l.side+row], l.halfIm[x*l.side+row] = flush(real(u)), flush(imag(u))
		}
		for y := range l.d {
			dst[y*l.d+x] = l.sum(y, l.halfRe[x*l.side:], l.halfIm[x*l.side:])
		}
	})
}

// sum returns the integral of one line of the grid, for one pixel of the receiver.
func (l *distantLeg) sum(pixel int, re, im []float32) complex64 {
	c, s := l.kernelRe[pixel*l.side:][:l.side], l.kernelIm[pixel*l.side:][:l.side]
	return complex64(complex(kernels.Dot(c, re)-kernels.Dot(s, im), kernels.Dot(c, im)+kernels.Dot(s, re)))
}
