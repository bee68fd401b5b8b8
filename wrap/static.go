package wrap

import (
	"math"

	"github.com/slmrun/slmrun/internal/physics/disc"
)

// hasStatic reports whether any static term falls under the turbulence.
func (c *Config) hasStatic() bool {
	k := &c.Carrier
	return k.PeriodPx != 0 || k.LensRadPerPx2 != 0 || k.Vortex != 0 || k.Shape != nil || c.Added != nil || c.Flatness != nil
}

// covered returns the columns of row y that show turbulence.
func (c *Config) covered(y int) (from, to int) {
	if c.FullCoverage {
		return c.Region.Min.X, c.Region.Max.X
	}
	from, to = disc.Chord(c.Aperture.Dx(), y-c.Aperture.Min.Y)
	return c.Aperture.Min.X + from, c.Aperture.Min.X + to
}

// sumStatic sums the static terms along row y of the region, in turns. It
// works in float64 and keeps the fraction, so that a steep carrier loses no digits.
func (c *Config) sumStatic(dst []float32, y int) {
	d, k := c.Aperture.Dx(), &c.Carrier
	var gratingX, gratingY float64
	if k.PeriodPx != 0 {
		sin, cos := math.Sincos(k.AngleDeg * math.Pi / 180)
		gratingX, gratingY = 2*math.Pi*cos/k.PeriodPx, 2*math.Pi*sin/k.PeriodPx
	}
	from, to := c.covered(y)
	row := mirror(y-c.Aperture.Min.Y, d, c.FlipY)
	py := float64(row) - float64(d-1)/2
	for i := range dst {
		x := c.Region.Min.X + i
		column := mirror(x-c.Aperture.Min.X, d, c.FlipX)
		px := float64(column) - float64(d-1)/2
		inside, phase := from <= x && x < to, 0.0
		if inside || c.Outside == OutsideCarrier {
			phase = gratingX*px + gratingY*py + k.LensRadPerPx2*(px*px+py*py)
			if k.Vortex != 0 {
				phase += float64(k.Vortex) * math.Atan2(py, px)
			}
		} else if c.Outside == OutsideCheckerboard {
			phase = math.Pi * float64((x+y)%2)
		}
		if inside && k.Shape != nil {
			phase += k.Shape(disc.Coordinate(d, column), disc.Coordinate(d, row))
		}
		if inside && c.Added != nil && min(column, row) >= 0 && max(column, row) < d {
			phase += float64(c.Added[row*d+column])
		}
		phase *= float64(c.Sign)
		if c.Flatness != nil {
			phase += float64(c.Flatness[y*c.Width+x])
		}
		dst[i] = float32(fraction(phase * (1 / (2 * math.Pi))))
	}
}

func mirror(i, n int, flip bool) int {
	if flip {
		return n - 1 - i
	}
	return i
}
