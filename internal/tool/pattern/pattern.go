// Package pattern draws the still patterns by which a panel is aligned and tested.
package pattern

import (
	"fmt"
	"image"
	"math"
	"slices"

	"github.com/slmrun/slmrun/wrap"
)

// Kinds lists the patterns. The first five are gray levels, which reach the
// panel as they are. The others are phase, and pass through the hologram.
var Kinds = []string{"flat", "grating", "checkerboard", "ramp", "bits", "blaze", "carrier", "align"}

// Unset leaves Options.Gray or Options.Bit to the kind.
const Unset = -1

// Options adjust a pattern. A kind ignores those that it has no use for.
type Options struct {
	// Gray is the level of a flat, or the upper one of a grating or a
	// checkerboard. Unset, it is 0 for a flat, and else that of π.
	Gray int
	// PeriodPx is that of every kind with stripes or squares.
	PeriodPx float64
	// AngleDeg is where stripes or a ramp vary: toward higher
	// columns at 0, higher rows at 90.
	AngleDeg float64
	// Bit is the one plane that "bits" shows. Unset, it shows a band for each.
	Bit int
	// Phase has a file read as radians, not as gray levels.
	Phase bool
}

// Draw writes a pattern into the hologram's region of dst. A name that is not one
// of Kinds is that of an image file.
func Draw(dst *wrap.Frame, name string, o Options, hologram wrap.Config) error {
	if err := o.check(dst.Bits); err != nil {
		return err
	}
	switch name {
	case "blaze":
		hologram.Carrier, hologram.Added = wrap.Carrier{PeriodPx: o.PeriodPx, AngleDeg: o.AngleDeg}, nil
		hologram.Outside = wrap.OutsideCarrier
		return render(dst, hologram, nil)
	case "carrier":
		return render(dst, hologram, nil)
	case "align":
		hologram.Added = alignmentMarks(hologram.Aperture.Dx())
		return render(dst, hologram, nil)
	}
	if !slices.Contains(Kinds, name) {
		return drawFile(dst, name, o.Phase, hologram)
	}
	fill(dst, hologram.Region, o.levels(name, hologram.Region.Size(), hologram.LUT))
	return nil
}

func (o Options) check(bits int) error {
	switch {
	case o.Gray >= 1<<bits:
		return fmt.Errorf("--gray %d is above the panel's top level, %d", o.Gray, 1<<bits-1)
	case o.Bit >= bits:
		return fmt.Errorf("--bit %d is not one of the panel's, which are 0 to %d", o.Bit, bits-1)
	case !(o.PeriodPx >= 2 && o.PeriodPx <= 1e6):
		return fmt.Errorf("--period must be from 2 to 1000000 pixels, not %g", o.PeriodPx)
	case !(math.Abs(o.AngleDeg) <= 720):
		return fmt.Errorf("--angle must be from -720 to 720 degrees, not %g", o.AngleDeg)
	}
	return nil
}

// levels returns the gray of each pixel of a region.
func (o Options) levels(kind string, size image.Point, lut *wrap.LUT) func(x, y int) int {
	low, high, bits := 0, o.Gray, lut.Bits()
	if o.Gray == Unset {
		low, high = lut.Gray(0), lut.Gray(math.Pi)
	}
	sin, cos := math.Sincos(o.AngleDeg * math.Pi / 180)
	sin, cos = math.Round(sin*1e12)/1e12, math.Round(cos*1e12)/1e12 // exact on the axes, or edges would be ragged
	// Pixel centres lie at halves, which keeps them off the edges of whole stripes.
	along := func(x, y int) float64 { return (float64(x)+0.5)*cos + (float64(y)+0.5)*sin }
	stripe := func(position float64) int { return int(math.Floor(2*position/o.PeriodPx)) & 1 }
	// A ramp passes through every level from one side of the region to the other.
	first := min(0, float64(size.X)*cos) + min(0, float64(size.Y)*sin)
	span := float64(size.X)*math.Abs(cos) + float64(size.Y)*math.Abs(sin)
	ramp := func(x, y int) int { return int(math.Ldexp((along(x, y)-first)/span, bits)) }

	switch kind {
	case "grating":
		return func(x, y int) int { return low + (high-low)*stripe(along(x, y)) }
	case "checkerboard":
		return func(x, y int) int { return low + (high-low)*(stripe(float64(x)+0.5)^stripe(float64(y)+0.5)) }
	case "ramp":
		return ramp
	case "bits":
		// Stripes that differ in one bit alone diffract only if that bit arrives.
		return func(x, y int) int {
			bit := o.Bit
			if bit == Unset {
				bit = y * bits / size.Y
			}
			return stripe(along(x, y)) << bit
		}
	}
	return func(int, int) int { return max(o.Gray, 0) }
}

func fill(dst *wrap.Frame, region image.Rectangle, gray func(x, y int) int) {
	for y := range region.Dy() {
		for x := range region.Dx() {
			dst.Set(region.Min.X+x, region.Min.Y+y, uint16(gray(x, y)))
		}
	}
}

func render(dst *wrap.Frame, config wrap.Config, phase wrap.Source) error {
	hologram, err := wrap.NewHologram(config)
	if err == nil {
		hologram.Render(dst, phase)
	}
	return err
}

// alignmentMarks returns steps of π, whose edges show as dark lines in an image
// of the panel: the aperture's rim, a cross, and a letter F in the upper left
// quarter that tells a mirror image.
func alignmentMarks(d int) []float32 {
	marks, radius := make([]float32, d*d), float64(d)/2
	line := max(0.012, 1/radius) // half a line's width, in radii
	for i := range marks {
		x, y := (float64(i%d)+0.5)/radius-1, (float64(i/d)+0.5)/radius-1
		within := func(left, right, top, bottom float64) bool { return left <= x && x < right && top <= y && y < bottom }
		r := math.Hypot(x, y)
		letter := within(-0.5, -0.43, -0.6, -0.15) || within(-0.5, -0.2, -0.6, -0.53) || within(-0.5, -0.27, -0.41, -0.34)
		if r <= 1 && (r > 1-2*line || math.Abs(x) < line || math.Abs(y) < line || letter) {
			marks[i] = math.Pi
		}
	}
	return marks
}
