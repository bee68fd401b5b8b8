// Package optics sends a scalar, paraxial beam through thin phase screens by the
// split-step method, and measures what arrives.
//
// A screen multiplies the field by e^(iφ); vacuum multiplies its spectrum by
// e^(−iκ²z/2k). A field is d×d values in rows, with the axis at (d−1)/2.
package optics

import (
	"fmt"
	"image"
	"math"
	"slices"
)

// maxGrid is the most pixels a side, guard band included: a field of 300 MB.
const maxGrid = 6144

// A Screen gives the phase, in radians, of len(dst) pixels from column x of row
// y. Pixels count from the corner of the aperture's square, and run all over the
// propagator's Window. Row is called concurrently.
type Screen interface {
	Row(dst []float32, x, y int)
}

// A Plane is where a screen stands.
type Plane struct {
	Position float64 // from the transmitter, m
	// R0, in m, tells how widely the screen scatters, and so widens the guard
	// band. 0 or +Inf stands for a screen that hardly does.
	R0 float64
}

// Config describes a path. Only λ·z/pitch² matters, so its lengths may be the
// link's or the table's.
type Config struct {
	Pixels     int     // d, the side of the field that is wanted
	Pitch      float64 // m a pixel
	Wavelength float64 // m
	Length     float64 // from transmitter to receiver, m; at 0 nothing diffracts
	Beam       Beam
	Planes     []Plane // in order from the transmitter
}

// A Propagator carries one beam along one path. It is not for concurrent use.
type Propagator struct {
	config Config
	grid   *grid
	legs   []leg // the one after each plane
	// The field that meets the first plane, which is the same in every frame.
	re, im []float32
}

// NewPropagator checks the path, and carries the beam as far as the first plane.
func NewPropagator(c Config) (*Propagator, error) {
	if err := c.Check(); err != nil {
		return nil, err
	}
	g := newGrid(c.Pixels, c.Guard())
	axis := float64(g.guard) + float64(c.Pixels-1)/2
	beam := c.Beam.after(c.Wavelength * c.stop(0))
	for y := range g.side {
		for x := range g.side {
			u := beam((float64(x)-axis)*c.Pitch, (float64(y)-axis)*c.Pitch)
			g.re[y*g.n+x], g.im[y*g.n+x] = flush(float32(real(u))), flush(float32(imag(u)))
		}
	}
	p := &Propagator{config: c, grid: g, re: slices.Clone(g.re), im: slices.Clone(g.im)}
	for i := range c.Planes {
		p.legs = append(p.legs, g.newLeg(c.Wavelength*(c.stop(i+1)-c.stop(i))/(c.Pitch*c.Pitch)))
	}
	return p, nil
}

// stop returns the position of plane i, or past the last that of the receiver.
func (c Config) stop(i int) float64 {
	if i < len(c.Planes) {
		return c.Planes[i].Position
	}
	return c.Length
}

// Check says why NewPropagator would refuse the path.
func (c Config) Check() error {
	if c.Pixels < 1 || !(c.Pitch > 0) || !(c.Length >= 0) {
		return fmt.Errorf("cannot propagate %d px of %g m over %g m", c.Pixels, c.Pitch, c.Length)
	}
	if c.Length > 0 && !(c.Wavelength > 0) {
		return fmt.Errorf("a path of %g m needs a wavelength: set path.wavelength", c.Length)
	}
	previous := 0.0
	for i, plane := range c.Planes {
		if !(plane.Position >= previous && plane.Position <= c.Length) {
			return fmt.Errorf("plane %d is at %g m; planes must be in order from the transmitter, at 0, to the receiver, at %g m", i+1, plane.Position, c.Length)
		}
		previous = plane.Position
	}
	if side := float64(c.Pixels) + 2*c.neededGuard(); side > maxGrid && side > float64(c.Pixels) {
		return fmt.Errorf("this path needs a grid of %.0f px with its guard band, and the limit is %d: lower aperture.diameter_px or raise turbulence.diameter", side, maxGrid)
	}
	return c.Beam.check(c.Pitch)
}

// Guard returns the width in pixels of the band around the aperture's square in
// which screens are read too. It does not depend on the beam. It is 0 where
// nothing diffracts, and where the path is too large to propagate.
func (c Config) Guard() int {
	if guard := c.neededGuard(); float64(c.Pixels)+2*guard <= maxGrid {
		return int(guard)
	}
	return 0
}

// neededGuard returns the whole pixels that keep the absorber's shadow out of
// the aperture. Over a distance z the fringes of a soft edge reach a few times
// √(z/k), and a screen spreads light by λ/r0 for each metre that is left.
func (c Config) neededGuard() float64 {
	area := c.Wavelength * (c.Length - c.stop(0))
	if !(area > 0) {
		return 0
	}
	var spread float64
	for _, plane := range c.Planes {
		if plane.R0 > 0 {
			spread += math.Pow(c.Wavelength*(c.Length-plane.Position)/plane.R0, 5.0/3)
		}
	}
	const least = 24 // so that the absorber's edge is several pixels wide
	return max(least, math.Ceil((12*math.Sqrt(area/(2*math.Pi))+4*math.Pow(spread, 0.6))/c.Pitch))
}

// Window returns the pixels at which screens are read: the aperture's square,
// from 0 to d, and the guard band around it.
func (p *Propagator) Window() image.Rectangle {
	return image.Rect(0, 0, p.config.Pixels, p.config.Pixels).Inset(-p.grid.guard)
}

// Propagate puts the d×d field at the receiver in dst, corners included. There
// is a screen for each plane; a nil one, or none at all, is vacuum.
func (p *Propagator) Propagate(dst []complex64, screens []Screen) {
	g, d := p.grid, p.config.Pixels
	copy(g.re, p.re)
	copy(g.im, p.im)
	for i, l := range p.legs {
		if screens != nil && screens[i] != nil {
			g.refract(screens[i])
		}
		g.diffract(l)
	}
	for y := range d {
		first := (y+g.guard)*g.n + g.guard
		for x := range d {
			dst[y*d+x] = complex(g.re[first+x], g.im[first+x])
		}
	}
}
