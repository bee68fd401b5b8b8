// Package tag reads, from a camera's image, which of a few spots a ring round the aperture
// has lit, and judges whether that light was steady.
//
// All spots have one shape, which is learnt from the light and followed as it drifts. Each
// window, less its steady background, is projected on that shape. The shape has no mean, so
// a pedestal, a halo and the wings of the other spots hardly count.
package tag

import (
	"errors"
	"image"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r2"
	"gonum.org/v1/gonum/stat"

	"github.com/slmrun/slmrun/internal/sensor"
)

// Spots lie Pitch λ/D apart or more. A window reaches WindowReach λ/D from its own.
const Pitch, WindowReach = 8, 3

// Windows returns the part of the sensor round the spot of each frequency, for an aperture
// of so many pixels. All have one size.
func Windows(places sensor.Map, frequencies []r2.Vec, diameter int) (windows []image.Rectangle) {
	reach := max(int(math.Round(WindowReach*places.Scale()/float64(diameter))), 2)
	// The steps from the first spot are whole pixels, so they are rounded apart from its place.
	first := places.At(frequencies[0])
	for _, f := range frequencies {
		at := sensor.Nearest(first).Add(sensor.Nearest(r2.Sub(places.At(f), first)))
		windows = append(windows, image.Rect(-reach, -reach, reach+1, reach+1).Add(at))
	}
	return windows
}

// The faults that keep tags from being read.
var (
	ErrOutside = errors.New("a spot lies outside the camera's images")
	ErrFaint   = errors.New("the spots do not stand out of the noise")
)

// A Glimpse is the counts in each window of one image.
type Glimpse [][]float64

// Cut returns the windows of an image.
func Cut(img *sensor.Image, windows []image.Rectangle) (Glimpse, error) {
	g := make(Glimpse, len(windows))
	for k, window := range windows {
		patch := img.Patch(window)
		if patch.Rect != window {
			return nil, ErrOutside
		}
		g[k] = make([]float64, len(patch.Pix))
		for i, counts := range patch.Pix {
			g[k][i] = float64(counts)
		}
	}
	return g, nil
}

// A Reader knows what the spots look like.
type Reader struct {
	Windows     []image.Rectangle
	backgrounds Glimpse
	shape       []float64 // in counts
	// The projection of spot k in steady light is level·gains[k].
	level float64
	gains []float64
	// noise is the variance of the amount of an unlit spot, and scatter that of a lit one.
	noise, scatter float64
	followed       int
}

// MostNoise is the rms amount of an unlit spot beyond which tags are not read.
const MostNoise = 0.125

// Learn takes a glimpse of each tag in turn. It fails with ErrFaint unless it can then read
// every one of them by the shape of the others.
func Learn(windows []image.Rectangle, glimpses []Glimpse) (*Reader, error) {
	n, size := float64(len(windows)), len(glimpses[0][0])
	r := &Reader{Windows: windows, shape: make([]float64, size), level: 1}
	for k := range windows {
		r.backgrounds = append(r.backgrounds, make([]float64, size))
		for shown, g := range glimpses {
			if shown != k {
				floats.AddScaled(r.backgrounds[k], 1/(n-1), g[k])
			}
		}
		floats.AddScaled(r.shape, 1/n, r.light(glimpses[k], k))
	}
	projections := make([][]float64, len(windows)) // of each window, in each glimpse
	for k := range windows {
		// A shape that held this window's noise would find a spot in the dark.
		others := floats.AddScaledTo(make([]float64, size), r.shape, -1/n, r.light(glimpses[k], k))
		for _, g := range glimpses {
			projections[k] = append(projections[k], project(r.light(g, k), others))
		}
		r.gains = append(r.gains, projections[k][k])
	}
	for k, gain := range r.gains {
		// Each background has taken one degree of freedom from its n − 1 glimpses.
		r.noise += (floats.Dot(projections[k], projections[k])/(gain*gain) - 1) / (n * (n - 2))
	}
	if r.scatter = r.noise; !(slices.Min(r.gains) > 0 && r.Noise() <= MostNoise) {
		return nil, ErrFaint
	}
	return r, nil
}

// light returns a window less its background and its mean.
func (r *Reader) light(g Glimpse, k int) []float64 {
	light := floats.SubTo(make([]float64, len(g[k])), g[k], r.backgrounds[k])
	floats.AddConst(-stat.Mean(light, nil), light)
	return light
}

func project(light, shape []float64) float64 { return floats.Dot(light, shape) / floats.Norm(shape, 2) }

// Noise returns the rms error of a spot's amount.
func (r *Reader) Noise() float64 { return math.Sqrt(max(r.noise, 0)) }

// Height returns a spot's brightest pixel, in counts above its surroundings.
func (r *Reader) Height() float64 { return slices.Max(r.shape) - slices.Min(r.shape) }

// Read returns the amount of each spot: 1 as in steady light, and 0 if it is dark.
func (r *Reader) Read(g Glimpse) (amounts []float64) {
	for k, gain := range r.gains {
		amounts = append(amounts, project(r.light(g, k), r.shape)/(r.level*gain))
	}
	return amounts
}

// Follow takes a glimpse of a tag's steady light, to keep up with the laser and the pointing.
func (r *Reader) Follow(g Glimpse, tag int) {
	amounts := r.Read(g)
	own := amounts[tag]
	r.followed++
	// What was learnt counts as one image of each spot, and is then forgotten over some 32.
	weight := 1 / float64(min(r.followed+len(r.gains), 32))
	r.noise += weight * ((floats.Dot(amounts, amounts)-own*own)/float64(len(amounts)-1) - r.noise)
	r.scatter += weight * ((own-1)*(own-1) - r.scatter)
	r.level *= 1 + (own-1)/8
	r.gains[tag] *= 1 + (own-1)*4*weight
	floats.Scale(1-weight, r.shape)
	floats.AddScaled(r.shape, weight, r.light(g, tag))
}
