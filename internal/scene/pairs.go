package scene

import (
	"github.com/slmrun/slmrun/internal/physics/modes"
	"github.com/slmrun/slmrun/profiles"
)

// shownField returns the factor that a list gives a plane's hologram at a frame:
// a transmit mode over the illumination, a receive mode, or an even field.
func (sc *Scene) shownField(list modeList, index int, p *Plane, frame int64) (*modes.Field, error) {
	at, err := sc.pointAt(sc.Schedule.Slot(frame).Point)
	if err != nil {
		return nil, err
	}
	isTransmit := list.table == "transmit" && list.on(p)
	if !list.on(p) {
		list, index = modeList{entries: planeWave, plane: p}, 0
	}
	field, err := sc.field(list, index, at.overall.Turbulence.Diameter)
	if err != nil {
		return nil, err
	}
	c, key := &sc.modes, shownKey{field, isTransmit}
	if light := sc.illuminationAt(frame); light != c.light {
		c.light = light
		clear(c.shown)
		clear(c.pairs)
	}
	switch {
	case c.shown[key] != nil:
	case sc.encoding() == modes.PhaseOnly:
		c.shown[key] = field.PhaseOnly()
	case isTransmit && c.light.radius != 0:
		c.shown[key] = field.Times(c.light.gain)
	default:
		c.shown[key] = field
	}
	return c.shown[key], nil
}

var planeWave = []profiles.OpticalMode{"plane"}

// pairAt returns the modes that a plane shows at a frame.
func (sc *Scene) pairAt(p *Plane, frame int64) (modes.Pair, error) {
	slot := sc.Schedule.Slot(frame)
	transmit, err := sc.shownField(sc.transmitList(), slot.Transmit, p, frame)
	if err != nil {
		return modes.Pair{}, err
	}
	receive, err := sc.shownField(sc.receiveList(), slot.Receive, p, frame)
	if err != nil {
		return modes.Pair{}, err
	}
	key := [2]*modes.Field{transmit, receive}
	if _, ok := sc.modes.pairs[key]; !ok {
		sc.modes.pairs[key] = modes.NewPair(transmit, receive)
	}
	return sc.modes.pairs[key], nil
}

// TransmitField returns the beam that leaves the first hologram at a frame, but
// for the turbulence: Pixels × Pixels, unflipped, with a power of 1. It is nil
// without transmit modes. Under phase_only it has the illumination's amplitude.
func (sc *Scene) TransmitField(frame int64) ([]complex64, error) {
	list := sc.transmitList()
	if len(list.entries) == 0 {
		return nil, nil
	}
	shown, err := sc.shownField(list, sc.Schedule.Slot(frame).Transmit, list.plane, frame)
	if err != nil {
		return nil, err
	}
	lit := shown.Times(sc.illuminationAt(frame).amplitude)
	if lit.Peak() == 0 {
		return nil, list.plane.Settings.Errorf("slm.beam_center_px", "puts no light on the transmit mode; correct it, or aperture.center_px")
	}
	return lit.Values(), nil
}

// ReceiveField returns the mode that the last hologram projects on at a frame,
// as TransmitField does. Under phase_only it has an even amplitude.
func (sc *Scene) ReceiveField(frame int64) ([]complex64, error) {
	list := sc.receiveList()
	if len(list.entries) == 0 {
		return nil, nil
	}
	shown, err := sc.shownField(list, sc.Schedule.Slot(frame).Receive, list.plane, frame)
	if err != nil {
		return nil, err
	}
	return shown.Values(), nil
}

// PowerScale undoes the scaling of each hologram to its own peak amplitude. The
// power in a frame's first order times this is comparable with any other frame's.
func (sc *Scene) PowerScale(frame int64) (float64, error) {
	scale := 1.0
	for _, p := range sc.Planes {
		if !sc.isShaped(p) {
			continue
		}
		pair, err := sc.pairAt(p, frame)
		if err != nil {
			return 0, err
		}
		scale *= pair.Peak() * pair.Peak()
	}
	return scale, nil
}
