package scene

import (
	"maps"
	"reflect"
	"slices"
	"sort"

	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/profiles"
)

// staticTerms are the parts of a hologram that a live change can alter. Segments
// share one value until it changes, so equal pointers mean an equal hologram.
type staticTerms struct {
	profiles.Aperture
	profiles.Carrier
}

// A segment holds the live settings from its frame until the next segment.
type segment struct {
	frame   int64
	r0      float64
	enabled bool
	flow    *profiles.Flow // shared between segments, as static is
	static  *staticTerms
}

// timeline lists the segments of a plane in order. The first is before frame 0.
type timeline struct {
	base     *profiles.Settings
	segments []segment
}

func newTimeline(base *profiles.Settings) timeline {
	t := base.Turbulence
	return timeline{base, []segment{{-1, t.R0, t.Enabled, &base.Flow, &staticTerms{base.Aperture, base.Carrier}}}}
}

// count returns how many segments have begun by a frame.
func (t *timeline) count(frame int64) int {
	return sort.Search(len(t.segments), func(i int) bool { return t.segments[i].frame > frame })
}

func (t *timeline) at(frame int64) *segment { return &t.segments[t.count(frame)-1] }

// apply returns the base settings with a segment's live values in place.
func (t *timeline) apply(seg *segment, base *profiles.Settings) *profiles.Settings {
	s := *base
	if seg.r0 != t.base.Turbulence.R0 {
		s.Turbulence.R0 = seg.r0
	}
	if seg.flow != &t.base.Flow { // else a point of a sweep keeps its own winds
		s.Flow.Speed, s.Flow.DirectionDeg, s.Flow.Layers = seg.flow.Speed, seg.flow.DirectionDeg, seg.flow.Layers
	}
	s.Turbulence.Enabled, s.Aperture, s.Carrier = seg.enabled, seg.static.Aperture, seg.static.Carrier
	return &s
}

const r0Key = "turbulence.r0"

// follow returns the segment that follows seg when a change is made. A new r0 is
// multiplied by share, the ratio of this plane's r0 to that of the whole path.
func (t *timeline) follow(seg segment, change profiles.Change, share float64) (segment, error) {
	seg.frame = change.Frame
	rest := change.Overrides
	if r0, ok := rest[r0Key].(float64); ok {
		seg.r0, rest = r0*share, maps.Clone(rest)
		delete(rest, r0Key)
	}
	if len(rest) == 0 {
		return seg, nil
	}
	s, err := t.apply(&seg, t.base).With(rest)
	if err != nil {
		return seg, err
	}
	seg.enabled = s.Turbulence.Enabled
	if flow := s.Flow; !reflect.DeepEqual(flow, *seg.flow) {
		sameWeight := func(a, b profiles.Layer) bool { return a.Weight == b.Weight }
		if was, now := seg.flow.AllLayers(), flow.AllLayers(); len(was)+len(now) > 2 && !slices.EqualFunc(was, now, sameWeight) {
			return seg, badinput.Errorf("flow.layers must keep its %d layers and their weights during a run; only the winds can change", len(was))
		}
		seg.flow = &flow
	}
	if static := (staticTerms{s.Aperture, s.Carrier}); !reflect.DeepEqual(static, *seg.static) {
		seg.static = &static
	}
	return seg, nil
}
