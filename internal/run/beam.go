package run

import (
	"cmp"
	"fmt"
	"image"
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/slmrun/slmrun/internal/analysis"
	"github.com/slmrun/slmrun/internal/bench"
	"github.com/slmrun/slmrun/internal/sensor"
	"github.com/slmrun/slmrun/profiles"
)

// A beam is what a run knows of where the light falls in its images.
type beam struct {
	// zeroOrder is set if the images may hold one apart from the beam. It is wherever an
	// image of the blank panel is bright, or else within zeroRadius pixels of zeroCenter.
	// Either may be unknown.
	zeroOrder  bool
	blank      *sensor.Image
	zeroCenter image.Point
	zeroRadius int
	// tags are the pixels of the tags' spots.
	tags []image.Point
	// square is nil until the pixel on the beam's axis is known.
	square *analysis.Square

	warnedOfSaturation bool
}

// newBeam takes what "calibrate camera" measured, if anything.
func newBeam(camera profiles.Camera, zeroOrder bool, periodPx float64, tags []r2.Vec) beam {
	b := beam{zeroOrder: zeroOrder}
	places, known := bench.Places(camera)
	if !known {
		return b
	}
	places = places.Within(bench.Origin(camera))
	for _, f := range tags {
		b.tags = append(b.tags, sensor.Nearest(places.At(f)))
	}
	if zeroOrder && periodPx != 0 {
		b.zeroCenter = sensor.Nearest(places.Origin)
		b.zeroRadius = int(places.Scale() / periodPx / 2) // halfway to the first order
	}
	return b
}

// learn takes what the search for the first order found.
func (b *beam) learn(found bench.FirstOrder) {
	b.blank = found.ZeroOrder
	if b.blank != nil {
		if level, at := bench.Brightest(b.blank, nil); level.Share > 0 {
			b.zeroCenter, b.zeroRadius = at, distance(at, found.Peak)/2
		}
	}
	b.centerOn(found.Peak)
}

// centerOn keeps the square, to its corners, out of the zero order's half, and of each tag's.
func (b *beam) centerOn(axis image.Point) {
	const widestReach = 256 // px, which bounds the time that an image's figures take
	b.square = &analysis.Square{Center: axis, Reach: min(cmp.Or(int(float64(b.zeroRadius)/math.Sqrt2), widestReach), widestReach)}
	for _, spot := range b.tags {
		b.square.Reach = min(b.square.Reach, max(int(float64(distance(spot, axis))/2/math.Sqrt2), 1))
	}
}

func distance(a, b image.Point) int { return int(math.Hypot(float64(a.X-b.X), float64(a.Y-b.Y))) }

// separable reports whether the beam can be told from the zero order.
func (b *beam) separable() bool { return !b.zeroOrder || b.blank != nil || b.zeroRadius > 0 }

func (b *beam) isZeroOrder(at image.Point, full int) bool {
	if b.blank != nil && int(b.blank.At(at.X, at.Y)) > full/2 {
		return true
	}
	return distance(at, b.zeroCenter) < b.zeroRadius
}

// findAxis takes the brightest pixel of a flat's first order, unless the axis is known.
func (b *beam) findAxis(flat *sensor.Image) {
	if b.square != nil || !b.separable() {
		return
	}
	var axis image.Point
	most, full := -1, flat.FullScale
	for i := range flat.Width * flat.Height {
		if counts := int(flat.At(i, 0)); counts > most && !b.isZeroOrder(image.Pt(i%flat.Width, i/flat.Width), full) {
			axis, most = image.Pt(i%flat.Width, i/flat.Width), counts
		}
	}
	b.centerOn(axis)
}

// checkSaturation returns, once, a warning of saturated pixels that are not the zero order's.
func (b *beam) checkSaturation(frame int64, img *sensor.Image) string {
	if b.warnedOfSaturation {
		return ""
	}
	full, count := img.FullScale, 0
	for i := range img.Width * img.Height {
		if int(img.At(i, 0)) >= full && !b.isZeroOrder(image.Pt(i%img.Width, i/img.Width), full) {
			count++
		}
	}
	if count == 0 {
		return ""
	}
	b.warnedOfSaturation = true
	if !b.separable() {
		return fmt.Sprintf(`the image of frame %d has %d saturated pixels. If they are not the zero order's, its figures will be wrong: shorten the exposure. After "slmrun calibrate camera" the two are told apart`, frame, count)
	}
	return fmt.Sprintf("the image of frame %d has %d saturated pixels in the beam, so its figures will be wrong; shorten the exposure, or weaken the beam", frame, count)
}
