package run

import (
	"context"
	"errors"

	"github.com/slmrun/slmrun/internal/device/virtual"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/wrap"
)

// ErrNothingShown answers a viewer before the first frame.
var ErrNothingShown = errors.New("no frame has been shown yet")

// NewFrames returns a frame for each panel, to give to Frames.
func (c *Controller) NewFrames() []*wrap.Frame { return c.session.scene.NewFrames() }

// Frames copies the gray levels that are on the panels, and returns their frame
// number. Neither the producer nor the presenter waits for it.
func (c *Controller) Frames(dst []*wrap.Frame) (frame int64, err error) {
	c.session.copying.Lock()
	defer c.session.copying.Unlock()
	var s *slot
	c.board.update(func(status *Status) {
		if s, frame = c.board.current, status.Frame; s != nil {
			s.viewers.Add(1)
		}
	})
	if s == nil {
		return 0, ErrNothingShown
	}
	defer s.viewers.Add(-1)
	for i, shown := range s.frames {
		copy(dst[i].Pix, shown.Pix)
	}
	return frame, nil
}

// Diameters returns that of each plane's aperture, in pixels.
func (c *Controller) Diameters() []int {
	diameters := make([]int, len(c.session.scene.Planes))
	for i, plane := range c.session.scene.Planes {
		diameters[i] = plane.Pixels
	}
	return diameters
}

// Phase fills dst, a diameter squared, with a plane's turbulence in a frame,
// just as export gives it. Planes count from 1. It works on the caller's
// goroutine, and may take as long as the first frame of a run does.
func (c *Controller) Phase(dst []float32, plane int, frame int64) error {
	if err := c.session.checkPlane(plane, 1); err != nil {
		return err
	}
	if frame < 0 {
		return ErrNothingShown
	}
	return c.session.phases.use(func(sc *scene.Scene) error { return sc.Phase(dst, plane-1, frame) })
}

// Bench describes a virtual bench that is aligned to a frame, for predicting the
// far field of Frames.
func (c *Controller) Bench(ctx context.Context, frame int64) (config virtual.Config, err error) {
	frame = max(frame, 0)
	var planes []virtual.Plane
	err = c.do(ctx, func(*loop) (err error) {
		planes, err = benchPlanes(c.session.scene, frame)
		return err
	})
	if err != nil {
		return config, err
	}
	err = c.session.facts.use(func(sc *scene.Scene) (err error) {
		config, err = benchConfig(sc, frame, planes)
		return err
	})
	return config, err
}
