package crosstalk

import (
	"image"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/slmrun/slmrun/internal/sensor"
)

// powers is how many powers of the distance a probe is exact for, from the 0th.
const powers = 6

// A Probe gives the intensity at one point of a sensor. A pixel holds the mean over
// its area, which fills in the dark centre of a vortex and flattens a peak, by some
// percent at two pixels to λ/D. The probe undoes that: it is exact wherever the
// intensity is a polynomial of degree five along each axis.
type Probe struct {
	At r2.Vec
	// Window holds the pixels that it reads.
	Window       image.Rectangle
	across, down []float64
}

// NewProbe returns the probe at a column and row. The narrowest spot falls to half
// its peak at halfWidth pixels, which may be 0; the wider that is, the more pixels
// share the noise. pointSampled is for computed images, whose pixels have no area.
func NewProbe(at r2.Vec, halfWidth float64, pointSampled bool) Probe {
	// Over 0.7 half widths, a quintic fits even a Gaussian spot half as wide to about 1 %.
	reach := max(powers/2, int(0.7*halfWidth))
	corner := image.Pt(int(math.Floor(at.X))-reach+1, int(math.Floor(at.Y))-reach+1)
	return Probe{
		At: at, Window: image.Rect(0, 0, 2*reach, 2*reach).Add(corner),
		across: tapWeights(float64(corner.X)-at.X, 2*reach, pointSampled), down: tapWeights(float64(corner.Y)-at.Y, 2*reach, pointSampled),
	}
}

// tapWeights returns the smallest weights with Σ w[i]·(mean of x^k over pixel i) = 0^k,
// for so many pixels centred at first, first + 1, and so on.
func tapWeights(first float64, taps int, pointSampled bool) []float64 {
	pitch := 2 / float64(taps) // keeps x near ±1, and the matrix well conditioned
	means := mat.NewDense(powers, taps, nil)
	means.Apply(func(k, i int, _ float64) float64 {
		x, power := (first+float64(i))*pitch, float64(k+1)
		if pointSampled {
			return math.Pow(x, float64(k))
		}
		return (math.Pow(x+pitch/2, power) - math.Pow(x-pitch/2, power)) / (power * pitch)
	}, means)
	weights := make([]float64, taps)
	// Distinct pixels give the matrix full rank.
	_ = mat.NewVecDense(taps, weights).SolveVec(means, mat.NewVecDense(powers, []float64{0: 1, powers - 1: 0}))
	return weights
}

// Read returns the counts at the probe's point of an image that covers its window,
// and whether any pixel of that is saturated.
func (p Probe) Read(img *sensor.Patch) (counts float64, saturated bool) {
	for j, down := range p.down {
		first := img.Index(p.Window.Min.X, p.Window.Min.Y+j)
		for i, across := range p.across {
			counts += down * across * float64(img.Pix[first+i])
			saturated = saturated || img.Saturated[first+i]
		}
	}
	return counts, saturated
}

// NoiseGain returns the rms of a reading over that of the pixels' noise.
func (p Probe) NoiseGain() float64 { return floats.Norm(p.across, 2) * floats.Norm(p.down, 2) }
