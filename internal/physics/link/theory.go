package link

import "math"

// CoherenceRadius returns the lag at which a plane wave's mutual coherence,
// exp(−3.44 (r/r0)^(5/3)), is 1/e. It holds however strong the turbulence is.
func (f Figures) CoherenceRadius() float64 { return f.R0 * math.Pow(6.883877/2, -0.6) }

// Wander returns the rms distance from the axis of the centroid of a collimated
// Gaussian beam, for turbulence so weak that the beam keeps its vacuum width w.
// A plane turns the beam by its phase gradient, averaged over the intensity:
//
//	⟨r²⟩ = Σ (s/k)² ∫κ² Φ(κ) exp(−κ²w²/4) d²κ, with Φ = 0.48984 r0^(−5/3) κ^(−11/3).
func (s Stack) Wander(waist float64) float64 {
	k := 2 * math.Pi / s.Wavelength
	var variance float64
	for _, p := range s.Planes {
		w := math.Hypot(waist, 2*p.Position/(k*waist))
		gradient2 := 0.48984 * math.Pow(p.R0, -5.0/3) * math.Pi * math.Gamma(1.0/6) / math.Cbrt(w/2)
		lever := (s.Length - p.Position) / k
		variance += lever * lever * gradient2
	}
	return math.Sqrt(variance)
}
