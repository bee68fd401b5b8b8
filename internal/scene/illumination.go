package scene

import "math"

// illumination is the laser's Gaussian beam in the aperture's square, laid out as
// the modes are. Its zero value is even light.
type illumination struct{ column, row, radius float64 }

func (sc *Scene) illuminationAt(frame int64) illumination {
	p := sc.Planes[0]
	slm, axis := &p.Settings.SLM, float64(p.Pixels-1)/2
	if slm.BeamRadiusPx == 0 {
		return illumination{}
	}
	if slm.BeamCenterPx == nil {
		return illumination{axis, axis, slm.BeamRadiusPx}
	}
	corner := p.aperture(p.timeline.at(frame).static.Aperture).Min
	light := illumination{slm.BeamCenterPx[0] - float64(corner.X), slm.BeamCenterPx[1] - float64(corner.Y), slm.BeamRadiusPx}
	flipX, flipY := p.flips()
	if flipX {
		light.column = 2*axis - light.column
	}
	if flipY {
		light.row = 2*axis - light.row
	}
	return light
}

// amplitude is 1 at the beam's centre.
func (l illumination) amplitude(x, y int) float64 {
	if l.radius == 0 {
		return 1
	}
	u, v := (float64(x)-l.column)/l.radius, (float64(y)-l.row)/l.radius
	return math.Exp(-u*u - v*v)
}

// maxGain bounds the factor by which a hologram makes up for weak light.
const maxGain = 100

func (l illumination) gain(x, y int) float64 { return min(1/l.amplitude(x, y), maxGain) }
