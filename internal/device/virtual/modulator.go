package virtual

import (
	"cmp"
	"image"
	"math"

	"github.com/slmrun/slmrun/internal/compute/fft"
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
	// aberration is nil, or in rad for each pixel of the frame.
	aberration []float32
	// blurred is nil, or the retardance after blurKernel has spread it.
	blurred, blurKernel, blurScratch []float32

	shaped, micromirrors bool      // as in Plane
	iris                 *fft.Plan // made when first used
}

func newModulator(plane Plane, frame *wrap.Frame, flaws profiles.Virtual, index int) *modulator {
	c := plane.Hologram
	if c.Region.Empty() {
		c.Region = image.Rect(0, 0, c.Width, c.Height)
	}
	c.Sign = cmp.Or(c.Sign, 1)
	half := float64(min(c.Width, c.Height)) / 2
	m := &modulator{Config: c, frame: frame, response: Response(c.LUT, flaws), curvature: flaws.Curvature / (half * half)}
	m.shaped, m.micromirrors = plane.Shaped || plane.Micromirrors, plane.Micromirrors
	if m.micromirrors {
		clear(m.response)
	}
	if flaws.Settling > 0 {
		m.crystal = make([]float32, c.Width*c.Height)
		m.relax(0)
	}
	if flaws.Aberration > 0 {
		m.aberration = drawAberration(image.Pt(c.Width, c.Height), c.Region, flaws, index)
	}
	if flaws.BlurPx > 0 {
		m.blurKernel = gaussianKernel(flaws.BlurPx)
		m.blurred, m.blurScratch = make([]float32, c.Width*c.Height), make([]float32, c.Width*c.Height)
		m.blur()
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
	switch {
	case m.blurred != nil:
		return float64(m.blurred[y*m.Width+x])
	case m.crystal != nil:
		return float64(m.crystal[y*m.Width+x])
	}
	return m.response[m.frame.At(x, y)]
}

// unblurredRow puts in dst the retardance, before any blur, from column x of row y on.
func (m *modulator) unblurredRow(dst []float32, x, y int) {
	if m.crystal != nil {
		copy(dst, m.crystal[y*m.Width+x:])
		return
	}
	for i := range dst {
		dst[i] = float32(m.response[m.frame.At(x+i, y)])
	}
}

// retardanceRow is retardance for len(dst) pixels of a row.
func (m *modulator) retardanceRow(dst []float32, x, y int) {
	if m.blurred != nil {
		copy(dst, m.blurred[y*m.Width+x:])
		return
	}
	m.unblurredRow(dst, x, y)
}

// reflectance returns the amplitude that a pixel of the frame sends on.
func (m *modulator) reflectance(x, y int) float64 {
	if !m.micromirrors {
		return 1
	}
	return float64(m.frame.At(x, y) >> (m.frame.Bits - 1))
}

// backplane returns the phase that no gray changes. Without a hidden curvature or
// aberration it is the one that the flatness map corrects.
func (m *modulator) backplane(x, y int) float64 {
	if m.curvature == 0 && m.aberration == nil && m.Flatness != nil {
		return -float64(m.Flatness[y*m.Width+x])
	}
	u, v := float64(x)-float64(m.Width-1)/2, float64(y)-float64(m.Height-1)/2
	p := m.curvature * (u*u + v*v)
	if m.aberration != nil {
		p += float64(m.aberration[y*m.Width+x])
	}
	return p
}

// phase returns what a pixel of the frame adds to the light.
func (m *modulator) phase(x, y int) float64 {
	return float64(m.Sign) * (m.retardance(x, y) + m.backplane(x, y))
}

// onFrame returns the pixel of the frame that the optics put at x, y, counted from
// the aperture's corner. They have the flips that the settings undo.
func (m *modulator) onFrame(x, y int) image.Point {
	d := m.Aperture.Dx()
	if m.FlipX {
		x = d - 1 - x
	}
	if m.FlipY {
		y = d - 1 - y
	}
	return image.Pt(x, y).Add(m.Aperture.Min)
}

// behindFlips is the inverse of onFrame, for a rectangle.
func (m *modulator) behindFlips(r image.Rectangle) image.Rectangle {
	d := m.Aperture.Dx()
	r = r.Sub(m.Aperture.Min)
	if m.FlipX {
		r.Min.X, r.Max.X = d-r.Max.X, d-r.Min.X
	}
	if m.FlipY {
		r.Min.Y, r.Max.Y = d-r.Max.Y, d-r.Min.Y
	}
	return r
}

// grating returns the carrier's slope along a row and down a column, in rad/px.
func (m *modulator) grating() (x, y float64) {
	if m.Carrier.PeriodPx == 0 {
		return 0, 0
	}
	sin, cos := math.Sincos(m.Carrier.AngleDeg * math.Pi / 180)
	return 2 * math.Pi * cos / m.Carrier.PeriodPx, 2 * math.Pi * sin / m.Carrier.PeriodPx
}

// Row makes a modulator an [optics.Screen]. The optics after it follow the
// carrier's first order to the focus of its lens, so those two terms are taken away.
func (m *modulator) Row(dst []float32, x, y int) {
	centre := float64(m.Aperture.Dx()-1) / 2
	gratingX, gratingY := m.grating()
	for i := range dst {
		dst[i] = 0
		if at := m.onFrame(x+i, y); at.In(m.Region) {
			u, v := float64(x+i)-centre, float64(y)-centre
			p := m.phase(at.X, at.Y) - gratingX*u - gratingY*v - m.Carrier.LensRadPerPx2*(u*u+v*v)
			dst[i] = float32(p - 2*math.Pi*math.Round(p/(2*math.Pi)))
		}
	}
}
