package scene

import (
	"fmt"
	"math"

	"github.com/slmrun/slmrun/internal/compute/kernels"
	"github.com/slmrun/slmrun/internal/physics/disc"
	"github.com/slmrun/slmrun/internal/physics/optics"
)

// A Projector computes crosstalk from the screens themselves, with no hologram.
// It is quickest when frames come in order, and shares its scene's goroutine.
type Projector struct {
	scene      *Scene
	propagator *optics.Propagator
	launched   launch
	power      float64 // of the launched beam
	screens    screensKey
	// arrived is the field behind the last screen, and turned that times i. These
	// and the receive modes hold real and imaginary parts in turn.
	arrived, turned []float32
	receive         map[int][]float32
}

// launch is what decides the beam at the first plane.
type launch struct {
	point, transmit int
	light           illumination
}

// screensKey is what decides the screens of a frame.
type screensKey struct {
	step     int64
	flat     bool
	segments int // begun so far, on all planes
}

// mostCachedFloats bounds the receive modes that a projector keeps, at 512 MiB.
const mostCachedFloats = 1 << 27

// NewProjector needs receive modes, and one aperture size for all planes.
func (sc *Scene) NewProjector() (*Projector, error) {
	d := sc.Planes[0].Pixels
	for i, plane := range sc.Planes {
		if plane.Pixels != d {
			return nil, fmt.Errorf("overlaps need one aperture.diameter_px for all planes; plane 1 has %d and plane %d has %d", d, i+1, plane.Pixels)
		}
	}
	return &Projector{scene: sc, arrived: make([]float32, 2*d*d), turned: make([]float32, 2*d*d), receive: map[int][]float32{}}, nil
}

// Overlap returns |⟨r|exp(iφ)|t⟩|² for a frame's modes and screens. With several
// planes, t is carried from the first to the last. Without transmit modes it is
// the light that falls on the first plane.
func (p *Projector) Overlap(frame int64) (float64, error) {
	sc, slot := p.scene, p.scene.Schedule.Slot(frame)
	beam, screens := launch{slot.Point, slot.Transmit, sc.illuminationAt(frame)}, screensKey{step: slot.Step, flat: slot.Flat}
	for _, plane := range sc.Planes {
		screens.segments += plane.timeline.count(frame)
	}
	if p.propagator == nil || beam != p.launched || screens != p.screens {
		if err := p.launch(beam, frame); err != nil {
			return 0, err
		}
		if err := p.propagate(frame); err != nil {
			return 0, err
		}
		p.screens = screens
	}
	receive := p.receive[slot.Receive]
	if receive == nil {
		field, err := sc.ReceiveField(frame)
		if err != nil {
			return 0, err
		}
		receive = make([]float32, 2*len(field))
		for i, u := range field {
			receive[2*i], receive[2*i+1] = real(u), imag(u)
		}
		if (len(p.receive)+1)*len(receive) <= mostCachedFloats {
			p.receive[slot.Receive] = receive
		}
	}
	re, im := kernels.Dot(p.arrived, receive), kernels.Dot(p.turned, receive)
	return (re*re + im*im) / p.power, nil
}

// launch gives the propagator a frame's path and beam, unless it has them.
func (p *Projector) launch(beam launch, frame int64) error {
	if p.propagator != nil && beam == p.launched {
		return nil
	}
	sc, d := p.scene, p.scene.Planes[0].Pixels
	path, err := sc.Path(frame)
	if err != nil {
		return err
	}
	field, err := sc.TransmitField(frame)
	if err != nil {
		return err
	}
	if field == nil {
		field, err = fallingLight(path, beam.light)
	}
	if err != nil {
		return err
	}
	if p.propagator == nil || beam.point != p.launched.point {
		clear(p.receive)
		path.Beam = optics.Beam{Kind: optics.Given, Field: field}
		p.propagator, err = optics.NewPropagator(path.ToLastPlane())
		if err != nil {
			return err
		}
	}
	p.propagator.Launch(field)
	p.launched, p.power = beam, 0
	for y := range d {
		from, to := disc.Chord(d, y)
		for _, u := range field[y*d+from : y*d+to] {
			p.power += math.Pow(float64(real(u)), 2) + math.Pow(float64(imag(u)), 2)
		}
	}
	return nil
}

// fallingLight returns the path's own beam at the first plane, times the illumination.
func fallingLight(path optics.Config, light illumination) ([]complex64, error) {
	path.Length, path.Planes = path.Planes[0].Position, path.Planes[:1]
	vacuum, err := optics.NewPropagator(path)
	if err != nil {
		return nil, err
	}
	d := path.Pixels
	field := make([]complex64, d*d)
	vacuum.Propagate(field, nil)
	for i := range field {
		field[i] *= complex(float32(light.amplitude(i%d, i/d)), 0)
	}
	return field, nil
}

func (p *Projector) propagate(frame int64) error {
	screens := make([]optics.Screen, len(p.scene.Planes))
	for i := range screens {
		screen, err := p.scene.Screen(i, frame)
		if err != nil {
			return err
		}
		screens[i] = screen
	}
	field := make([]complex64, len(p.arrived)/2)
	p.propagator.Propagate(field, screens)
	for i, u := range field {
		p.arrived[2*i], p.arrived[2*i+1] = real(u), imag(u)
		p.turned[2*i], p.turned[2*i+1] = -imag(u), real(u)
	}
	return nil
}
