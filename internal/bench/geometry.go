package bench

import (
	"image"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/slmrun/slmrun/internal/sensor"
	"github.com/slmrun/slmrun/profiles"
)

// Origin returns the sensor's column and row at which a camera's images begin.
func Origin(c profiles.Camera) image.Point {
	if c.RegionPx == nil {
		return image.Point{}
	}
	return image.Pt(c.RegionPx[0], c.RegionPx[1])
}

// Places returns where light falls on the sensor, as "calibrate camera" measured it, and
// whether it did. If only the axes are given, the map still has its Scale.
func Places(c profiles.Camera) (m sensor.Map, known bool) {
	point := func(p [2]float64) r2.Vec { return r2.Vec{X: p[0], Y: p[1]} }
	if c.AxesPx != nil {
		m.Along, m.Down = point(c.AxesPx[0]), point(c.AxesPx[1])
	}
	if c.OriginPx != nil {
		m.Origin = point(*c.OriginPx)
	}
	return m, c.AxesPx != nil && c.OriginPx != nil
}
