package optics

import (
	"fmt"
	"math"
	"math/cmplx"
)

// A Kind is a shape of beam.
type Kind string

// The kinds of beam. The empty kind is a plane wave.
const (
	PlaneWave     Kind = "plane"
	Gaussian      Kind = "gaussian"
	LaguerreGauss Kind = "laguerre_gauss"
)

// maxModeIndex bounds a Laguerre-Gauss beam's charge and radial index.
const maxModeIndex = 50

// A Beam is the light at the transmitter, collimated and on the axis. A plane
// wave has amplitude 1 and no edge, a Gaussian beam has amplitude 1 on the axis,
// and a Laguerre-Gauss beam has the power of the Gaussian beam of its waist.
type Beam struct {
	Kind  Kind
	Waist float64 // w0, the Gaussian's radius at 1/e² of the intensity, m
	// Charge ℓ and RadialIndex p of a Laguerre-Gauss beam. Its phase is ℓθ, with
	// θ turning from higher columns toward higher rows.
	Charge, RadialIndex int
}

func (b Beam) isPlane() bool { return b.Kind == PlaneWave || b.Kind == "" }

// mode returns ℓ and p, which are 0 unless the beam is Laguerre-Gauss.
func (b Beam) mode() (charge, radial int) {
	if b.Kind != LaguerreGauss {
		return 0, 0
	}
	return b.Charge, b.RadialIndex
}

// check says why the beam cannot be sampled at a pitch, in m.
func (b Beam) check(pitch float64) error {
	if b.isPlane() {
		return nil
	}
	if b.Kind != Gaussian && b.Kind != LaguerreGauss {
		return fmt.Errorf("beam.kind %q is not %s, %s or %s", b.Kind, PlaneWave, Gaussian, LaguerreGauss)
	}
	l, p := b.mode()
	if l < -maxModeIndex || l > maxModeIndex || p < 0 || p > maxModeIndex {
		return fmt.Errorf("beam.charge must be within ±%d and beam.radial_index from 0 to %[1]d; found %d and %d", maxModeIndex, l, p)
	}
	if !(b.Waist > 0) || math.IsInf(b.Waist, 1) {
		return fmt.Errorf("a %s beam needs beam.waist, such as \"5 cm\"", b.Kind)
	}
	// The mode's spectrum is the mode again, with a waist of 2/w0. Its last
	// ring, and two such waists of tail, must lie under Nyquist.
	if least := 2 / math.Pi * (math.Sqrt(2*float64(p)+math.Abs(float64(l))+1) + 2); b.Waist/pitch < least {
		return fmt.Errorf("beam.waist is %.3g px, and this beam needs %.3g: raise it or aperture.diameter_px, or lower turbulence.diameter", b.Waist/pitch, least)
	}
	return nil
}

// after returns the field, at x, y in m from the axis, after a vacuum of λz
// square metres. The mode has grown by |q|, where q = 1 + iz/zR, and has gained
// a curvature and Gouy's phase.
func (b Beam) after(area float64) func(x, y float64) complex128 {
	if b.isPlane() {
		return func(_, _ float64) complex128 { return 1 }
	}
	l, p := b.mode()
	zeta := area / (math.Pi * b.Waist * b.Waist)
	growth, gouy := math.Hypot(1, zeta), (2*float64(p)+math.Abs(float64(l))+1)*math.Atan(zeta)
	return func(x, y float64) complex128 {
		x, y = x/growth, y/growth
		return b.at(x, y) * cmplx.Rect(1/growth, zeta*(x*x+y*y)/(b.Waist*b.Waist)-gouy)
	}
}

// at returns a finite beam's field at the transmitter.
func (b Beam) at(x, y float64) complex128 {
	l, p := b.mode()
	m, u := math.Abs(float64(l)), 2*(x*x+y*y)/(b.Waist*b.Waist)
	// √(p!/(p+m)!) u^(m/2) e^(−u/2), by logarithms lest its factors overflow.
	logP, _ := math.Lgamma(float64(p) + 1)
	logPM, _ := math.Lgamma(float64(p) + m + 1)
	exponent := logP - logPM - u
	if l != 0 {
		exponent += m * math.Log(u)
	}
	previous, amplitude := 0.0, math.Exp(exponent/2)
	for i := range p { // the recurrence of the Laguerre polynomial L_p^m(u)
		k := float64(i)
		previous, amplitude = amplitude, ((2*k+1+m-u)*amplitude-(k+m)*previous)/(k+1)
	}
	return cmplx.Rect(amplitude, float64(l)*math.Atan2(y, x))
}
