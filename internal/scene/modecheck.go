package scene

import (
	"fmt"
	"math"
	"slices"

	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/file/raster"
	"github.com/slmrun/slmrun/internal/file/safefile"
	"github.com/slmrun/slmrun/internal/physics/disc"
	"github.com/slmrun/slmrun/internal/physics/modes"
	"github.com/slmrun/slmrun/profiles"
)

const (
	// maxModeMemory bounds the fields of all modes together, in bytes.
	maxModeMemory = 2 << 30
	// mostCut is the share of a mode's power that the aperture may cut off unremarked.
	mostCut = 0.01
	// mostDimming is how far a transmit mode's amplitude may be lowered, unremarked,
	// so that its parts in weak light keep up.
	mostDimming = 10
	// reachOverBandwidth is the radius of a mode's spectrum over its rms radius.
	// That circle holds 98 % of a Gaussian's power, and more of any higher mode's.
	reachOverBandwidth = 2
)

// prepareModes samples the modes, so that no frame waits for one, and checks them.
func (sc *Scene) prepareModes() error {
	if !sc.Schedule.hasModes() {
		return nil
	}
	sc.modes = modeCache{
		files: map[fieldKey]*modes.Field{}, formulas: map[fieldKey]*modes.Field{}, shown: map[shownKey]*modes.Field{},
		pairs: map[[2]*modes.Field]modes.Pair{}, bandwidths: make([]float64, len(sc.Planes)),
	}
	lists := []modeList{sc.transmitList(), sc.receiveList()}
	bytes := 0.0
	for _, list := range lists {
		// Half as much again is for a second amplitude, under illumination or phase_only.
		bytes += 1.5 * modes.BytesPerPixel * float64(len(list.entries)) * math.Pow(float64(list.plane.Pixels), 2)
	}
	if bytes > maxModeMemory {
		return badinput.Errorf("%d transmit and %d receive modes would take about %s of memory, and the limit is %s; use fewer modes in a run, or lower aperture.diameter_px",
			sc.Schedule.transmit, sc.Schedule.receive, safefile.FormatBytes(bytes), safefile.FormatBytes(maxModeMemory))
	}
	diameters := []float64{sc.settings.Turbulence.Diameter}
	if a := sc.settings.Acquisition; a.SweepKey == "turbulence.diameter" {
		diameters = a.SweepValues
	}
	for _, list := range lists {
		sc.warnOfCut(list, slices.Min(diameters))
		if sc.options.NoHolograms {
			continue
		}
		// The modes are finest where the aperture stands for the most metres.
		if err := sc.sampleList(list, slices.Max(diameters)); err != nil {
			return err
		}
	}
	return nil
}

// warnOfCut names the mode of a list that loses most to the aperture. Under
// phase_only the amplitude is the illumination's, so there is nothing to cut.
func (sc *Scene) warnOfCut(list modeList, diameter float64) {
	worst, most := "", mostCut
	for _, entry := range list.entries {
		mode, err := modes.Parse(string(entry))
		if err != nil || sc.encoding() == modes.PhaseOnly { // a file is checked when it is read
			continue
		}
		if cut := mode.ShareBeyond(diameter / 2 / list.waist); cut > most {
			worst, most = string(entry), cut
		}
	}
	if worst != "" {
		sc.warnf("the aperture cuts off %.3g %% of the power of the %s mode %s; lower %[2]s.waist, or raise turbulence.diameter", 100*most, list.table, worst)
	}
}

// warnOfCorners is warnOfCut for a file, whose square has corners beyond the circle.
func (sc *Scene) warnOfCorners(path string, file *raster.Field) {
	var total, cut float64
	for y := range file.Height {
		from, to := disc.Chord(file.Width, y)
		for x, u := range file.Values[y*file.Width:][:file.Width] {
			re, im := float64(real(u)), float64(imag(u))
			total += re*re + im*im
			if x < from || x >= to {
				cut += re*re + im*im
			}
		}
	}
	if cut > mostCut*total && sc.encoding() != modes.PhaseOnly {
		sc.warnf("the aperture cuts off %.3g %% of the power of %s, which lies in the corners beyond its circle", 100*cut/total, path)
	}
}

// sampleList samples the modes of a list, and notes their greatest bandwidth.
func (sc *Scene) sampleList(list modeList, diameter float64) error {
	widest := 0.0
	for i := range list.entries {
		field, err := sc.field(list, i, diameter)
		if err != nil {
			return err
		}
		widest = max(widest, field.Bandwidth())
	}
	sc.modes.bandwidths[list.plane.index] += widest
	return nil
}

// checkIllumination warns of the transmit mode that the laser beam lights worst.
func (sc *Scene) checkIllumination() error {
	list := sc.transmitList()
	if sc.options.NoHolograms || list.plane.Settings.SLM.BeamRadiusPx == 0 || sc.encoding() == modes.PhaseOnly {
		return nil
	}
	worst, most := profiles.OpticalMode(""), float64(mostDimming)
	for i, entry := range list.entries {
		shown, err := sc.shownField(list, i, list.plane, 0)
		if err != nil {
			return err
		}
		field, err := sc.field(list, i, sc.modes.diameter)
		if err != nil {
			return err
		}
		if dimming := shown.Peak() / field.Peak(); dimming > most {
			worst, most = entry, dimming
		}
	}
	if worst != "" {
		sc.warnf("the transmit mode %s needs light where the laser beam (slm.beam_radius_px, slm.beam_center_px) has little, so it comes out at least %.0f times dimmer than in even light, and coarsely; lower transmit.waist, or widen and centre the beam",
			worst, math.Floor(most*most))
	}
	return nil
}

// checkShaped refuses static terms with which a plane cannot show its modes.
func (sc *Scene) checkShaped(p *Plane, s *profiles.Settings) error {
	if !sc.isShaped(p) {
		return nil
	}
	period := s.Carrier.PeriodPx
	switch {
	case period == 0 && sc.encoding() != modes.PhaseOnly:
		return badinput.Errorf("%sthe %s encoding makes its modes in the first order of a grating, and there is none; set carrier.period_px = 8 and carrier.angle_deg = 45, for example", p.name, sc.encoding())
	case p.coversRegion():
		return s.Errorf("aperture.coverage", `= "panel" cannot be used on a plane with transmit or receive modes, since they end at the circle; set it to "aperture"`)
	case s.Aperture.Outside == "carrier":
		return s.Errorf("aperture.outside", `= "carrier" would flood the first order, in which the modes are; set it to "flat" or "checkerboard"`)
	}
	// The first order must end half way to its neighbours.
	longest := 1 / (2 * reachOverBandwidth * sc.modes.bandwidths[p.index])
	if period > longest && sc.encoding() != modes.PhaseOnly {
		cure := "raise the waist"
		if longest >= leastPeriodPx {
			cure = fmt.Sprintf("lower it to %.0f or less, or %s", math.Floor(longest), cure)
		}
		sc.warnf("%scarrier.period_px = %g cannot separate the finest modes from the neighbouring orders; %s", p.name, period, cure)
	}
	return nil
}
