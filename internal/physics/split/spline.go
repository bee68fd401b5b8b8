package split

import (
	"math"

	"github.com/slmrun/slmrun/internal/compute/kernels"
)

// spline is the cubic B-spline.
func spline(x float64) float64 {
	far, near := max(2-math.Abs(x), 0), max(1-math.Abs(x), 0)
	return (far*far*far - 4*near*near*near) / 6
}

// SplineWeights returns the weights of four B-spline coefficients at a fraction t
// of the way from the second to the third.
func SplineWeights(t float64) [4]float64 {
	const sixth = 1.0 / 6
	s := 1 - t
	return [4]float64{sixth * s * s * s, 4*sixth + t*t*(t/2-1), 4*sixth + s*s*(s/2-1), sixth * t * t * t}
}

// splineResponse is the spline's Fourier transform.
func splineResponse(omega float64) float64 {
	if omega == 0 {
		return 1
	}
	sinc := math.Sin(omega/2) / (omega / 2)
	return sinc * sinc * sinc * sinc
}

// splineOverlap is the autocorrelation, for each pixel, of what one sample of
// a grid of spacing s adds to the screen.
func splineOverlap(s, lag int) (sum float64) {
	if s == 1 {
		return float64(max(1-lag*lag, 0))
	}
	for x := -2 * s; x < 2*s; x++ {
		sum += spline(float64(x)/float64(s)) * spline(float64(x+lag)/float64(s))
	}
	return sum / float64(s)
}

// stencil gives fine sample 4i+p the weight [t][p] of coarse sample i+t.
type stencil [4][4]float32

// refine writes a spline exactly as splines a quarter its width, and evaluate
// finds its values. So a band is interpolated once, however coarse its grid.
var (
	refine = stencil{
		{10. / 64, 4. / 64, 1. / 64, 0},
		{44. / 64, 40. / 64, 31. / 64, 20. / 64},
		{10. / 64, 20. / 64, 31. / 64, 40. / 64},
		{0, 0, 1. / 64, 4. / 64},
	}
	evaluate = func() (w stencil) {
		for t := range w {
			for p := range w[t] {
				w[t][p] = float32(spline(float64(p)/4 + 1 - float64(t)))
			}
		}
		return w
	}()
)

// Coarser returns how many samples of the next band lie under n of this one.
func Coarser(n int) int { return (n+3)/4 + 3 }

// Grid is an array of rows, which repeats after the last.
type Grid struct {
	Samples      []float32
	Stride, Rows int
}

// Row returns the samples from column x of row y ≥ 0 on.
func (g *Grid) Row(x, y int) []float32 { return g.Samples[y%g.Rows*g.Stride+x:] }

// Upsampler adds the coarser bands to a band. It is not for concurrent use.
type Upsampler struct{ rows [4][]float32 }

// NewUpsampler prepares for rows of the given width, a multiple of 4.
func NewUpsampler(width int) *Upsampler {
	u := &Upsampler{}
	for i := range u.rows {
		u.rows[i] = kernels.Floats(width)
	}
	return u
}

// Add adds to all of fine, a grid of the given band, the next band's grid from
// its sample x, y on.
func (u *Upsampler) Add(fine Grid, band int, coarse Grid, x, y int) {
	w, r := &refine, &u.rows
	if band == 0 {
		w = &evaluate
	}
	for i := range 3 {
		kernels.Upsample(r[i+1], coarse.Row(x, y+i), (*[4][4]float32)(w))
	}
	for row := range fine.Rows {
		p := row % 4
		if p == 0 {
			r[0], r[1], r[2], r[3] = r[1], r[2], r[3], r[0]
			kernels.Upsample(r[3], coarse.Row(x, y+row/4+3), (*[4][4]float32)(w))
		}
		down := [4]float32{w[0][p], w[1][p], w[2][p], w[3][p]}
		kernels.BlendAdd(fine.Row(0, row)[:len(r[0])], r[0], r[1], r[2], r[3], &down)
	}
}
