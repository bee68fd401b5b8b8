package link

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/slmrun/slmrun/internal/physics/modes"
)

// A Beam is a Gaussian or Laguerre-Gauss beam as it leaves the transmitter.
type Beam struct {
	// Waist is the Gaussian's radius there, at 1/e² of the intensity, in m.
	Waist float64
	// Focus is the distance toward which its wavefront converges, in m. It is
	// negative for a beam that diverges, and 0 for a collimated one.
	Focus float64
	// Charge and RadialIndex are ℓ and p, which are 0 for a Gaussian beam.
	Charge, RadialIndex int
}

// IsGaussian reports whether the beam is the fundamental mode.
func (b Beam) IsGaussian() bool { return b.Charge == 0 && b.RadialIndex == 0 }

// Order returns 2p + |ℓ| + 1.
func (b Beam) Order() float64 { return 2*float64(b.RadialIndex) + math.Abs(float64(b.Charge)) + 1 }

// Growth returns 1 − z/F + iz/zR at a distance z. Its modulus is the beam's
// radius there in waists, and its argument Gouy's phase.
func (b Beam) Growth(wavelength, z float64) complex128 {
	convergence := 0.0
	if b.Focus != 0 {
		convergence = z / b.Focus
	}
	return complex(1-convergence, wavelength*z/(math.Pi*b.Waist*b.Waist))
}

// Radius returns √(2⟨r²⟩) after a vacuum of z: a Gaussian beam's 1/e² radius.
func (b Beam) Radius(wavelength, z float64) float64 {
	return b.Waist * cmplx.Abs(b.Growth(wavelength, z)) * math.Sqrt(b.Order())
}

// BeamFigures describe a beam at the receiver, to first order in Cn².
type BeamFigures struct {
	// Radius is that in vacuum, in m.
	Radius float64
	// Scintillation is the index on the axis. At a small distance r from the axis
	// it is greater by OffAxis·r². Both are those of the Gaussian beam of that waist.
	Scintillation, OffAxis float64
	// Wander is the centroid's rms distance from the axis, in m.
	Wander float64
}

// Beam returns the figures of a beam that is sent through the planes.
//
// A plane at z, with s = L − z and γ = Growth(z)/Growth(L), gives the intensity at
// r the relative variance
//
//	2 ∫Φφ(κ) [exp(−|Im γ| κ²s/k) I0(2 Im γ κr) − Re exp(−iγκ²s/k)] d²κ,
//
// which is Rytov's for a plane wave, where γ = 1. It also turns the beam by its
// phase gradient, averaged over the beam's radius w there:
//
//	⟨r²⟩ = (s/k)² ∫κ² Φφ(κ) exp(−κ²w²/4) d²κ.
func (s Stack) Beam(b Beam) BeamFigures {
	k, atReceiver := 2*math.Pi/s.Wavelength, b.Growth(s.Wavelength, s.Length)
	f := BeamFigures{Radius: b.Radius(s.Wavelength, s.Length)}
	var wander2 float64
	for _, p := range s.Planes {
		lever := (s.Length - p.Position) / k
		if lever <= 0 {
			continue
		}
		spectrum := phaseConstant * math.Pow(p.R0, -5.0/3)
		growth := b.Growth(s.Wavelength, p.Position)
		gamma := growth / atReceiver
		blur := math.Abs(imag(gamma))
		f.Scintillation += axisIndex(spectrum, lever, gamma)
		f.OffAxis += 2 * math.Pi * spectrum * math.Gamma(1.0/6) * math.Pow(blur, 11.0/6) * math.Pow(lever, -1.0/6)
		wander2 += lever * lever * spectrum * math.Pi * math.Gamma(1.0/6) / math.Cbrt(b.Waist*cmplx.Abs(growth)/2)
	}
	f.Wander = math.Sqrt(wander2 * b.wanderShare())
	return f
}

// wanderShare returns the beam's ⟨r²⟩ over the Gaussian beam's. Its intensity has
// the transform L_p(x) L_(p+|ℓ|)(x) e^(−x), with x = κ²w²/8, whose square is
// integrated against x^(−5/6), here in u = x^(1/6).
func (b Beam) wanderShare() float64 {
	if b.IsGaussian() {
		return 1
	}
	// The mode without a charge is L_p(x) e^(−x/2) at x = 2r².
	inner, outer := modes.LaguerreGauss(0, b.RadialIndex), modes.LaguerreGauss(0, b.RadialIndex+max(b.Charge, -b.Charge))
	sum := quad.Fixed(func(u float64) float64 {
		r := u * u * u / math.Sqrt2
		return 6 * math.Pow(real(inner(r, 0)*outer(r, 0)), 2)
	}, 0, math.Pow(4*b.Order()+20, 1.0/6), 500, nil, 0)
	return sum * math.Pow(2, 1.0/6) / math.Gamma(1.0/6)
}

// axisIndex is Beam's first integral at r = 0, for Φφ = spectrum·κ^(−11/3) and lever = s/k.
func axisIndex(spectrum, lever float64, gamma complex128) float64 {
	if gamma == 0 {
		return 0
	}
	shape := real(cmplx.Pow(1i*gamma, 5.0/6)) - math.Pow(math.Abs(imag(gamma)), 5.0/6)
	return -2 * math.Pi * math.Gamma(-5.0/6) * spectrum * math.Pow(lever, 5.0/6) * max(shape, 0)
}

// pointSourceIndex returns the scintillation index of a spherical wave, whose γ is z/L.
func (s Stack) pointSourceIndex() (index float64) {
	for _, p := range s.Planes {
		if lever := (s.Length - p.Position) * s.Wavelength / (2 * math.Pi); lever > 0 {
			index += axisIndex(phaseConstant*math.Pow(p.R0, -5.0/3), lever, complex(p.Position/s.Length, 0))
		}
	}
	return index
}

// WanderScintillation returns the index on the axis that comes from the beam's
// wander alone. It is of second order in Cn², so Scintillation lacks it, and fast
// tracking removes it. For exp(−2r²/w²) with a Gaussian r it is q²/(1 + 2q),
// where q = 2⟨r²⟩/w².
func (f BeamFigures) WanderScintillation() float64 {
	q := 2 * f.Wander * f.Wander / (f.Radius * f.Radius)
	return q * q / (1 + 2*q)
}
