// Package modes holds the transverse modes of structured light, and the ways to
// write one on a panel that cannot change an amplitude.
//
// [Parse] turns a formula such as "LG(l=1) + i*LG(l=-1)" into a [Mode]. Sampling
// that on an aperture's pixels gives a [Field], a transmit and a receive field
// make a [Pair], and an [Encoder] turns the pair and a phase into a hologram.
//
// x runs toward higher columns and y toward higher rows, both from the axis.
package modes

import "math"

// A Shape gives a collimated beam's field at x, y, in waists. Every shape in this
// package has the power of the Gaussian exp(−r²), which is π/2.
type Shape func(x, y float64) complex128

// farTail, in waists squared, is where every shape is 0 to far below rounding,
// and before any polynomial of an allowed order overflows.
const farTail = 600

// LaguerreGauss returns the mode of charge l and radial index p,
// √(p!/(p+|l|)!) (√2 r)^|l| L_p^|l|(2r²) exp(−r²) exp(ilθ).
func LaguerreGauss(l, p int) Shape {
	charge := max(l, -l)
	m := float64(charge)
	norm := math.Exp((logFactorial(p) - logFactorial(p+charge)) / 2)
	return func(x, y float64) complex128 {
		r2 := x*x + y*y
		if r2 > farTail {
			return 0
		}
		previous, laguerre := 0.0, 1.0
		for i := range p {
			k := float64(i)
			previous, laguerre = laguerre, ((2*k+1+m-2*r2)*laguerre-(k+m)*previous)/(k+1)
		}
		return complex(norm*laguerre*math.Exp(-r2), 0) * vortex(math.Sqrt2*x, math.Sqrt2*y, l)
	}
}

// HermiteGauss returns the mode with m nodes along a row and n down a column,
// H_m(√2 x) H_n(√2 y) exp(−r²) / √(2^(m+n) m! n!).
func HermiteGauss(m, n int) Shape {
	along, down := hermite(m), hermite(n)
	return func(x, y float64) complex128 {
		r2 := x*x + y*y
		if r2 > farTail {
			return 0
		}
		return complex(along(x)*down(y)*math.Exp(-r2), 0)
	}
}

// hermite returns H_n(√2 x)/√(2^n n!), by its three-term recurrence.
func hermite(n int) func(x float64) float64 {
	steps := make([][2]float64, n)
	for i := range steps {
		k := float64(i)
		steps[i] = [2]float64{2 / math.Sqrt(k+1), math.Sqrt(k / (k + 1))}
	}
	return func(x float64) float64 {
		previous, value := 0.0, 1.0
		for _, step := range steps {
			previous, value = value, step[0]*x*value-step[1]*previous
		}
		return value
	}
}

// BesselGauss returns J_|l|(kr) exp(−r²) exp(ilθ), scaled to the common power.
// k is the radial wavenumber in radians a waist.
func BesselGauss(l int, k float64) Shape {
	radial := func(r float64) float64 { return math.Jn(max(l, -l), k*r) * math.Exp(-r*r) }
	const step, steps = 1.0 / 2048, 12 * 2048
	power := 0.0
	for i := range steps {
		r := (float64(i) + 0.5) * step
		amplitude := radial(r)
		power += amplitude * amplitude * 2 * math.Pi * r * step
	}
	norm := math.Sqrt(math.Pi / 2 / power)
	return func(x, y float64) complex128 {
		r := math.Sqrt(x*x + y*y)
		if r == 0 {
			return complex(norm*radial(0), 0)
		}
		return complex(norm*radial(r), 0) * vortex(x/r, y/r, l)
	}
}

// vortex returns r^|l| exp(ilθ), by repeated squaring.
func vortex(x, y float64, l int) complex128 {
	if l < 0 {
		l, y = -l, -y
	}
	power := complex(1, 0)
	for z := complex(x, y); l > 0; l, z = l/2, z*z {
		if l%2 == 1 {
			power *= z
		}
	}
	return power
}

func logFactorial(n int) float64 {
	value, _ := math.Lgamma(float64(n) + 1)
	return value
}

// A Mode is a sum of shapes, or the plane wave.
type Mode struct {
	terms []term // none for the plane wave
}

type term struct {
	weight complex128
	shape  Shape
	// radius, in waists, holds all but a negligible part of the shape's power.
	radius float64
}

// IsPlane reports whether the mode fills the aperture evenly, and so has no waist.
func (m Mode) IsPlane() bool { return len(m.terms) == 0 }

// At returns the field at x, y, in waists.
func (m Mode) At(x, y float64) complex128 {
	if m.IsPlane() {
		return 1
	}
	var sum complex128
	var size float64
	for _, t := range m.terms {
		u := t.weight * t.shape(x, y)
		sum, size = sum+u, size+abs2(u)
	}
	// Where the terms cancel, the phase of what is left would be rounding error,
	// which differs between processors.
	if abs2(sum) < 1e-20*size {
		return 0
	}
	return sum
}

// ShareBeyond returns the share of the mode's power that lies further from the
// axis than a radius, in waists. It is 0 for the plane wave.
func (m Mode) ShareBeyond(radius float64) float64 {
	reach := 0.0
	for _, t := range m.terms {
		reach = max(reach, t.radius)
	}
	if reach <= radius {
		return 0
	}
	beyond := m.powerBetween(radius, reach)
	return beyond / (beyond + m.powerBetween(0, radius))
}

// powerBetween integrates over a ring by the midpoint rule, up to a constant factor.
func (m Mode) powerBetween(inner, outer float64) (power float64) {
	const radii, angles = 128, 61 // a prime, so that no petal pattern keeps in step
	step := (outer - inner) / radii
	for j := range angles {
		sin, cos := math.Sincos(2 * math.Pi * (float64(j) + 0.5) / angles)
		for i := range radii {
			r := inner + (float64(i)+0.5)*step
			power += abs2(m.At(r*cos, r*sin)) * r * step
		}
	}
	return power
}

func abs2(u complex128) float64 { return real(u)*real(u) + imag(u)*imag(u) }
