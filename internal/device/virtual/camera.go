package virtual

import (
	"cmp"
	"fmt"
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

type camera struct {
	propagator *optics.Propagator
	screens    []optics.Screen
	beam       []complex64 // on the first plane; nil is even
	field      []complex64
	lens       *optics.FarField
	exposure   Exposure
}

// fullySampledUpTo is the widest aperture, in pixels, whose far field gets two
// pixels to λ/D. It takes 450 MB; wider ones get one.
const fullySampledUpTo = 3072

func (b *Bench) newCamera() (*camera, error) {
	path, d := b.config.Path, b.modulators[0].Aperture.Dx()
	path.Pixels, path.Pitch = d, cmp.Or(path.Pitch, 1)
	if path.Planes == nil {
		path.Planes = make([]optics.Plane, len(b.modulators))
	}
	if len(path.Planes) != len(b.modulators) {
		return nil, fmt.Errorf("the virtual bench has %d planes, and its path has %d", len(b.modulators), len(path.Planes))
	}
	propagator, err := optics.NewPropagator(path)
	if err != nil {
		return nil, fmt.Errorf("the virtual bench: %w", err)
	}
	c := &camera{propagator: propagator, field: make([]complex64, d*d)}
	c.beam, c.screens = b.beamMask(propagator.Window()), make([]optics.Screen, len(b.modulators))
	for i, m := range b.modulators {
		if !m.shaped {
			c.screens[i] = m
		}
	}
	return c, nil
}

// addLens is left to the first Expose, since Capture has a lens of its own.
func (c *camera) addLens(d int) {
	oversample := 2
	if d > fullySampledUpTo {
		oversample = 1
	}
	c.lens = optics.NewFarField(d, oversample)
	n := c.lens.Size()
	c.exposure = Exposure{make([]float32, n*n), n, float64(n) / float64(d)}
}

// Field returns the d×d field at the receiver, valid until the bench is next used.
func (b *Bench) Field() ([]complex64, error) {
	if b.camera == nil {
		made, err := b.newCamera()
		if err != nil {
			return nil, err
		}
		b.camera = made
	}
	window, masks := b.camera.propagator.Window(), make([][]complex64, len(b.modulators))
	masks[0] = b.camera.beam
	for i, m := range b.modulators {
		if !m.shaped {
			continue
		}
		masks[i] = m.shapingMask(window, masks[i])
		if i < len(masks)-1 {
			m.passFirstOrder(masks[i], window.Dx())
		}
	}
	b.camera.propagator.PropagateMasked(b.camera.field, b.camera.screens, masks)
	return b.camera.field, nil
}

// Expose returns what a camera at the focus behind the receiver sees, valid
// until the bench is next used. Its full scale is the brightest pixel.
func (b *Bench) Expose() (*Exposure, error) {
	field, err := b.Field()
	if err != nil {
		return nil, err
	}
	if b.camera.lens == nil {
		b.camera.addLens(b.modulators[0].Aperture.Dx())
	}
	e := &b.camera.exposure
	b.camera.lens.Intensity(e.Pix, field)
	if b.config.Flaws.Noise > 0 {
		peak := slices.Max(e.Pix)
		for i := range e.Pix {
			e.Pix[i] += peak * float32(b.noise())
		}
	}
	return e, nil
}
