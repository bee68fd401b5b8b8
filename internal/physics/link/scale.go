package link

import (
	"fmt"
	"math"
)

// A Table is the optical table on which a path is emulated.
type Table struct {
	Wavelength float64 // of the lab's laser, m
	Pitch      float64 // of the panel, m
}

// Scale returns how many metres on the table stand for one metre across the
// link and along it, when a panel pixel stands for pixel metres. It keeps the
// Fresnel number, size²/(λ·distance), and with it the field in pixels.
func (t Table) Scale(wavelength, pixel float64) (across, along float64) {
	across = t.Pitch / pixel
	return across, across * across * wavelength / t.Wavelength
}

// Warnings says where the planes, sampled on an aperture of so many pixels that
// stands for diameter metres, fall short of a continuous path.
func (s Stack) Warnings(pixels int, diameter float64) []string {
	const (
		// At 3 px neighbours differ by 1 rad rms, so that steps of π begin to occur.
		leastR0Pixels = 3
		// At 5 px a twentieth of the scintillation comes from beyond Nyquist.
		leastFresnelPixels = 5
		// The scintillation that may build up within the stretch of one plane.
		mostRytovPerStep = 0.1
		finer            = "raise aperture.diameter_px or lower turbulence.diameter"
	)
	f, pixel := s.Figures(), diameter/float64(pixels)
	if math.IsInf(f.R0, 1) {
		return nil
	}
	var out []string
	if px := f.R0 / pixel; px < leastR0Pixels {
		out = append(out, fmt.Sprintf("the path's r0 is %.2g px, and under %d px the phase is aliased: %s", px, leastR0Pixels, finer))
	}
	if zone := s.FresnelZone(); zone > 0 && zone/pixel < leastFresnelPixels {
		out = append(out, fmt.Sprintf("the Fresnel zone is %.2g px, and under %d px the scintillation is not resolved: %s", zone/pixel, leastFresnelPixels, finer))
	}
	// A uniform path's Rytov variance goes as its length to the power 11/6.
	if need := math.Ceil(math.Pow(f.Rytov/mostRytovPerStep, 6.0/11)); need > float64(len(s.Planes)) {
		out = append(out, fmt.Sprintf("too few planes: a Rytov variance of %.3g takes %.0f to stay under %g within each step, and there are %d; raise path.planes",
			f.Rytov, need, mostRytovPerStep, len(s.Planes)))
	}
	return out
}

// FresnelZone returns √(λs), the size of weak scintillation's speckles, at the
// distance s where one plane would give the same r0 and Rytov variance.
func (s Stack) FresnelZone() float64 {
	var weight, moment float64
	for _, p := range s.Planes {
		w := math.Pow(p.R0, -5.0/3)
		weight += w
		moment += w * math.Pow(s.Length-p.Position, 5.0/6)
	}
	if weight == 0 {
		return 0
	}
	return math.Sqrt(s.Wavelength * math.Pow(moment/weight, 1.2))
}
