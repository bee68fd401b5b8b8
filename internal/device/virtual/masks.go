package virtual

import (
	"image"
	"math"
	"math/cmplx"

	"github.com/slmrun/slmrun/internal/compute/fft"
)

// beamMask returns the laser's amplitude over a window of the first plane, or nil
// where the light is even.
func (b *Bench) beamMask(window image.Rectangle) []complex64 {
	if b.config.Flaws.BeamRadiusPx == 0 && b.config.SLM.BeamRadiusPx == 0 {
		return nil
	}
	mask, beam := make([]complex64, window.Dx()*window.Dy()), b.illumination()
	for i := range mask {
		mask[i] = complex(float32(beam(window.Min.X+i%window.Dx(), window.Min.Y+i/window.Dx())), 0)
	}
	return mask
}

// shapingMask returns, over a square window, what a plane that shapes the amplitude
// does to the light that falls on it, which is nil if it is even. As in Row, the
// carrier is taken away.
func (m *modulator) shapingMask(window image.Rectangle, incident []complex64) []complex64 {
	side := window.Dx()
	mask, phase := make([]complex64, side*side), make([]float32, side)
	for row := range side {
		m.Row(phase, window.Min.X, window.Min.Y+row)
		for column, p := range phase {
			at, i := m.onFrame(window.Min.X+column, window.Min.Y+row), row*side+column
			if !at.In(m.Region) {
				continue
			}
			mask[i] = complex64(cmplx.Rect(m.reflectance(at.X, at.Y), float64(p)))
			if incident != nil {
				mask[i] *= incident[i]
			}
		}
	}
	return mask
}

// passFirstOrder is an iris in a focus behind the plane. It keeps what lies nearer
// to the carrier's first order than half-way to the zero order.
func (m *modulator) passFirstOrder(mask []complex64, side int) {
	if m.Carrier.PeriodPx == 0 {
		return
	}
	n := fft.Size(side + side/4) // with room for the ringing of the edges
	if m.iris == nil {
		m.iris = fft.NewPlan(n)
	}
	re, im := make([]float32, n*n), make([]float32, n*n)
	for i, t := range mask {
		re[i/side*n+i%side], im[i/side*n+i%side] = real(t), imag(t)
	}
	m.iris.Forward(re, im)
	radius := float64(n) / (2 * m.Carrier.PeriodPx)
	for i := range re {
		if math.Hypot(float64(min(i%n, n-i%n)), float64(min(i/n, n-i/n))) >= radius {
			re[i], im[i] = 0, 0
		}
	}
	m.iris.Inverse(re, im)
	for i := range mask {
		mask[i] = complex(re[i/side*n+i%side]/float32(n*n), im[i/side*n+i%side]/float32(n*n))
	}
}
