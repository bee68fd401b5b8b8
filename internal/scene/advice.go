package scene

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/slmrun/slmrun/internal/physics/link"
	"github.com/slmrun/slmrun/profiles"
	"github.com/slmrun/slmrun/screens"
)

// Advice returns warnings of settings that are valid, but make the light on a
// table other than the operator is likely to believe.
func (sc *Scene) Advice(realPanel bool) (warnings []string) {
	for _, p := range sc.Planes {
		if !p.Settings.Turbulence.Enabled || math.IsInf(p.Settings.Turbulence.R0, 1) {
			continue
		}
		advice := []string{adviseOnDiameter(p), adviseOnBeam(p.Settings)}
		if realPanel {
			advice = append(advice, adviseOnSurround(p, sc.SettingsAt(0, p.index+1)))
		}
		for _, warning := range advice {
			if warning != "" && !slices.Contains(warnings, warning) {
				warnings = append(warnings, warning)
			}
		}
	}
	return warnings
}

// adviseOnSurround tells where the pixels round the circle send their light to
// the same place as the turbulence does.
func adviseOnSurround(p *Plane, s *profiles.Settings) string {
	const harm = "so a beam that spills over the circle gets a false bright core"
	// Beyond 2.5 radii a Gaussian beam has e^−6.25 of its field left, which adds under 10^−5 to a Strehl ratio.
	const containedRadii = 2.5
	square, margin := p.aperture(s.Aperture), float64(p.Pixels)/2
	if beam := s.SLM.BeamCenterPx; beam != nil {
		center := Center(square)
		margin -= math.Hypot(beam[0]-center[0], beam[1]-center[1])
	}
	switch c := s.Carrier; {
	case p.coversRegion(), s.Aperture.Outside == "checkerboard", s.SLM.BeamRadiusPx > 0 && margin >= containedRadii*s.SLM.BeamRadiusPx:
		return ""
	case c.PeriodPx == 0 && c.FocalLength == 0:
		return "there is no carrier and the surround is flat, " + harm + `; set carrier.period_px = 6 and use the first order, or aperture.outside = "checkerboard", or aperture.coverage = "panel"`
	case s.Aperture.Outside == "carrier":
		return `aperture.outside = "carrier" sends the surround's light where the turbulence goes, ` + harm + `; set it to "flat", or aperture.coverage = "panel"`
	}
	return ""
}

// adviseOnDiameter catches the beam's size on the table given as turbulence.diameter.
func adviseOnDiameter(p *Plane) string {
	const usualPitch = 8e-6
	s := p.Settings
	circle := float64(p.Pixels) * cmp.Or(s.SLM.Pitch, usualPitch)
	if s.IsSet("aperture.diameter") || s.IsSet("aperture.diameter_px") || s.Turbulence.Diameter > 0.95*circle {
		return ""
	}
	diameter := link.FormatLength(s.Turbulence.Diameter)
	return s.Errorf("turbulence.diameter", "= %s is what the whole circle of %d px stands for, and does not size it; for a beam of %[1]s on the panel, also set aperture.diameter = %[1]q", diameter, p.Pixels).Error()
}

// adviseOnBeam tells that [beam] describes light, and makes none.
func adviseOnBeam(s *profiles.Settings) string {
	// A Gaussian beam is the laser's own if that was measured, or if a link is planned for it.
	isLaser := s.Beam.Kind == "gaussian" && (s.SLM.BeamRadiusPx > 0 || s.Path.Cn2 != profiles.Cn2{})
	if s.Beam.Kind == "plane" || s.Replay || isLaser || len(s.Transmit.Modes) > 0 {
		return ""
	}
	mode := "LG(l=0)"
	if s.Beam.Kind == "laguerre_gauss" {
		mode = fmt.Sprintf("LG(l=%d,p=%d)", s.Beam.Charge, s.Beam.RadialIndex)
	}
	return s.Errorf("beam.kind", "= %q changes only simulated light, not the hologram; for the panel to make that beam, give transmit.modes = [%q] and transmit.waist", s.Beam.Kind, mode).Error()
}

// leastR0Periods is where the halo, about 1/r0 wide, begins to reach the edge of
// an iris that ends halfway to the next order.
const leastR0Periods = 4

// warnOfCoarseCarrier tells, once for the scene, where the first order cannot hold the turbulence.
func (sc *Scene) warnOfCoarseCarrier(p *Plane, s *profiles.Settings) {
	period := s.Carrier.PeriodPx
	// A grating of so few periods is a tilt, whose orders no iris separates.
	isTilt := float64(p.Pixels) <= leastR0Periods*period
	if period == 0 || isTilt || sc.options.NoHolograms || sc.options.NoTurbulence || !s.Turbulence.Enabled ||
		slices.ContainsFunc(sc.Planes, func(p *Plane) bool { return p.warnedOfCarrier }) {
		return
	}
	pitch := s.Turbulence.Diameter / float64(p.Pixels)
	r0Px := sc.r0Near(leastR0Periods*period*pitch, s) / pitch
	if r0Px >= leastR0Periods*period {
		return
	}
	cure := "enlarge the circle or weaken the turbulence"
	if finer := math.Floor(10*r0Px/leastR0Periods) / 10; finer >= leastPeriodPx {
		cure = fmt.Sprintf("set carrier.period_px = %g or less, %s", finer, cure)
	}
	p.warnedOfCarrier = true
	sc.warnf("%sr0 = %s px is under %d periods of the carrier (%g px), so the iris cuts off scattered light and makes false scintillation; %s",
		p.name, threeFigures(r0Px), leastR0Periods, period, cure)
}

// r0Near returns turbulence.r0, or for a table the r0 of the Kolmogorov turbulence
// that is as strong at a lag. It is +Inf where that is unknown.
func (sc *Scene) r0Near(lag float64, s *profiles.Settings) float64 {
	if s.Screens.Method == "file" && s.Screens.FileR0 == 0 {
		return math.Inf(1)
	}
	if spectrum, err := sc.spectrum(s); err == nil && s.Turbulence.Spectrum == "table" {
		return lag * math.Pow(link.StructureAtR0/screens.StructureFunction(spectrum, lag), 3.0/5)
	}
	return s.Turbulence.R0
}

// warnOfAlikeRealisations tells where acquisition.realisations counts the steps
// of a wind too slow to renew the screen. A sweep of the flow is meant as a time series.
func (sc *Scene) warnOfAlikeRealisations() {
	s := sc.unswept.planes[0]
	a := s.Acquisition
	if a.Realisations < 2 || !sc.IsCarried(0) || s.Replay || !s.Turbulence.Enabled || sc.options.NoTurbulence || strings.HasPrefix(a.SweepKey, "flow.") {
		return
	}
	// A screen is renewed once it has moved by an aperture, or boiled for a boiling time.
	var speed, weight float64
	for _, layer := range s.Flow.AllLayers() {
		speed, weight = speed+layer.Weight*layer.Speed, weight+layer.Weight
	}
	renewed := speed / weight * sc.Schedule.TimeStep() / s.Turbulence.Diameter
	if s.Flow.BoilingTime > 0 {
		renewed += sc.Schedule.TimeStep() / s.Flow.BoilingTime
	}
	if renewed < 1 {
		sc.warnf("%v", s.Errorf("acquisition.realisations", `= %d counts steps of frozen flow, which are so alike that they are worth about %.0f independent; set flow.mode = "independent" (--independent), or end a time series with --frames`,
			a.Realisations, 1+renewed*float64(a.Realisations-1)))
	}
}
