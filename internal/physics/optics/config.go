package optics

import (
	"fmt"
	"math"
)

// maxGrid is the most pixels a side, guard band included: a field of 300 MB.
const maxGrid = 6144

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
	// Uplink says that the receiver may be far beyond the last plane; see IsDistant.
	Uplink bool
	Beam   Beam
	Planes []Plane // in order from the transmitter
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
	if n := len(c.Beam.Field); n != 0 && n != c.Pixels*c.Pixels {
		return fmt.Errorf("the beam has %d values, and the aperture is %d×%[2]d px", n, c.Pixels)
	}
	if side := float64(c.Pixels) + 2*c.gridGuard(); side > maxGrid && side > float64(c.Pixels) {
		return fmt.Errorf("this path needs a grid of %.0f px with its guard band, and the limit is %d: lower aperture.diameter_px or raise turbulence.diameter", side, maxGrid)
	}
	return c.Beam.check(c.Pitch, c.Wavelength)
}

// Guard returns the width in pixels of the band around the aperture's square in
// which screens are read too. It does not depend on the beam. It is 0 where
// nothing diffracts, where the path is too large for a grid, and on an uplink to
// a distant receiver.
func (c Config) Guard() int {
	if !c.fitsGrid() || c.isUplinkToAfar() {
		return 0
	}
	return int(c.neededGuard())
}

func (c Config) fitsGrid() bool { return float64(c.Pixels)+2*c.neededGuard() <= maxGrid }

// gridGuard returns the grid's guard band, which for a distant receiver need
// only last as far as the last plane.
func (c Config) gridGuard() float64 {
	if c.IsDistant() {
		c = c.ToLastPlane()
	}
	return c.neededGuard()
}

// ToLastPlane returns the path with the receiver right behind the last plane.
func (c Config) ToLastPlane() Config {
	c.Length = c.stop(max(len(c.Planes)-1, 0))
	return c
}

// neededGuard returns the whole pixels that keep the absorber's shadow out of
// the aperture. Over a distance z the fringes of a soft edge reach a few times
// √(z/k), and a screen spreads light by λ/r0 for each metre that is left.
func (c Config) neededGuard() float64 {
	area := c.Wavelength * (c.Length - c.stop(0))
	if !(area > 0) {
		return 0
	}
	const least = 24 // so that the absorber's edge is several pixels wide
	return max(least, math.Ceil((12*math.Sqrt(area/(2*math.Pi))+4*c.spread())/c.Pitch))
}

// spread returns how widely the screens scatter light at the receiver, in m.
func (c Config) spread() float64 {
	var sum float64
	for _, plane := range c.Planes {
		if plane.R0 > 0 {
			sum += math.Pow(c.Wavelength*(c.Length-plane.Position)/plane.R0, 5.0/3)
		}
	}
	return math.Pow(sum, 0.6)
}

// power returns ∫|u|² of a finite beam, in m².
func (c Config) power() (power float64) {
	if c.Beam.Kind != Given {
		return math.Pi / 2 * c.Beam.Waist * c.Beam.Waist
	}
	for _, u := range c.Beam.Field {
		power += intensity(u) * c.Pitch * c.Pitch
	}
	return power
}
