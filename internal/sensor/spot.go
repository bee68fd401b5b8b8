package sensor

import (
	"image"
	"math"

	"gonum.org/v1/gonum/spatial/r2"
)

// A Spot is a patch of light.
type Spot struct {
	At r2.Vec
	// Radius, in pixels, holds most of it.
	Radius float64
	// Peak is its greatest mean of 3×3 pixels, in counts above the background.
	Peak float64
	// Pixel is the brightest of those nine. Only Brightest sets it.
	Pixel image.Point
}

// Around returns the pixels within a distance of a point, along each axis.
func Around(centre r2.Vec, radius float64) image.Rectangle {
	return image.Rect(int(math.Floor(centre.X-radius)), int(math.Floor(centre.Y-radius)), int(math.Ceil(centre.X+radius))+1, int(math.Ceil(centre.Y+radius))+1)
}

// Brightest returns the brightest spot that an image has and a background of the same
// pixels has not. The background may be nil. The spot's Peak is 0 if there is none.
func Brightest(img, background *Patch, black float64) Spot {
	fresh := img.Smoothed()
	var before *Patch
	if background != nil {
		before = background.Smoothed()
	}
	var peak float32
	var at image.Point
	for i, counts := range fresh.Pix {
		p, light, earlier := img.Point(i), counts-float32(black), float32(0)
		if before != nil {
			earlier = before.Pix[i] - float32(black)
		}
		// A grating turns the phase of the zero order against the unmodulated light, which
		// can make it brighter, but not by this factor.
		const brighter = 5
		fresh.Pix[i] = light - earlier
		if !p.In(img.Rect.Inset(1)) || light < brighter*earlier || before != nil && before.Saturated[i] {
			fresh.Pix[i] = 0
		}
		// It can also alter the rings of a bright zero order by more than a weak first order
		// holds, so only light that falls clear of those rings counts.
		const ringsReach = 3
		if added := fresh.Pix[i]; added > peak && (before == nil || added > 2*(before.counts(before.highestNear(p, ringsReach))-float32(black))) {
			peak, at = added, p
		}
	}
	if peak == 0 {
		return Spot{}
	}
	var area float64
	for _, counts := range fresh.Pix {
		if counts > peak/3 {
			area++
		}
	}
	s := settle(fresh, r2.Vec{X: float64(at.X), Y: float64(at.Y)}, 3+2*math.Sqrt(area))
	s.Pixel = img.highestNear(at, 1)
	return s
}

func (m *Patch) counts(p image.Point) float32 { return m.Pix[m.Index(p.X, p.Y)] }

// highestNear returns the brightest pixel within a reach of one.
func (m *Patch) highestNear(p image.Point, reach int) image.Point {
	r := image.Rect(-reach, -reach, reach+1, reach+1).Add(p).Intersect(m.Rect)
	for y := r.Min.Y; y < r.Max.Y; y++ {
		for x := r.Min.X; x < r.Max.X; x++ {
			if other := image.Pt(x, y); m.counts(other) > m.counts(p) {
				p = other
			}
		}
	}
	return p
}

// Locate returns the spot within a radius of a guess, in an image without background.
func Locate(img *Patch, guess r2.Vec, radius float64) Spot {
	return settle(img.Smoothed(), guess, radius)
}

// settle moves a circle to the centre of the light in it, until it rests. Counts
// below a tenth of the peak have no weight, so that noise and other orders have none.
func settle(img *Patch, at r2.Vec, radius float64) Spot {
	s := Spot{At: at, Radius: radius}
	inCircle := func(x, y int) float64 {
		if r2.Norm2(r2.Sub(r2.Vec{X: float64(x), Y: float64(y)}, s.At)) > radius*radius {
			return 0
		}
		return float64(img.Pix[img.Index(x, y)])
	}
	for range 5 {
		square := Around(s.At, radius).Intersect(img.Rect)
		for y := square.Min.Y; y < square.Max.Y; y++ {
			for x := square.Min.X; x < square.Max.X; x++ {
				s.Peak = max(s.Peak, inCircle(x, y))
			}
		}
		if s.Peak == 0 {
			break
		}
		s.At, _ = Centroid(square, func(x, y int) float64 { return inCircle(x, y) - s.Peak/10 })
	}
	return s
}

// Centroid returns the mean place of the light that is positive, and its rms
// distance from there. Without any it returns the square's middle.
func Centroid(square image.Rectangle, light func(x, y int) float64) (at r2.Vec, radius float64) {
	var sum, sumX, sumY, sumSquares float64
	for y := square.Min.Y; y < square.Max.Y; y++ {
		for x := square.Min.X; x < square.Max.X; x++ {
			if w := light(x, y); w > 0 {
				sum, sumX, sumY, sumSquares = sum+w, sumX+w*float64(x), sumY+w*float64(y), sumSquares+w*float64(x*x+y*y)
			}
		}
	}
	if sum == 0 {
		return r2.Vec{X: float64(square.Min.X+square.Max.X-1) / 2, Y: float64(square.Min.Y+square.Max.Y-1) / 2}, 0
	}
	at = r2.Vec{X: sumX / sum, Y: sumY / sum}
	return at, math.Sqrt(max(sumSquares/sum-at.X*at.X-at.Y*at.Y, 0))
}
