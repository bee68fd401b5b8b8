package wrap

import (
	"cmp"
	"errors"
	"fmt"
	"image"
)

// Config describes a hologram. Positions are in pixels of the frame.
type Config struct {
	Width, Height int
	LUT           *LUT

	// Sign is −1 for a panel whose phase falls as gray rises; 0 means 1.
	// FlipX and FlipY undo a mirror in the optics: they reverse the pattern and
	// leave the aperture where it is. None of the three touches Flatness.
	Sign         int
	FlipX, FlipY bool

	// Region is the part of the frame that the hologram writes; empty means all.
	Region image.Rectangle
	// Aperture is the square round the circle. It lies in Region, unless
	// FullCoverage spreads the turbulence and the carrier over all of that.
	Aperture     image.Rectangle
	FullCoverage bool
	Outside      Outside

	Carrier Carrier
	// Added is nil or a phase in rad for each pixel of Aperture, laid out as
	// the turbulence is.
	Added []float32
	// Flatness is nil or a correction in rad for each pixel of the frame.
	Flatness []float32
}

// Outside is what surrounds the aperture.
type Outside string

// The surroundings. All have the flatness correction.
const (
	OutsideFlat         Outside = "flat"         // zero phase; the default
	OutsideCarrier      Outside = "carrier"      // the grating, lens and vortex go on
	OutsideCheckerboard Outside = "checkerboard" // 0 and π, which scatters light to wide angles
)

// Carrier is the phase that stays from frame to frame. Its origin is the
// aperture's centre, with x toward higher columns and y toward higher rows.
type Carrier struct {
	// A blazed grating rises by 2π every PeriodPx (0 for none), toward higher
	// columns at AngleDeg 0 and higher rows at 90.
	PeriodPx, AngleDeg float64
	// A lens adds LensRadPerPx2·r²: −π·pitch²/(λf) for a focal length f.
	LensRadPerPx2 float64
	// A vortex adds Vortex·atan2(y, x).
	Vortex int
	// Shape is nil or any further phase in rad, with x and y in aperture radii.
	// It is called from several goroutines.
	Shape func(x, y float64) float64
}

// complete fills in the defaults and checks the rest.
func (c *Config) complete() error {
	frame := image.Rect(0, 0, c.Width, c.Height)
	if c.Region.Empty() {
		c.Region = frame
	}
	c.Sign, c.Outside = cmp.Or(c.Sign, 1), cmp.Or(c.Outside, OutsideFlat)
	d := c.Aperture.Dx()
	switch {
	case c.Width < 1 || c.Height < 1:
		return fmt.Errorf("a frame cannot be %d×%d px", c.Width, c.Height)
	case c.LUT == nil:
		return errors.New("a hologram needs a LUT")
	case c.Sign != 1 && c.Sign != -1:
		return fmt.Errorf("the sign is 1 or -1, not %d", c.Sign)
	case !c.Region.In(frame):
		return fmt.Errorf("the region %v leaves the %d×%d px frame", c.Region, c.Width, c.Height)
	case d < 1 || d != c.Aperture.Dy():
		return fmt.Errorf("the aperture %v is not a square", c.Aperture)
	case !c.FullCoverage && !c.Aperture.In(c.Region):
		return fmt.Errorf("the aperture %v does not fit in %v", c.Aperture, c.Region)
	case c.Outside != OutsideFlat && c.Outside != OutsideCarrier && c.Outside != OutsideCheckerboard:
		return fmt.Errorf("outside the aperture is flat, carrier or checkerboard, not %q", c.Outside)
	case c.Added != nil && len(c.Added) != d*d:
		return fmt.Errorf("the added phase has %d values for an aperture of %d×%d px", len(c.Added), d, d)
	case c.Flatness != nil && len(c.Flatness) != c.Width*c.Height:
		return fmt.Errorf("the flatness map has %d values for a frame of %d×%d px", len(c.Flatness), c.Width, c.Height)
	}
	return nil
}
