package virtual

import (
	"slices"

	"github.com/slmrun/slmrun/internal/physics/optics"
)

// An Exposure is the far field, with the axis at Size/2, Size/2. A flat wave
// that fills the aperture gives 1 there.
type Exposure struct {
	Pix        []float32
	Size       int
	Resolution float64 // pixels to λ/D
}

// A camera is the ideal one, which looks at the carrier's first order alone.
type camera struct {
	lens     *optics.FarField
	exposure Exposure
}

// fullySampledUpTo is the widest aperture, in pixels, whose far field gets two
// pixels to λ/D. It takes 450 MB; wider ones get one.
const fullySampledUpTo = 3072

func (b *Bench) idealCamera() *camera {
	if b.camera != nil {
		return b.camera
	}
	d, oversample := b.modulators[0].Aperture.Dx(), 2
	if d > fullySampledUpTo {
		oversample = 1
	}
	lens := optics.NewFarField(d, oversample)
	n := lens.Size()
	b.camera = &camera{lens, Exposure{make([]float32, n*n), n, float64(n) / float64(d)}}
	return b.camera
}

// Expose returns what a camera at the focus behind the receiver sees, valid
// until the bench is next used. Its full scale is the brightest pixel. Behind a
// plane that shapes the amplitude, an iris stops the far brighter zero order.
func (b *Bench) Expose() (*Exposure, error) {
	field, err := b.Field()
	if err != nil {
		return nil, err
	}
	e := &b.idealCamera().exposure
	b.camera.lens.Intensity(e.Pix, field)
	if last := b.modulators[len(b.modulators)-1]; last.shaped && last.Carrier.PeriodPx != 0 {
		e.keepWithin(float64(e.Size) / (2 * last.Carrier.PeriodPx))
	}
	if b.config.Flaws.Noise > 0 {
		peak := slices.Max(e.Pix)
		for i := range e.Pix {
			e.Pix[i] += peak * float32(b.noise())
		}
	}
	return e, nil
}

// keepWithin darkens what lies a radius, in pixels, or more from the axis.
func (e *Exposure) keepWithin(radius float64) {
	for i := range e.Pix {
		if x, y := i%e.Size-e.Size/2, i/e.Size-e.Size/2; float64(x*x+y*y) >= radius*radius {
			e.Pix[i] = 0
		}
	}
}
