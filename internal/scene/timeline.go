package scene

import (
	"maps"
	"reflect"
	"slices"
	"sort"

	"github.com/slmrun/slmrun/profiles"
)

// look is what a change can alter of a hologram. Moments share one until it
// changes, so its address tells whether a hologram still serves.
type look struct {
	profiles.Aperture
	profiles.Carrier
}

// moment is all that changes can alter, as it stands from one frame on.
type moment struct {
	frame   int64
	r0      float64
	enabled bool
	flow    *profiles.Flow // shared like look
	look    *look
}

// timeline lists the moments of a plane in order. The first is before frame 0.
type timeline struct {
	base    *profiles.Settings
	moments []moment
}

func newTimeline(base *profiles.Settings) timeline {
	t := base.Turbulence
	return timeline{base, []moment{{-1, t.R0, t.Enabled, &base.Flow, &look{base.Aperture, base.Carrier}}}}
}

// count returns how many moments have begun by a frame.
func (t *timeline) count(frame int64) int {
	return sort.Search(len(t.moments), func(i int) bool { return t.moments[i].frame > frame })
}

func (t *timeline) at(frame int64) *moment { return &t.moments[t.count(frame)-1] }

// apply lays a moment over the base, or over the base at a point of a sweep.
func (t *timeline) apply(m *moment, base *profiles.Settings) *profiles.Settings {
	s := *base
	if m.r0 != t.base.Turbulence.R0 {
		s.Turbulence.R0 = m.r0
	}
	s.Flow.Speed, s.Flow.DirectionDeg, s.Flow.Layers = m.flow.Speed, m.flow.DirectionDeg, m.flow.Layers
	s.Turbulence.Enabled, s.Aperture, s.Carrier = m.enabled, m.look.Aperture, m.look.Carrier
	return &s
}

const r0Key = "turbulence.r0"

// follow returns the moment that a change makes of m. A new r0 is multiplied by share.
func (t *timeline) follow(m moment, change profiles.Change, share float64) (moment, error) {
	m.frame = change.Frame
	rest := change.Overrides
	if r0, ok := rest[r0Key].(float64); ok {
		m.r0, rest = r0*share, maps.Clone(rest)
		delete(rest, r0Key)
	}
	if len(rest) == 0 {
		return m, nil
	}
	s, err := t.apply(&m, t.base).With(rest)
	if err != nil {
		return m, err
	}
	m.enabled = s.Turbulence.Enabled
	if flow := s.Flow; !reflect.DeepEqual(flow, *m.flow) {
		sameWeight := func(a, b profiles.Layer) bool { return a.Weight == b.Weight }
		if was, now := m.flow.AllLayers(), flow.AllLayers(); len(was)+len(now) > 2 && !slices.EqualFunc(was, now, sameWeight) {
			return m, faultf("flow.layers must keep its %d layers and their weights during a run; only the winds can change", len(was))
		}
		m.flow = &flow
	}
	if l := (look{s.Aperture, s.Carrier}); !reflect.DeepEqual(l, *m.look) {
		m.look = &l
	}
	return m, nil
}
