package optics

import (
	"github.com/slmrun/slmrun/internal/compute/fft"
	"github.com/slmrun/slmrun/internal/physics/disc"
)

// A FarField is a lens behind a circular pupil. It is not for concurrent use.
type FarField struct {
	d, n   int
	re, im []float32
	plan   *fft.Plan
}

// NewFarField returns the far field of a pupil d pixels across, with at least
// oversample pixels to λ/D. At 2 the intensity is fully sampled.
func NewFarField(d, oversample int) *FarField {
	n := fft.Size(d * max(oversample, 1))
	return &FarField{d: d, n: n, re: make([]float32, n*n), im: make([]float32, n*n), plan: fft.NewPlan(n)}
}

// Size returns n, the side of the image. One pixel is d/n of λ/D.
func (f *FarField) Size() int { return f.n }

// Intensity puts in dst the n×n image of the d×d field, cut to its circle. The
// axis is at n/2, n/2, where a flat field of amplitude 1 gives 1. A phase that
// rises with the column sends the light toward higher columns.
func (f *FarField) Intensity(dst []float32, field []complex64) {
	clear(f.re)
	clear(f.im)
	var area float32
	for y := range f.d {
		first, end := disc.Chord(f.d, y)
		area += float32(end - first)
		for x := first; x < end; x++ {
			u, sign := field[y*f.d+x], float32(1-(x+y)&1*2) // the sign moves the axis to the middle
			f.re[y*f.n+x], f.im[y*f.n+x] = sign*real(u), sign*imag(u)
		}
	}
	f.plan.Forward(f.re, f.im)
	scale := 1 / (area * area)
	for i, re := range f.re {
		dst[i] = (re*re + f.im[i]*f.im[i]) * scale
	}
}
