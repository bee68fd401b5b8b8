package link

import (
	"fmt"
	"math"
)

// SamplingWarnings says where an aperture of so many pixels, which stands for
// diameter metres, is too coarse for the planes.
func (s Stack) SamplingWarnings(pixels int, diameter float64) []string {
	const (
		// At 3 px neighbours differ by 1 rad rms, so that steps of π begin to occur.
		leastR0Pixels = 3
		// At 5 px a twentieth of the scintillation comes from beyond Nyquist.
		leastFresnelPixels = 5
		finer              = "raise aperture.diameter_px or lower turbulence.diameter"
	)
	var out []string
	pixel := diameter / float64(pixels)
	if px := s.Figures().R0 / pixel; px < leastR0Pixels {
		out = append(out, fmt.Sprintf("the path's r0 is %.2g px, and under %d px the phase is aliased: %s", px, leastR0Pixels, finer))
	}
	if zone := s.FresnelZone(); zone > 0 && zone/pixel < leastFresnelPixels {
		out = append(out, fmt.Sprintf("the Fresnel zone is %.2g px, and under %d px the scintillation is not resolved: %s", zone/pixel, leastFresnelPixels, finer))
	}
	return out
}

// TooFewPlanes says why the planes are too few for a beam, or with nil for a
// plane wave, and returns "" if they are enough. The link that they stand for
// may be nil.
func (s Stack) TooFewPlanes(l *Link, beam *Beam) string {
	// The scintillation that may build up within the stretch of one plane.
	const mostPerStep = 0.1
	name, index := "Rytov variance", s.Figures().Rytov
	if beam != nil {
		// The axis of a focused beam hides how strong the scattering is; a point source does not.
		name, index = "scintillation index", max(s.Beam(*beam).Scintillation, s.pointSourceIndex())
	}
	// On a uniform path either goes as the length to the power 11/6.
	need := math.Ceil(math.Pow(index/mostPerStep, 6.0/11))
	if l != nil && l.isLayered { // and then there is no turbulence within a step to resolve
		all, _ := l.planesOfLayers(len(l.slices))
		need = min(need, float64(len(all)))
	}
	if need > float64(len(s.Planes)) {
		return fmt.Sprintf("too few planes: a %s of %.3g takes %.0f to stay under %g within each step, and there are %d; raise path.planes",
			name, index, need, mostPerStep, len(s.Planes))
	}
	if l == nil || beam == nil {
		return ""
	}
	got, want := s.Beam(*beam), l.Whole().Beam(*beam)
	if got.matches(want) {
		return ""
	}
	for n := len(s.Planes) + 1; n <= MaxPlanes; n++ {
		if planes, err := l.Planes(n); err == nil && l.Stack(planes).Beam(*beam).matches(want) {
			return fmt.Sprintf("too few planes: the beam has a scintillation index of %.3g and wanders by %s on the link, but %.3g and %s on the planes; path.planes = %d gives both within %g %%",
				want.Scintillation, FormatLength(want.Wander), got.Scintillation, FormatLength(got.Wander), n, 100*beamTolerance)
		}
	}
	return ""
}

// beamTolerance is the share by which planes may miss a beam's figures.
const beamTolerance = 0.05

func (f BeamFigures) matches(want BeamFigures) bool {
	index := want.Scintillation + want.WanderScintillation()
	return math.Abs(f.Scintillation-want.Scintillation) <= beamTolerance*index && math.Abs(f.Wander-want.Wander) <= beamTolerance*want.Wander
}
