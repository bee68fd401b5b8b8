package scene

import (
	"cmp"
	"fmt"
	"image"
	"math"

	"github.com/slmrun/slmrun/internal/link"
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
	holograms  [2]drawn
	stage      *stage
	warnedOfR0 bool
}

// newPlanes takes the planes from [[planes]], from [path], or from both.
func newPlanes(s *profiles.Settings) ([]*Plane, *link.Route, error) {
	route, err := link.FromSettings(s)
	if err != nil {
		return nil, nil, err
	}
	common := *s
	common.Changes = nil
	planes := make([]*Plane, len(route.Planes))
	for i := range planes {
		own := common
		p := &Plane{Settings: &own, Position: route.Planes[i].Position, index: i}
		if len(planes) > 1 {
			p.name = fmt.Sprintf("plane %d: ", i+1)
		}
		if i < len(s.Planes) {
			p.regionPx = s.Planes[i].RegionPx
			if p.Settings, _, err = common.OfPlane(i); err != nil {
				return nil, nil, err
			}
		}
		p.Settings.Turbulence.R0 = route.Planes[i].R0
		planes[i] = p
	}
	return planes, route, nil
}

const leastPixels = 16

// sizeAperture settles the plane's diameter, and records what was left out.
func (sc *Scene) sizeAperture(p *Plane) error {
	panel, s := sc.Panels[p.Panel], p.Settings
	p.Pixels = cmp.Or(s.Aperture.DiameterPx, min(p.Region.Dx(), p.Region.Dy(), maxPixels))
	if p.Pixels < leastPixels {
		return faultf("%sa region of %d×%d px has no room for the least aperture, %d px", p.name, p.Region.Dx(), p.Region.Dy(), leastPixels)
	}
	// Phase alone needs no panel, but one that the user described must hold it.
	assumed := s.SLM.Width == 0 || s.SLM.Height == 0
	if sc.options.NoHolograms && s.Aperture.Coverage != "panel" && !p.aperture(s.Aperture).In(p.Region) && (assumed || len(sc.Planes) > 1) {
		p.Region = image.Rectangle{}
	} else {
		sc.record(p, "slm.width", float64(panel.Width), func(s *profiles.Settings) { s.SLM.Width = panel.Width })
		sc.record(p, "slm.height", float64(panel.Height), func(s *profiles.Settings) { s.SLM.Height = panel.Height })
	}
	sc.record(p, "aperture.diameter_px", float64(p.Pixels), func(s *profiles.Settings) { s.Aperture.DiameterPx = p.Pixels })
	return nil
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
	center := [2]float64{float64(p.Region.Min.X+p.Region.Max.X-1) / 2, float64(p.Region.Min.Y+p.Region.Max.Y-1) / 2}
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
