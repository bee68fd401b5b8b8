package run

import (
	"context"
	"errors"

	"github.com/slmrun/slmrun/internal/analysis"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/internal/sensor"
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
	c.shared.update(func(status *Status) {
		s, frame = c.shared.current, status.Frame
		if s != nil {
			s.viewers.Add(1)
		}
	})
	if s == nil {
		return 0, ErrNothingShown
	}
	defer s.viewers.Add(-1)
	for i, shown := range s.Gray {
		copy(dst[i].Pix, shown.Pix)
	}
	return frame, nil
}

// Diameters returns each plane's aperture diameter, in pixels.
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
	if err := c.session.scene.CheckPlane(plane); err != nil {
		return err
	}
	if frame < 0 {
		return ErrNothingShown
	}
	return c.session.phaseCopy.use(func(sc *scene.Scene) error { return sc.Phase(dst, plane-1, frame) })
}

// Layout returns the optical arrangement at a frame, for predicting the far field of Frames.
func (c *Controller) Layout(ctx context.Context, frame int64) (layout scene.Layout, err error) {
	frame = max(frame, 0)
	err = c.do(ctx, func(*loop) (err error) {
		layout.Planes, err = c.session.scene.PlacedHolograms(frame)
		return err
	})
	if err != nil {
		return layout, err
	}
	err = c.session.settingsCopy.use(func(sc *scene.Scene) (err error) {
		layout.Path, err = sc.Path(frame)
		return err
	})
	return layout, err
}

// A CameraImage is the latest that a run has stored.
type CameraImage struct {
	Frame int64
	// Image is nil until there is one. It must not be altered.
	Image *sensor.Image
	// Beam is the square round the first order, or nil if that is not known.
	Beam *analysis.Square
	// Running sums up the images since the turbulence last changed.
	Running analysis.Summary
}

// CameraImage never waits for the presenter.
func (c *Controller) CameraImage() CameraImage {
	c.shared.mu.Lock()
	defer c.shared.mu.Unlock()
	return c.shared.image
}
