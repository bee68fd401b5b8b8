package scene

import (
	"image"
	"math"

	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/profiles"
	"github.com/slmrun/slmrun/wrap"
)

// A Source gives one plane's phase screens. They depend on the step alone, so
// steps may come in any order.
type Source interface {
	// SeekStep chooses the screen of a step, multiplied by gain.
	SeekStep(step int64, gain float64) error
	// Row fills dst with that screen's phase in rad, from column x of row y on.
	// Several goroutines may call it at once.
	Row(dst []float32, x, y int)
}

// newSource is the one list of sources. Its screens fill p.screenAperture(at).
func (sc *Scene) newSource(p *Plane, at *point) (Source, error) {
	if sc.files != nil {
		return sc.newPlayed(p, at)
	}
	return sc.newGenerated(p, at)
}

// turbulence is a plane's source of phase at one point of a sweep.
type turbulence struct {
	point    *point
	settings *profiles.Settings
	source   Source // nil in vacuum
	// shown starts at the corner of what the hologram shows, and underAperture at
	// the corner of the aperture's square.
	shown, underAperture view
}

// A view is a source with another origin. It is 0 beyond the source's size.
type view struct {
	source       Source
	origin, size image.Point
}

func (v *view) Row(dst []float32, x, y int) {
	x, y = x+v.origin.X, y+v.origin.Y
	from, to := max(0, -x), min(len(dst), v.size.X-x)
	if y < 0 || y >= v.size.Y || from >= to {
		clear(dst)
		return
	}
	clear(dst[:from])
	clear(dst[to:])
	v.source.Row(dst[from:to], x+from, y)
}

// Screen returns a plane's turbulence in rad, or nil where a frame has none. Its
// origin is the corner of the aperture's square, and it reaches the route's
// guard band beyond. It is good until the scene is asked for another frame.
func (sc *Scene) Screen(plane int, frame int64) (wrap.Source, error) {
	p := sc.Planes[plane]
	st, err := sc.seek(p, frame)
	if st == nil {
		return nil, err
	}
	st.underAperture = st.shown
	if p.coversRegion() {
		st.underAperture.origin = st.shown.origin.Add(p.cornerInRegion(p.timeline.at(frame).static.Aperture))
	}
	return &st.underAperture, nil
}

// seek moves the plane's turbulence to a frame. It returns nil if that frame has none.
func (sc *Scene) seek(p *Plane, frame int64) (*turbulence, error) {
	slot, live := sc.Schedule.Slot(frame), p.timeline.at(frame)
	if sc.options.NoTurbulence || slot.Flat || !live.enabled {
		return nil, nil
	}
	if err := sc.prepareTurbulence(p, slot.Point); err != nil || p.turbulence.source == nil {
		return nil, err
	}
	gain := 1.0
	if live.r0 != p.Settings.Turbulence.R0 {
		t := &p.turbulence.settings.Turbulence
		gain = math.Pow(t.R0/live.r0, exponent(t)/2)
	}
	if err := p.turbulence.source.SeekStep(slot.Step, gain); err != nil {
		return nil, badinput.Errorf("%sframe %d: %v", p.name, frame, err)
	}
	return p.turbulence, nil
}

// prepareTurbulence gives the plane its source for a point of the sweep.
func (sc *Scene) prepareTurbulence(p *Plane, index int) error {
	at, err := sc.pointAt(index)
	if err != nil || p.turbulence != nil && p.turbulence.point.index == at.index {
		return err
	}
	p.turbulence = nil // so that two are never in memory at once
	t := &turbulence{point: at, settings: at.planes[p.index]}
	if !math.IsInf(t.settings.Turbulence.R0, 1) {
		if t.source, err = sc.newSource(p, at); err != nil {
			return err
		}
		margin := p.margin(at)
		t.shown = view{t.source, image.Pt(margin, margin), p.screenAperture(at).Bounds().Size()}
		if err := sc.applyWinds(p, t, 1); err != nil {
			return err
		}
	}
	p.turbulence = t
	return nil
}
