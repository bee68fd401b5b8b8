package virtual

import (
	"cmp"
	"fmt"

	"github.com/slmrun/slmrun/internal/physics/optics"
)

// A beamline carries the light through the planes, along each carrier's first order.
type beamline struct {
	modulators []*modulator
	propagator *optics.Propagator
	screens    []optics.Screen // nil for a plane that shapes the amplitude
	beam       []complex64     // on the first plane; nil is even
	field      []complex64
}

func (b *Bench) newBeamline(path optics.Config) (*beamline, error) {
	d := b.modulators[0].Aperture.Dx()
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
	l := &beamline{b.modulators, propagator, make([]optics.Screen, len(b.modulators)), b.beamMask(propagator.Window()), make([]complex64, d*d)}
	for i, m := range b.modulators {
		if !m.shaped {
			l.screens[i] = m
		}
	}
	return l, nil
}

// masks returns those of the laser beam alone.
func (l *beamline) masks() [][]complex64 {
	masks := make([][]complex64, len(l.modulators))
	masks[0] = l.beam
	return masks
}

// throughVacuum returns the field that flawless flat planes would give, until the next call.
func (l *beamline) throughVacuum() []complex64 {
	l.propagator.PropagateMasked(l.field, nil, l.masks())
	return l.field
}

// throughPlanes returns the field of what the planes show, until the next call.
func (l *beamline) throughPlanes() []complex64 {
	window, masks := l.propagator.Window(), l.masks()
	for i, m := range l.modulators {
		if !m.shaped {
			continue
		}
		masks[i] = m.shapingMask(window, masks[i])
		if i < len(masks)-1 {
			m.passFirstOrder(masks[i], window.Dx())
		}
	}
	l.propagator.PropagateMasked(l.field, l.screens, masks)
	return l.field
}

// Field returns the d×d field at the receiver, valid until the bench is next used.
func (b *Bench) Field() ([]complex64, error) {
	if b.beamline == nil {
		made, err := b.newBeamline(b.config.Path)
		if err != nil {
			return nil, err
		}
		b.beamline = made
	}
	return b.beamline.throughPlanes(), nil
}
