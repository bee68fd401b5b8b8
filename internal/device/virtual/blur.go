package virtual

import (
	"math"

	"github.com/slmrun/slmrun/internal/compute/kernels"
)

// gaussianKernel returns the weights, which sum to 1, of a Gaussian out to three
// standard deviations.
func gaussianKernel(sigma float64) []float32 {
	reach := int(math.Ceil(3 * sigma))
	kernel, sum := make([]float32, 2*reach+1), float32(0)
	for i := range kernel {
		u := float64(i-reach) / sigma
		kernel[i] = float32(math.Exp(-u * u / 2))
		sum += kernel[i]
	}
	for i := range kernel {
		kernel[i] /= sum
	}
	return kernel
}

// blur spreads the retardance, as the fringing field between pixels does. It is
// the phase that is smoothed, so a wrap becomes a steep ramp the other way.
func (m *modulator) blur() {
	if m.blurred == nil {
		return
	}
	r, reach := m.Region, len(m.blurKernel)/2
	row := func(plane []float32, y int) []float32 { return plane[y*m.Width:][r.Min.X:r.Max.X] }
	padded := make([]float32, r.Dx()+2*reach)
	for y := r.Min.Y; y < r.Max.Y; y++ {
		m.unblurredRow(padded[reach:][:r.Dx()], r.Min.X, y)
		for i := range reach {
			padded[i], padded[reach+r.Dx()+i] = padded[reach], padded[reach+r.Dx()-1]
		}
		clear(row(m.blurScratch, y))
		for i, weight := range m.blurKernel {
			kernels.AddScaled(row(m.blurScratch, y), padded[i:], weight)
		}
	}
	for y := r.Min.Y; y < r.Max.Y; y++ {
		clear(row(m.blurred, y))
		for i, weight := range m.blurKernel {
			kernels.AddScaled(row(m.blurred, y), row(m.blurScratch, min(max(y+i-reach, r.Min.Y), r.Max.Y-1)), weight)
		}
	}
}
