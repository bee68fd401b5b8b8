// Package optics sends a scalar, paraxial beam through thin phase screens by the
// split-step method, and measures what arrives.
//
// A screen multiplies the field by e^(iφ); vacuum multiplies its spectrum by
// e^(−iκ²z/2k). A field is d×d values in rows, with the axis at (d−1)/2.
package optics

import (
	"image"
)

// A Screen gives the phase, in radians, of len(dst) pixels from column x of row
// y. Pixels count from the corner of the aperture's square, and run all over the
// propagator's Window. Row is called concurrently.
type Screen interface {
	Row(dst []float32, x, y int)
}

// A Propagator carries one beam along one path. It is not for concurrent use.
type Propagator struct {
	config Config
	grid   *grid
	legs   []leg // the one after each plane
	// The field that meets the first plane, which is the same in every frame.
	re, im []float32
	// distant takes the place of the last leg, if the receiver is.
	distant *distantLeg
}

// NewPropagator checks the path, and carries the beam as far as the first plane.
func NewPropagator(c Config) (*Propagator, error) {
	if err := c.Check(); err != nil {
		return nil, err
	}
	g := newGrid(c.Pixels, int(c.gridGuard()))
	p := &Propagator{config: c, grid: g, re: make([]float32, len(g.re)), im: make([]float32, len(g.im))}
	if c.Beam.Kind == Given {
		p.Launch(c.Beam.Field)
	} else {
		axis, beam := float64(g.guard)+float64(c.Pixels-1)/2, c.Beam.after(c.Wavelength, c.stop(0))
		for y := range g.side {
			for x := range g.side {
				u := beam((float64(x)-axis)*c.Pitch, (float64(y)-axis)*c.Pitch)
				p.re[y*g.n+x], p.im[y*g.n+x] = flush(float32(real(u))), flush(float32(imag(u)))
			}
		}
	}
	if c.IsDistant() {
		p.distant = newDistantLeg(c, g)
		c = c.ToLastPlane()
	}
	for i := range c.Planes {
		p.legs = append(p.legs, g.newLeg(c.Wavelength*(c.stop(i+1)-c.stop(i))/(c.Pitch*c.Pitch)))
	}
	return p, nil
}

// Launch replaces a Given beam by another d×d field.
func (p *Propagator) Launch(field []complex64) {
	g, d := p.grid, p.config.Pixels
	p.config.Beam.Field = field
	for i, u := range field {
		at := (i/d+g.guard)*g.n + i%d + g.guard
		p.re[at], p.im[at] = flush(real(u)), flush(imag(u))
	}
}

// Window returns the pixels at which screens are read: the aperture's square,
// from 0 to d, and the guard band around it.
func (p *Propagator) Window() image.Rectangle {
	return image.Rect(0, 0, p.config.Pixels, p.config.Pixels).Inset(-p.grid.guard)
}

// Propagate puts the d×d field at the receiver in dst, corners included. There
// is a screen for each plane; a nil one, or none at all, is vacuum.
func (p *Propagator) Propagate(dst []complex64, screens []Screen) {
	p.send(dst, screens, nil)
}

func (p *Propagator) send(dst []complex64, screens []Screen, masks [][]complex64) {
	g := p.grid
	copy(g.re, p.re)
	copy(g.im, p.im)
	for i, l := range p.legs {
		if screens != nil && screens[i] != nil {
			g.refract(screens[i])
		}
		if masks != nil && masks[i] != nil {
			g.mask(masks[i])
		}
		g.diffract(l)
	}
	if p.distant != nil {
		p.distant.carry(dst, g)
	} else {
		g.read(dst)
	}
}
