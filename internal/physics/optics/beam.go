package optics

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"

	"github.com/slmrun/slmrun/internal/physics/link"
	"github.com/slmrun/slmrun/internal/physics/modes"
)

// A Kind is a shape of beam.
type Kind string

// The kinds of beam. The empty kind is a plane wave.
const (
	PlaneWave     Kind = "plane"
	Gaussian      Kind = "gaussian"
	LaguerreGauss Kind = "laguerre_gauss"
	// Given is a field that is made at the first plane, as a hologram makes it.
	Given Kind = "given"
)

// maxModeIndex bounds a Laguerre-Gauss beam's charge and radial index.
const maxModeIndex = 50

// A Beam is the light at the transmitter, on the axis. A plane
// wave has amplitude 1 and no edge, a Gaussian beam has amplitude 1 on the axis,
// and a Laguerre-Gauss beam has the power of the Gaussian beam of its waist.
type Beam struct {
	Kind  Kind
	Waist float64 // w0, the Gaussian's radius at 1/e² of the intensity, m
	// Focus is the distance toward which the beam converges, in m: negative if it
	// diverges, and 0 if it is collimated.
	Focus float64
	// Charge ℓ and RadialIndex p of a Laguerre-Gauss beam. Its phase is ℓθ, with
	// θ turning from higher columns toward higher rows.
	Charge, RadialIndex int
	// Field is a Given beam's, d×d. Left nil, it is dark until Propagator.Launch.
	Field []complex64
}

func (b Beam) isPlane() bool { return b.Kind == PlaneWave || b.Kind == "" }

func (b Beam) hasWaist() bool { return !b.isPlane() && b.Kind != Given && b.Waist > 0 }

// mode returns ℓ and p, which are 0 unless the beam is Laguerre-Gauss.
func (b Beam) mode() (charge, radial int) {
	if b.Kind != LaguerreGauss {
		return 0, 0
	}
	return b.Charge, b.RadialIndex
}

// check says why the beam cannot be sampled at a pitch, in m.
func (b Beam) check(pitch, wavelength float64) error {
	if b.isPlane() || b.Kind == Given {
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
	least := 2 / math.Pi * (math.Sqrt(b.Mode().Order()) + 2)
	if b.Waist/pitch < least {
		return fmt.Errorf("beam.waist is %.3g px, and this beam needs %.3g: raise it or aperture.diameter_px, or lower turbulence.diameter", b.Waist/pitch, least)
	}
	if b.Focus == 0 {
		return nil
	}
	if !(wavelength > 0) {
		return errors.New("beam.focus needs a wavelength: set path.wavelength")
	}
	// Focusing widens the spectrum as much as it narrows the beam.
	if narrowest := b.Waist / math.Hypot(1, math.Pi*b.Waist*b.Waist/(wavelength*b.Focus)); narrowest/pitch < least {
		return fmt.Errorf("beam.focus gives a waist of %.3g px, and this beam needs %.3g: focus further away, raise aperture.diameter_px or lower turbulence.diameter", narrowest/pitch, least)
	}
	return nil
}

// Mode returns a Gaussian or Laguerre-Gauss beam as the theory of links takes it.
func (b Beam) Mode() link.Beam {
	l, p := b.mode()
	return link.Beam{Waist: b.Waist, Focus: b.Focus, Charge: l, RadialIndex: p}
}

// after returns the field, at x, y in m from the axis, after a vacuum of z. The
// mode has grown by |g|, where g = 1 − z/F + iz/zR, has gained Gouy's phase, and
// has the curvature Re(g′/g).
func (b Beam) after(wavelength, z float64) func(x, y float64) complex128 {
	if b.isPlane() {
		return func(_, _ float64) complex128 { return 1 }
	}
	g, shape := b.Mode().Growth(wavelength, z), modes.LaguerreGauss(b.mode())
	growth, gouy := cmplx.Abs(g), b.Mode().Order()*cmplx.Phase(g)
	var bend float64 // the phase over r², rad/m²
	if wavelength > 0 {
		slope := b.Mode().Growth(wavelength, 1) - 1
		bend = math.Pi / wavelength * real(slope/g)
	}
	return func(x, y float64) complex128 {
		return shape(x/(growth*b.Waist), y/(growth*b.Waist)) * cmplx.Rect(1/growth, bend*(x*x+y*y)-gouy)
	}
}
