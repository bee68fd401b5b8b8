package link

import "math"

// Constants of Kolmogorov turbulence, where Φn = 0.033005 Cn² κ^(−11/3).
const (
	friedConstant       = 0.423363 // r0^(−5/3) = friedConstant · k² ∫Cn² ds
	rytovConstant       = 2.252630 // σR² = rytovConstant · k^(7/6) ∫Cn² (L − z)^(5/6) dz
	isoplanaticConstant = 2.914379 // θ0^(−5/3) = isoplanaticConstant · k² ∫Cn² s^(5/3) ds
	phaseConstant       = 0.489837 // Φφ = phaseConstant · r0^(−5/3) κ^(−11/3)

	// StructureAtR0 is the mean squared difference in phase over r0, in rad².
	StructureAtR0 = 6.883877
)

// Figures describe a path's turbulence whatever the beam. Lengths and angles are
// +Inf in vacuum.
type Figures struct {
	// R0 is the Fried parameter of a plane wave, in m, and SphericalR0 that of a
	// point source at the transmitter, both at the receiver.
	R0, SphericalR0 float64
	// Rytov is a plane wave's scintillation index, while that is well below 1.
	Rytov float64
	// Isoplanatic is the isoplanatic angle seen from the telescope, in rad.
	Isoplanatic float64
}

// Figures returns the figures of the continuous path.
func (l *Link) Figures() Figures { return l.Whole().Figures() }

// Figures returns the figures of the planes together.
func (s Stack) Figures() Figures {
	var plane, spherical, rytov, isoplanatic float64
	for _, p := range s.Planes {
		strength := strengthOf(p.R0, s.Wavelength)
		plane += strength
		rytov += strength * math.Pow(s.Length-p.Position, 5.0/6)
		isoplanatic += strength * math.Pow(s.fromTelescope(p), 5.0/3)
		if s.Length > 0 {
			spherical += strength * math.Pow(p.Position/s.Length, 5.0/3)
		}
	}
	k := 2 * math.Pi / s.Wavelength
	return Figures{
		R0:          math.Pow(friedConstant*k*k*plane, -0.6),
		SphericalR0: math.Pow(friedConstant*k*k*spherical, -0.6),
		Rytov:       rytovConstant * math.Pow(k, 7.0/6) * rytov,
		Isoplanatic: math.Pow(isoplanaticConstant*k*k*isoplanatic, -0.6),
	}
}

func (s Stack) fromTelescope(p Plane) float64 {
	if s.Uplink {
		return p.Position
	}
	return s.Length - p.Position
}

// CoherenceRadius returns the lag at which a plane wave's mutual coherence,
// exp(−3.44 (r/r0)^(5/3)), is 1/e. It holds however strong the turbulence is.
func (f Figures) CoherenceRadius() float64 { return f.R0 * math.Pow(StructureAtR0/2, -0.6) }

// FresnelZone returns √(λs), the size of weak scintillation's speckles, at the
// distance s where one plane would have the planes' mean of s^(5/6).
func (s Stack) FresnelZone() float64 {
	var weight, moment float64
	for _, p := range s.Planes {
		w := math.Pow(p.R0, -5.0/3)
		weight += w
		moment += w * math.Pow(s.fromTelescope(p), 5.0/6)
	}
	if weight == 0 {
		return 0
	}
	return math.Sqrt(s.Wavelength * math.Pow(moment/weight, 1.2))
}
