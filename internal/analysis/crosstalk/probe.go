package crosstalk

import (
	"image"
	"math"

	"github.com/slmrun/slmrun/internal/analysis/spot"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r2"
)

// taps is the side of the square of pixels that a probe reads.
const taps = 6

// A Probe gives the intensity at one point of a sensor. A pixel holds the mean over
// its area, which fills in the dark centre of a vortex and flattens a peak, by some
// percent at two pixels to λ/D. The probe undoes that: it is exact wherever the
// intensity is a polynomial of degree five along each axis.
type Probe struct {
	At r2.Vec
	// Window holds the pixels that it reads.
	Window       image.Rectangle
	across, down [taps]float64
}

// NewProbe returns the probe at a column and row. pointSampled is for computed
// images, whose pixels have no area.
func NewProbe(at r2.Vec, pointSampled bool) Probe {
	corner := image.Pt(int(math.Floor(at.X))-taps/2+1, int(math.Floor(at.Y))-taps/2+1)
	return Probe{
		At: at, Window: image.Rect(0, 0, taps, taps).Add(corner),
		across: tapWeights(float64(corner.X)-at.X, pointSampled), down: tapWeights(float64(corner.Y)-at.Y, pointSampled),
	}
}

// tapWeights solves Σ w[i]·(mean of x^k over pixel i) = 0^k, for pixels centred
// at first, first + 1, and so on.
func tapWeights(first float64, pointSampled bool) (weights [taps]float64) {
	means := mat.NewDense(taps, taps, nil)
	means.Apply(func(k, i int, _ float64) float64 {
		x, power := first+float64(i), float64(k+1)
		if pointSampled {
			return math.Pow(x, float64(k))
		}
		return (math.Pow(x+0.5, power) - math.Pow(x-0.5, power)) / power
	}, means)
	// Distinct pixels make the matrix regular.
	_ = mat.NewVecDense(taps, weights[:]).SolveVec(means, mat.NewVecDense(taps, []float64{0: 1, taps - 1: 0}))
	return weights
}

// Read returns the counts at the probe's point of an image that covers its window,
// and whether any pixel of that is saturated.
func (p Probe) Read(img *spot.Image) (counts float64, saturated bool) {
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
func (p Probe) NoiseGain() float64 { return floats.Norm(p.across[:], 2) * floats.Norm(p.down[:], 2) }
