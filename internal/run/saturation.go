package run

import (
	"fmt"
	"math"

	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/profiles"
	"github.com/slmrun/slmrun/wrap"
)

// A saturationWatch warns, once, of saturated pixels that are not the zero order's.
type saturationWatch struct {
	carrier bool
	// The zero order is wherever an image of the blank panel is bright, or else within
	// radius pixels of center. Either may be unknown.
	blank  *wrap.Frame
	center [2]float64
	radius float64
	warned bool
}

func newSaturationWatch(camera profiles.Camera, periodPx float64) saturationWatch {
	w := saturationWatch{carrier: periodPx != 0}
	if w.carrier && camera.OriginPx != nil && camera.AxesPx != nil {
		w.center = *camera.OriginPx
		if r := camera.RegionPx; r != nil {
			w.center = [2]float64{w.center[0] - float64(r[0]), w.center[1] - float64(r[1])}
		}
		alongRow := camera.AxesPx[0]
		w.radius = math.Hypot(alongRow[0], alongRow[1]) / periodPx / 2 // halfway to the first order
	}
	return w
}

// check returns the warning, or "".
func (w *saturationWatch) check(frame int64, img *wrap.Frame) string {
	if w.warned {
		return ""
	}
	full, count := device.FullScale(img.Bits), 0
	for i := range img.Width * img.Height {
		if int(img.At(i, 0)) >= full && !w.isZeroOrder(i%img.Width, i/img.Width, full) {
			count++
		}
	}
	if count == 0 {
		return ""
	}
	w.warned = true
	if w.carrier && w.blank == nil && w.radius == 0 {
		return fmt.Sprintf(`the image of frame %d has %d saturated pixels. If they are not the zero order's, its figures will be wrong: shorten the exposure. After "slmrun calibrate camera" the two are told apart`, frame, count)
	}
	return fmt.Sprintf("the image of frame %d has %d saturated pixels in the beam, so its figures will be wrong; shorten the exposure, or weaken the beam", frame, count)
}

func (w *saturationWatch) isZeroOrder(x, y, full int) bool {
	if w.blank != nil {
		return int(w.blank.At(x, y)) > full/2
	}
	return math.Hypot(float64(x)-w.center[0], float64(y)-w.center[1]) < w.radius
}
