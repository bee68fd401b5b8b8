package scene

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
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
	conditions, _ := sc.Conditions(frame) // it fails only on a spectrum that New would have refused
	r0 := conditions.R0
	if s.Turbulence.Spectrum == "oceanic" && len(sc.Planes) == 1 && !math.IsInf(r0, 1) {
		r0 = s.Turbulence.R0 // as the operator gave it; the effective one follows
	}
	r0Px := r0 * float64(p.Pixels) / s.Turbulence.Diameter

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
	if more := conditions.String(); more != "" {
		line += "; " + more
	}
	if radius := s.SLM.BeamRadiusPx; r0Px > 0 && radius > 0 && 2*radius < float64(p.Pixels) {
		line += fmt.Sprintf("; the beam's 1/e² diameter is %s r0", threeFigures(2*radius/r0Px))
	}
	if len(sc.Planes) > 1 {
		line += "; " + sc.describePlanes()
	}
	if pairs := sc.Schedule.Pairs(); pairs > 1 {
		line += fmt.Sprintf("; %d transmit × %d receive modes", len(s.Transmit.Modes), len(s.Receive.Modes))
	}
	if a := s.Acquisition; a.SweepKey != "" {
		line += fmt.Sprintf("; value %d of %d of %s", sc.Schedule.Slot(frame).Point+1, len(a.SweepValues), a.SweepKey)
	}
	return line
}

func (sc *Scene) describeWind(frame int64) string {
	s, per := sc.SettingsAt(frame, 1), "frame"
	if frames := sc.Schedule.FramesPerScreen(); frames > 1 {
		per = fmt.Sprintf("%d frames", frames)
	}
	if !sc.IsCarried(0) {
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
