package spot

import (
	"image"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"
)

// A Spot is a patch of light.
type Spot struct {
	At r2.Vec
	// Radius, in pixels, holds most of it.
	Radius float64
	// Peak is its greatest mean of 3×3 pixels, in counts above the background.
	Peak float64
}

// Around returns the pixels within a distance of a point, along each axis.
func Around(centre r2.Vec, radius float64) image.Rectangle {
	return image.Rect(int(math.Floor(centre.X-radius)), int(math.Floor(centre.Y-radius)), int(math.Ceil(centre.X+radius))+1, int(math.Ceil(centre.Y+radius))+1)
}

// Brightest returns the brightest spot that an image has and a background of the same
// pixels has not. Its Peak is 0 if there is none.
func Brightest(img, background *Image, black float64) Spot {
	// A grating turns the phase of the zero order against the unmodulated light, which
	// can make it brighter, but not by this factor.
	const brighter = 5
	fresh, before := img.Smoothed(), background.Smoothed()
	for i, counts := range fresh.Pix {
		edge := !img.Point(i).In(img.Rect.Inset(1))
		fresh.Pix[i] = counts - before.Pix[i]
		if edge || before.Saturated[i] || counts-float32(black) < brighter*(before.Pix[i]-float32(black)) {
			fresh.Pix[i] = 0
		}
	}
	peak := slices.Max(fresh.Pix)
	if peak <= 0 {
		return Spot{}
	}
	var area float64
	for _, counts := range fresh.Pix {
		if counts > peak/3 {
			area++
		}
	}
	at := fresh.Point(slices.Index(fresh.Pix, peak))
	return centroid(fresh, r2.Vec{X: float64(at.X), Y: float64(at.Y)}, 3+2*math.Sqrt(area))
}

// Locate returns the spot within a radius of a guess, in an image without background.
func Locate(img *Image, guess r2.Vec, radius float64) Spot {
	return centroid(img.Smoothed(), guess, radius)
}

// centroid moves a circle to the centre of the light in it, until it rests. Counts
// below a tenth of the peak have no weight, so that noise and other orders have none.
func centroid(img *Image, at r2.Vec, radius float64) Spot {
	s := Spot{At: at, Radius: radius}
	within := func(do func(offset r2.Vec, counts float64)) {
		r := Around(s.At, radius).Intersect(img.Rect)
		for y := r.Min.Y; y < r.Max.Y; y++ {
			for x := r.Min.X; x < r.Max.X; x++ {
				if offset := r2.Sub(r2.Vec{X: float64(x), Y: float64(y)}, s.At); r2.Norm2(offset) <= radius*radius {
					do(offset, float64(img.Pix[img.Index(x, y)]))
				}
			}
		}
	}
	for range 5 {
		within(func(_ r2.Vec, counts float64) { s.Peak = max(s.Peak, counts) })
		var moment r2.Vec
		var total float64
		within(func(offset r2.Vec, counts float64) {
			weight := max(counts-s.Peak/10, 0)
			moment, total = r2.Add(moment, r2.Scale(weight, offset)), total+weight
		})
		if total == 0 {
			break
		}
		s.At = r2.Add(s.At, r2.Scale(1/total, moment))
	}
	return s
}
