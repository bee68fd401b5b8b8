package scene

import (
	"cmp"
	"image"
	"math"

	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/physics/link"
	"github.com/slmrun/slmrun/profiles"
	"github.com/slmrun/slmrun/wrap"
)

// Plane is one phase screen and the hologram that shows it.
type Plane struct {
	// Settings are the plane's own, before any change or sweep. Turbulence.R0 is
	// its share of a path: +Inf in vacuum.
	Settings *profiles.Settings
	// Position is the real-world distance from the transmitter, in m.
	Position float64
	// Panel is an index into Scene.Panels, and Region the plane's part of that.
	Panel  int
	Region image.Rectangle
	// Pixels is the aperture's diameter.
	Pixels int

	index    int
	name     string // that starts a message, where there are several planes
	regionPx *[4]int
	timeline timeline
	lut      *wrap.LUT
	flatness []float32
	// holograms holds the latest two, since a producer steps back over a change.
	holograms  [2]cachedHologram
	ring       *ring // nil until a tag is drawn
	turbulence *turbulence
	// Each of these warnings would otherwise come again at every new r0.
	warnedOfR0, warnedOfCarrier bool
}

const leastPixels = 16

// sizeAperture settles the plane's diameter, and records what was left out.
func (sc *Scene) sizeAperture(p *Plane) error {
	panel, s := sc.Panels[p.Panel], p.Settings
	given, err := diameterPx(s)
	if err != nil {
		return err
	}
	p.Pixels = cmp.Or(given, min(p.Region.Dx(), p.Region.Dy(), maxPixels))
	if p.Pixels < leastPixels {
		return badinput.Errorf("%sa region of %d×%d px has no room for the least aperture, %d px", p.name, p.Region.Dx(), p.Region.Dy(), leastPixels)
	}
	// Phase alone needs no panel, but one that the user described must hold it.
	assumed := s.SLM.Width == 0 || s.SLM.Height == 0
	if sc.options.NoHolograms && s.Aperture.Coverage != "panel" && !p.aperture(s.Aperture).In(p.Region) && (assumed || len(sc.Planes) > 1) {
		p.Region = image.Rectangle{}
	} else {
		sc.record(p, "slm.width", float64(panel.Width), func(s *profiles.Settings) { s.SLM.Width = panel.Width })
		sc.record(p, "slm.height", float64(panel.Height), func(s *profiles.Settings) { s.SLM.Height = panel.Height })
	}
	if room := min(p.Region.Dx(), p.Region.Dy()); s.Aperture.Diameter > 0 && p.Pixels > room && room > 0 && !p.coversRegion() {
		return s.Errorf("aperture.diameter", `= %s is %d px, but the panel has room for %d px (%s); lower it, or set aperture.coverage = "panel"`,
			link.FormatLength(s.Aperture.Diameter), p.Pixels, room, link.FormatLength(float64(room)*s.SLM.Pitch))
	}
	sc.record(p, "aperture.diameter_px", float64(p.Pixels), func(s *profiles.Settings) { s.Aperture.Diameter, s.Aperture.DiameterPx = 0, p.Pixels })
	if len(sc.settings.Planes) > 0 {
		delete(sc.settings.Planes[p.index].Overrides, "aperture.diameter")
	}
	return nil
}

// diameterPx returns the circle's size as the settings give it, or 0 if they do not.
func diameterPx(s *profiles.Settings) (int, error) {
	const key = "aperture.diameter"
	a := s.Aperture
	if a.Diameter == 0 {
		return a.DiameterPx, nil
	}
	if s.SLM.Pitch == 0 {
		return 0, s.Errorf(key, `needs the size of a pixel: give slm.model or slm.pitch, such as "8 µm", or give aperture.diameter_px instead`)
	}
	pixels := math.Round(a.Diameter / s.SLM.Pitch)
	if pixels < leastPixels || pixels > maxPixels {
		return 0, s.Errorf(key, "= %s is %.0f px on the panel, and must be from %d to %d px; the real-world aperture is turbulence.diameter", link.FormatLength(a.Diameter), pixels, leastPixels, maxPixels)
	}
	return int(pixels), nil
}

// record writes a resolved value into the plane's settings and the scene's.
func (sc *Scene) record(p *Plane, key string, value float64, set func(*profiles.Settings)) {
	set(p.Settings)
	if len(sc.settings.Planes) == 0 {
		set(sc.settings)
	} else {
		sc.settings.Planes[p.index].Overrides[key] = value
	}
}

// aperture returns the square round the circle, in pixels of the panel.
func (p *Plane) aperture(a profiles.Aperture) image.Rectangle {
	center := Center(p.Region)
	if a.CenterPx != nil {
		center = *a.CenterPx
	}
	first := func(center float64) int { return int(math.Ceil(center - float64(p.Pixels)/2)) }
	return image.Rect(0, 0, p.Pixels, p.Pixels).Add(image.Pt(first(center[0]), first(center[1])))
}

func (p *Plane) coversRegion() bool { return p.Settings.Aperture.Coverage == "panel" }

func (p *Plane) flips() (x, y bool) {
	flips := p.Settings.SLM.Flips
	return flips == "x" || flips == "xy", flips == "y" || flips == "xy"
}

// CheckPlane refuses a plane's number, counted from 1, that the scene does not have.
func (sc *Scene) CheckPlane(number int) error {
	if number < 1 || number > len(sc.Planes) {
		return badinput.Errorf("there is no plane %d; they count from 1 to %d", number, len(sc.Planes))
	}
	return nil
}

// Center returns the column and row of a rectangle's centre, as aperture.center_px gives them.
func Center(r image.Rectangle) [2]float64 {
	return [2]float64{float64(r.Min.X+r.Max.X-1) / 2, float64(r.Min.Y+r.Max.Y-1) / 2}
}
