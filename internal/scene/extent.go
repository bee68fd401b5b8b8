package scene

import (
	"image"

	"github.com/slmrun/slmrun/profiles"
	"github.com/slmrun/slmrun/screens"
)

// screenAperture returns the circle in which the plane's screens are drawn. The
// guard band is drawn even where nothing propagates, since a larger circle is
// another realisation.
func (p *Plane) screenAperture(at *point) screens.Aperture {
	circle := screens.Aperture{Pixels: p.Pixels, Diameter: at.overall.Turbulence.Diameter}
	size, margin := image.Pt(p.Pixels, p.Pixels), p.margin(at)
	if p.coversRegion() {
		size = p.Region.Size()
	} else if margin == 0 {
		return circle
	}
	return circle.Covering(size.X+2*margin, size.Y+2*margin)
}

// margin returns how far the screens reach beyond what the hologram shows. A
// file's screens end there.
func (p *Plane) margin(at *point) int {
	if p.Settings.Screens.Method == "file" {
		return 0
	}
	margin := at.route.Optics(p.Pixels).Guard()
	if p.coversRegion() {
		square, r := p.aperture(p.Settings.Aperture), p.Region
		margin += max(0, r.Min.X-square.Min.X, r.Min.Y-square.Min.Y, square.Max.X-r.Max.X, square.Max.Y-r.Max.Y)
	}
	return margin
}

// cornerInRegion returns where the aperture's square starts in turbulence that
// covers the region, which a flip mirrors as a whole.
func (p *Plane) cornerInRegion(a profiles.Aperture) image.Point {
	square := p.aperture(a)
	corner, mirrored := square.Min.Sub(p.Region.Min), p.Region.Max.Sub(square.Max)
	flipX, flipY := p.flips()
	if flipX {
		corner.X = mirrored.X
	}
	if flipY {
		corner.Y = mirrored.Y
	}
	return corner
}
