package virtual

import (
	"cmp"
	"image"
	"math"

	"github.com/slmrun/slmrun/profiles"
	"github.com/slmrun/slmrun/wrap"
)

// A modulator is one plane's part of a panel: a layer of liquid crystal on a
// backplane that may be curved.
type modulator struct {
	wrap.Config
	frame    *wrap.Frame
	response []float64 // rad for each gray
	// crystal is the retardance that each pixel of the frame has reached, in
	// rad. It is nil where the crystal settles at once.
	crystal   []float32
	curvature float64 // rad/px², about the panel's centre
}

func newModulator(c wrap.Config, frame *wrap.Frame, flaws profiles.Virtual) *modulator {
	if c.Region.Empty() {
		c.Region = image.Rect(0, 0, c.Width, c.Height)
	}
	c.Sign = cmp.Or(c.Sign, 1)
	half := float64(min(c.Width, c.Height)) / 2
	m := &modulator{Config: c, frame: frame, response: Response(c.LUT, flaws), curvature: flaws.Curvature / (half * half)}
	if flaws.Settling > 0 {
		m.crystal = make([]float32, c.Width*c.Height)
		m.relax(0)
	}
	return m
}

// relax moves the crystal toward the frame, until a share of the way is left.
func (m *modulator) relax(left float64) {
	for y := m.Region.Min.Y; y < m.Region.Max.Y; y++ {
		for x := m.Region.Min.X; x < m.Region.Max.X; x++ {
			p, target := &m.crystal[y*m.Width+x], m.response[m.frame.At(x, y)]
			*p = float32(target + left*(float64(*p)-target))
		}
	}
}

// retardance returns the crystal's phase at a pixel of the frame.
func (m *modulator) retardance(x, y int) float64 {
	if m.crystal != nil {
		return float64(m.crystal[y*m.Width+x])
	}
	return m.response[m.frame.At(x, y)]
}

// phase returns what a pixel of the frame adds to the light. Without a hidden
// curvature the backplane is the one that the flatness map corrects.
func (m *modulator) phase(x, y int) float64 {
	p := m.retardance(x, y)
	if m.curvature != 0 {
		u, v := float64(x)-float64(m.Width-1)/2, float64(y)-float64(m.Height-1)/2
		p += m.curvature * (u*u + v*v)
	} else if m.Flatness != nil {
		p -= float64(m.Flatness[y*m.Width+x])
	}
	return float64(m.Sign) * p
}

// Row makes a modulator an [optics.Screen]. The optics after it have the flips that
// the settings undo, and follow the carrier's first order to the focus of its
// lens, so those two terms are taken away.
func (m *modulator) Row(dst []float32, x, y int) {
	d, k := m.Aperture.Dx(), &m.Carrier
	var gratingX, gratingY float64
	if k.PeriodPx != 0 {
		sin, cos := math.Sincos(k.AngleDeg * math.Pi / 180)
		gratingX, gratingY = 2*math.Pi*cos/k.PeriodPx, 2*math.Pi*sin/k.PeriodPx
	}
	for i := range dst {
		at := image.Pt(x+i, y)
		u, v := float64(at.X)-float64(d-1)/2, float64(at.Y)-float64(d-1)/2
		if m.FlipX {
			at.X = d - 1 - at.X
		}
		if m.FlipY {
			at.Y = d - 1 - at.Y
		}
		dst[i] = 0
		at = at.Add(m.Aperture.Min)
		if at.In(m.Region) {
			p := m.phase(at.X, at.Y) - gratingX*u - gratingY*v - k.LensRadPerPx2*(u*u+v*v)
			dst[i] = float32(p - 2*math.Pi*math.Round(p/(2*math.Pi)))
		}
	}
}
