package analysis

import (
	"cmp"
	"image"
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/slmrun/slmrun/internal/analysis/theory"
	"github.com/slmrun/slmrun/internal/file/raster"
	"github.com/slmrun/slmrun/internal/sensor"
)

// Optics is what is known of the bench before its images are looked at.
type Optics struct {
	// Resolution is the camera's pixels to λ/D, and 0 if the images must tell.
	Resolution float64
	// PointSampled is set for a simulated camera whose pixels have no area.
	PointSampled bool
	// Carrier is the distance from the zero order to the first in λ/D, or 0.
	Carrier float64
	// Tag is the distance from the first order to the nearest spot of a tag in λ/D, or 0.
	Tag float64
	// Spot, unless nil, is the column and row near which the first order should be.
	Spot *[2]float64
	Beam theory.Beam
	// Extent is the width of the turbulent light in diameters, if that is more than 1.
	Extent float64
}

// Room returns the distance from the first order to the nearest other spot in λ/D, or 0 if there is none.
func (o Optics) Room() float64 { return min(cmp.Or(o.Carrier, o.Tag), cmp.Or(o.Tag, o.Carrier)) }

// A survey is the first look at a few flats and screens, on the whole sensor.
type survey struct {
	flat, screens *raster.Raster // their means
	black, noise  float64        // of the mean flat
	peak          image.Point    // of the flat's first order
	height        float64        // of that peak, smoothed, above black
	width         float64        // its standard deviation, in pixels
}

func newSurvey(r *reader, flats, screens []int, optics Optics) (s *survey, err error) {
	s = &survey{}
	var ofFlats, ofScreens sensor.Top
	s.flat, ofFlats, err = r.sampleMean(flats, 8)
	if err != nil {
		return nil, err
	}
	s.screens, ofScreens, err = r.sampleMean(screens, 16)
	if err != nil {
		return nil, err
	}
	r.fullScale = r.FullScale(ofFlats.Or(ofScreens))
	r.hot = hotPixels(s.flat, s.screens)
	r.mend(s.flat.Values)
	r.mend(s.screens.Values)
	s.black, s.noise = sensor.Background(s.flat.Values)
	s.findFirstOrder(optics)
	s.width = spotWidth(s.flat, s.peak, s.black)
	return s, nil
}

// smoothedAt returns the mean of the 3×3 pixels round one that is not on the edge.
func smoothedAt(img *raster.Raster, p image.Point) float64 {
	var sum float32
	for y := p.Y - 1; y <= p.Y+1; y++ {
		row := img.Values[y*img.Width+p.X-1:]
		sum += row[0] + row[1] + row[2]
	}
	return float64(sum) / 9
}

// best returns the pixel of a rectangle, off the image's edge, with the highest score.
func (s *survey) best(within image.Rectangle, score func(image.Point) float64) (at image.Point, highest float64) {
	within, highest = within.Intersect(s.flat.Bounds().Inset(1)), math.Inf(-1)
	for y := within.Min.Y; y < within.Max.Y; y++ {
		for x := within.Min.X; x < within.Max.X; x++ {
			if value := score(image.Pt(x, y)); value > highest {
				at, highest = image.Pt(x, y), value
			}
		}
	}
	return at, highest
}

func squareAbout(center image.Point, reach int) image.Rectangle {
	return image.Rect(-reach, -reach, reach+1, reach+1).Add(center)
}

func (s *survey) light(p image.Point) float64 { return smoothedAt(s.flat, p) - s.black }

// findFirstOrder takes the spot that turbulence dims the most, since the zero order
// may be brighter. If it dims none, the brightest serves.
func (s *survey) findFirstOrder(optics Optics) {
	within := s.flat.Bounds()
	if spot := optics.Spot; spot != nil && image.Pt(int(spot[0]), int(spot[1])).In(within.Inset(1)) {
		within = squareAbout(image.Pt(int(spot[0]), int(spot[1])), 2+int(cmp.Or(0.4*optics.Room(), 40)*optics.Resolution))
	}
	dimmed, loss := s.best(within, func(p image.Point) float64 { return smoothedAt(s.flat, p) - smoothedAt(s.screens, p) })
	if optics.Carrier > 0 && loss > max(4*s.noise, 0.02*s.light(dimmed)) {
		within = squareAbout(dimmed, 3+int(3*spotWidth(s.flat, dimmed, s.black)))
	}
	near, height := s.best(within, s.light)
	s.height = height
	s.peak, _ = s.best(squareAbout(near, 1), func(p image.Point) float64 { return float64(s.flat.Values[p.Y*s.flat.Width+p.X]) })
}

// spotWidth returns the standard deviation, in pixels, of the Gaussian that matches
// a spot best. It stops soon after the first best match, so that a second spot has no say.
func spotWidth(img *raster.Raster, center image.Point, black float64) float64 {
	return bestWidth(ringSums(img, center, black), 3)
}

const ringsToAPixel = 4

// ringSums returns the light above black at each distance from a pixel.
func ringSums(img *raster.Raster, center image.Point, black float64) []float64 {
	rings := make([]float64, ringsToAPixel*(img.Width+img.Height))
	for y := range img.Height {
		for x, v := range img.Row(img.Bounds(), y) {
			dx, dy := x-center.X, y-center.Y
			rings[int(ringsToAPixel*math.Sqrt(float64(dx*dx+dy*dy)))] += float64(v) - black
		}
	}
	return rings
}

// bestWidth tries ever wider Gaussians of unit energy, until they are widest
// times as wide as the best so far, or half as wide as the rings reach.
func bestWidth(rings []float64, widest float64) float64 {
	width, highest := 0.5, math.Inf(-1)
	for trial := width; trial < widest*(width+1) && 2*ringsToAPixel*trial < float64(len(rings)); trial *= 1.05 {
		var match float64
		for ring, light := range rings[:min(int(5*ringsToAPixel*trial), len(rings))] {
			match += light * math.Exp(-squared(float64(ring)/ringsToAPixel/trial)/2) / trial
		}
		if match > highest {
			width, highest = trial, match
		}
	}
	return width
}

// otherOrder returns the brightest spot of the flat between two distances from the
// first order, in pixels, and whether it is brighter than a wing or noise would be.
func (s *survey) otherOrder(from, to float64) (at image.Point, found bool) {
	at, light := s.best(squareAbout(s.peak, int(to)), func(p image.Point) float64 {
		if d := p.Sub(s.peak); float64(d.X*d.X+d.Y*d.Y) < from*from || float64(d.X*d.X+d.Y*d.Y) > to*to {
			return math.Inf(-1)
		}
		return s.light(p)
	})
	return at, light > max(1e-3*s.height, 3*s.noise)
}

// centerOfLight returns the centroid of the flat's light above a tenth of a spot's
// peak, and its rms radius.
func (s *survey) centerOfLight(spot image.Point, reach int) (center r2.Vec, radius float64) {
	square, threshold := squareAbout(spot, reach).Intersect(s.flat.Bounds()), s.black+s.light(spot)/10
	return sensor.Centroid(square, func(x, y int) float64 { return float64(s.flat.Values[y*s.flat.Width+x]) - threshold })
}
