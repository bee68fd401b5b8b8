package propagate

import (
	"context"
	"math"

	"github.com/slmrun/slmrun/internal/file/number"
	"github.com/slmrun/slmrun/internal/physics/disc"
	"github.com/slmrun/slmrun/internal/physics/optics"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/profiles"
)

// A point is the simulation of the frames from first to before end, which share a path.
type point struct {
	*Simulation
	first, end int64
	settings   *profiles.Settings
	route      *scene.Route
	path       optics.Config
	propagator *optics.Propagator
	screens    []optics.Screen
	field      []complex64 // at the receiver
	beams      []*beam     // one for each transmit mode, nil until it is sent
	launched   *beam
}

// A beam gathers the statistics of one transmit mode, or of the light of [beam].
type beam struct {
	sent       []complex64 // nil for [beam]
	receiver   *optics.Receiver
	picture    *pictureData
	isMeasured bool
	crosstalk  []optics.Mean
	vacuum     []float64 // the crosstalk without turbulence
}

// runPoint returns a result for each beam that met a screen.
func (s *Simulation) runPoint(ctx context.Context, first, end int64, deliver func(int64, []complex64) error) (_ []*Result, err error) {
	p := &point{Simulation: s, first: first, end: end, settings: s.scene.SettingsAt(first, 0), field: make([]complex64, s.Pixels*s.Pixels)}
	if p.route, err = s.scene.Route(first); err != nil {
		return nil, err
	}
	p.path = p.route.Optics(s.Pixels)
	if p.propagator, err = optics.NewPropagator(p.path); err != nil {
		return nil, err
	}
	p.screens, p.beams = make([]optics.Screen, len(p.path.Planes)), make([]*beam, max(len(p.settings.Transmit.Modes), 1))
	changesAt := map[int64]bool{first: true}
	for _, change := range s.scene.Settings().Changes {
		changesAt[change.Frame] = true
	}
	for frame := first; frame < end; frame++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		// Another receive mode or exposure alone leaves the light as it is.
		if slot := s.scene.Schedule.Slot(frame); slot.Receive == 0 && slot.Exposure == 0 || changesAt[frame] {
			if err := p.send(frame); err != nil {
				return nil, err
			}
		}
		if err := deliver(frame, p.field); err != nil {
			return nil, err
		}
		if err := p.measure(frame); err != nil {
			return nil, err
		}
	}
	return p.results(), nil
}

// send carries a frame's beam through its screens.
func (p *point) send(frame int64) (err error) {
	if err := p.launch(frame); err != nil {
		return err
	}
	for i := range p.screens {
		if p.screens[i], err = p.scene.Screen(i, frame); err != nil {
			return err
		}
		if p.screens[i] != nil && p.path.Guard() == 0 {
			p.screens[i] = circle{p.screens[i], p.Pixels}
		}
	}
	p.propagator.Propagate(p.field, p.screens)
	return nil
}

// launch gives the propagator a frame's transmit mode.
func (p *point) launch(frame int64) error {
	index := p.scene.Schedule.Slot(frame).Transmit
	if b := p.beams[index]; b != nil {
		if b != p.launched {
			p.propagator.Launch(b.sent)
		}
		p.launched = b
		return nil
	}
	sent, err := p.scene.TransmitField(frame)
	if err != nil {
		return err
	}
	if sent != nil {
		p.propagator.Launch(sent)
	}
	frames := (p.end-p.first-1)/int64(p.scene.Schedule.Pairs()) + 1
	b := &beam{sent: sent, receiver: optics.NewReceiver(p.propagator, frames)}
	for range p.settings.Receive.Modes {
		b.crosstalk, b.vacuum = append(b.crosstalk, optics.NewMean(frames)), append(b.vacuum, math.NaN())
	}
	p.beams[index], p.launched = b, b
	return nil
}

// measure adds a frame to the statistics of its beam, unless it is flat.
func (p *point) measure(frame int64) error {
	slot, b := p.scene.Schedule.Slot(frame), p.launched
	if slot.Flat {
		return nil
	}
	if slot.Receive == 0 || !b.isMeasured {
		b.isMeasured = true
		b.receiver.Add(p.field)
		// The picture is of the last beam, which is the last to be measured at all.
		if p.Pictured && p.isLast(slot.Transmit) {
			if b.picture == nil {
				b.picture = newPictureData(p.Pixels)
			}
			b.picture.add(frame, p.field)
		}
	}
	if b.crosstalk == nil {
		return nil
	}
	overlap, err := p.projector.Overlap(frame)
	b.crosstalk[slot.Receive].Add(overlap)
	if err == nil && math.IsNaN(b.vacuum[slot.Receive]) {
		b.vacuum[slot.Receive], err = p.vacuumProjector.Overlap(frame)
	}
	return err
}

// isLast reports whether no later transmit mode has been measured, and frees the
// pictures of the earlier ones.
func (p *point) isLast(transmit int) bool {
	for i, b := range p.beams {
		switch {
		case b == nil:
		case i < transmit:
			b.picture = nil
		case i > transmit && b.isMeasured:
			return false
		}
	}
	return true
}

func (p *point) results() (results []*Result) {
	for i, b := range p.beams {
		if b == nil || !b.isMeasured {
			continue
		}
		r := &Result{
			First: p.first, Last: p.end - 1, SweepKey: p.settings.Acquisition.SweepKey, SweepValue: p.scene.Schedule.Slot(p.first).Value,
			Pitch: p.path.ReceiverPitch(), Measured: b.receiver.Statistics(), meanIntensity: b.receiver.MeanIntensity(), picture: b.picture,
		}
		if b.sent != nil {
			r.Transmit = string(p.settings.Transmit.Modes[i])
		}
		for j, mean := range b.crosstalk {
			if estimate := mean.Estimate(); number.Known(estimate.Value) {
				r.Crosstalk = append(r.Crosstalk, Crosstalk{string(p.settings.Receive.Modes[j]), estimate, b.vacuum[j]})
			}
		}
		r.Theory, r.Warnings = p.theory(r, p.route, p.path.Beam, b.receiver.BrightRadius2()), p.caveats(r, p.path)
		results = append(results, r)
	}
	return results
}

// A circle is a screen without a guard band. It has no statistics in the corners
// of its square, so those are left flat, as they are in an export.
type circle struct {
	optics.Screen
	pixels int
}

func (c circle) Row(dst []float32, x, y int) {
	clear(dst)
	from, to := disc.Chord(c.pixels, y)
	from, to = max(from, x), min(to, x+len(dst))
	if from < to {
		c.Screen.Row(dst[from-x:to-x], from, y)
	}
}
