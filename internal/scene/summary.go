package scene

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/slmrun/slmrun/profiles"
)

// Summary says in one line what turbulence the panel shows at a frame, such as
//
//	D/r0 = 10 over 1080 px (8.64 mm), r0 = 108 px, wind 10.8 px a frame
//
// With several planes, r0 is that of all together, and the circle the first one's.
func (sc *Scene) Summary(frame int64) string {
	p, s := sc.Planes[0], sc.SettingsAt(frame, 1)
	circle := fmt.Sprintf("%d px", p.Pixels)
	if s.SLM.Pitch > 0 {
		circle += fmt.Sprintf(" (%s mm)", threeFigures(float64(p.Pixels)*s.SLM.Pitch*1e3))
	}
	pxPerMetre := float64(p.Pixels) / s.Turbulence.Diameter
	r0Px := sc.totalR0(frame) * pxPerMetre

	var line string
	switch {
	case math.IsInf(r0Px, 1):
		return "no turbulence, over " + circle
	case r0Px == 0:
		line = "screens of unknown r0 over " + circle
	default:
		line = fmt.Sprintf("D/r0 = %s over %s, r0 = %s px", threeFigures(float64(p.Pixels)/r0Px), circle, threeFigures(r0Px))
	}
	line += ", " + sc.describeWind(frame)
	if radius := s.SLM.BeamRadiusPx; r0Px > 0 && radius > 0 && 2*radius < float64(p.Pixels) {
		line += fmt.Sprintf("; the beam's 1/e² diameter is %s r0", threeFigures(2*radius/r0Px))
	}
	if len(sc.Planes) > 1 {
		line += "; " + sc.describePlanes()
	}
	if a := s.Acquisition; a.SweepKey != "" {
		line += fmt.Sprintf("; value %d of %d of %s", sc.Schedule.Slot(frame).Point+1, len(a.SweepValues), a.SweepKey)
	}
	return line
}

// totalR0 is +Inf without turbulence, and 0 if it is unknown.
func (sc *Scene) totalR0(frame int64) float64 {
	var strength, alpha float64
	for i := range sc.Planes {
		s := sc.SettingsAt(frame, i+1)
		alpha = exponent(&s.Turbulence)
		if s.Turbulence.Enabled {
			strength += math.Pow(sc.r0Of(s), -alpha)
		}
	}
	return math.Pow(strength, -1/alpha)
}

func (sc *Scene) r0Of(s *profiles.Settings) float64 {
	if s.Turbulence.Spectrum == "table" || s.Screens.Method == "file" {
		return 0
	}
	return s.Turbulence.R0
}

func (sc *Scene) describeWind(frame int64) string {
	s, per := sc.SettingsAt(frame, 1), "frame"
	if s.Acquisition.Exposures > 1 {
		per = fmt.Sprintf("%d frames", s.Acquisition.Exposures)
	}
	if !flows(s) {
		return "a new screen every " + per
	}
	var shifts []float64
	for i, p := range sc.Planes {
		for _, layer := range sc.SettingsAt(frame, i+1).Flow.AllLayers() {
			shifts = append(shifts, layer.Speed*sc.Schedule.TimeStep()*float64(p.Pixels)/s.Turbulence.Diameter)
		}
	}
	per = strings.Replace("every "+per, "every frame", "a frame", 1)
	slowest, fastest := threeFigures(slices.Min(shifts)), threeFigures(slices.Max(shifts))
	if slowest == fastest {
		return fmt.Sprintf("wind %s px %s", slowest, per)
	}
	return fmt.Sprintf("winds %s to %s px %s", slowest, fastest, per)
}

// flows reports whether the wind carries each screen into the next.
func flows(s *profiles.Settings) bool { return s.Flow.Mode == "frozen" && s.Screens.Method != "file" }

func (sc *Scene) describePlanes() string {
	first := sc.Planes[0]
	if len(sc.Panels) > 1 {
		return fmt.Sprintf("%d planes on %d panels", len(sc.Planes), len(sc.Panels))
	}
	if first.regionPx != nil || first.Region.Empty() {
		return fmt.Sprintf("%d planes on one panel", len(sc.Planes))
	}
	return fmt.Sprintf("%d planes share one panel, %d×%d px each from the top left", len(sc.Planes), first.Region.Dx(), first.Region.Dy())
}

// threeFigures rounds without an exponent.
func threeFigures(x float64) string {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', 2, 64), 64)
	if x >= 1000 {
		rounded = math.Round(x)
	}
	return strconv.FormatFloat(rounded, 'f', -1, 64)
}
