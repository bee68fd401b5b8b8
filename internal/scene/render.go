package scene

import "github.com/slmrun/slmrun/wrap"

// NewFrames returns a frame for each panel, to give to Render.
func (sc *Scene) NewFrames() []*wrap.Frame {
	frames := make([]*wrap.Frame, len(sc.Panels))
	for i, panel := range sc.Panels {
		frames[i] = panel.NewFrame()
	}
	return frames
}

// Render draws a frame of each panel. It leaves alone the pixels outside every
// region. It allocates, and can fail, only where it crosses a change or a point
// of a sweep, or first meets a pair of modes or a tag.
func (sc *Scene) Render(dst []*wrap.Frame, frame int64) error {
	for _, plane := range sc.Planes {
		turbulence, err := sc.seek(plane, frame)
		if err != nil {
			return err
		}
		var screen wrap.Source
		if turbulence != nil {
			screen = &turbulence.shown
		}
		if err := sc.renderPlane(dst[plane.Panel], plane, frame, screen); err != nil {
			return err
		}
	}
	if !sc.tagged {
		return nil
	}
	return sc.DrawTag(dst, frame, sc.TagOf(frame))
}

// RenderFlat is Render without the turbulence and the tag.
func (sc *Scene) RenderFlat(dst []*wrap.Frame, frame int64) error {
	for _, plane := range sc.Planes {
		if err := sc.renderPlane(dst[plane.Panel], plane, frame, nil); err != nil {
			return err
		}
	}
	return nil
}

// ReferenceFrames lists the frames whose flats an automatic exposure must try:
// one for each pair of modes, from start on. Without modes that is start alone.
func (sc *Scene) ReferenceFrames(start int64) []int64 {
	frames := make([]int64, sc.Schedule.Pairs())
	for i := range frames {
		frames[i] = start + int64(i)*int64(sc.settings.Acquisition.Exposures)
	}
	return frames
}

// renderPlane draws a plane's region, with a screen or, if that is nil, flat.
func (sc *Scene) renderPlane(dst *wrap.Frame, p *Plane, frame int64, screen wrap.Source) error {
	h, err := sc.hologramOf(p, p.timeline.at(frame).static)
	if err != nil {
		return err
	}
	if h.shaper != nil {
		pair, err := sc.pairAt(p, frame)
		if err != nil {
			return err
		}
		screen = h.shaper.shape(pair, screen)
	}
	h.hologram.Render(dst, screen)
	return nil
}
