package calibration

import (
	"fmt"
	"image"
	"slices"

	"github.com/slmrun/slmrun/wrap"
)

// A Method is an optical arrangement that turns phase into a reading. Below, δ
// is the phase of a gray less that of the sweep's first.
type Method string

// The methods.
const (
	Grating0 Method = "grating0" // order 0 of a binary grating: cos²(δ/2)
	Grating1 Method = "grating1" // its order 1: sin²(δ/2)
	Crossed  Method = "crossed"  // crossed polarisers at 45°: sin²((δ+δ0)/2), δ0 unknown
	Parallel Method = "parallel" // parallel polarisers: cos²((δ+δ0)/2)
	Fringes  Method = "fringes"  // δ itself, in rad, from the shift of fringes
)

// Check returns an error unless m is one of the methods.
func (m Method) Check() error {
	if !slices.Contains([]Method{Grating0, Grating1, Crossed, Parallel, Fringes}, m) {
		return fmt.Errorf("no method %q; there are grating0, grating1, crossed, parallel and fringes", m)
	}
	return nil
}

func (m Method) usesGrating() bool { return m == Grating0 || m == Grating1 }

// Draw fills a region of the frame with the pattern that measures a gray against the
// reference gray: upright stripes of both with a period in pixels, the gray
// alone, or the gray above the middle of the beam and the reference below.
func (m Method) Draw(dst *wrap.Frame, region, beam image.Rectangle, gray, reference uint16, period int) {
	for y := region.Min.Y; y < region.Max.Y; y++ {
		for x := region.Min.X; x < region.Max.X; x++ {
			level := gray
			if m.usesGrating() && x%period < period/2 || m == Fringes && 2*y >= beam.Min.Y+beam.Max.Y {
				level = reference
			}
			dst.Set(x, y, level)
		}
	}
}
