package run

import (
	"context"
	"errors"
	"sync"

	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/internal/virtual"
	"github.com/slmrun/slmrun/profiles"
	"github.com/slmrun/slmrun/wrap"
)

// ErrNothingShown answers a viewer before the first frame.
var ErrNothingShown = errors.New("no frame has been shown yet")

// A viewer makes phase with a scene of its own, built when it is first asked.
// The producer's is frames ahead, and going back would cost it its tiles.
type viewer struct {
	settings *profiles.Settings
	options  scene.Options

	copying sync.Mutex // viewers pin one slot at a time, which bounds the ring

	making sync.Mutex
	scene  *scene.Scene

	noting  sync.Mutex
	changes []profiles.Change // that scene has yet to take
}

func (v *viewer) note(change profiles.Change) {
	v.noting.Lock()
	defer v.noting.Unlock()
	v.changes = append(v.changes, change)
}

func (v *viewer) catchUp() (err error) {
	if v.scene == nil {
		if v.scene, err = scene.New(v.settings, v.options); err != nil {
			return err
		}
	}
	v.noting.Lock()
	changes := v.changes
	v.noting.Unlock()
	for _, change := range changes {
		if _, err := v.scene.Change(change); err != nil {
			return err
		}
		v.noting.Lock()
		v.changes = v.changes[1:]
		v.noting.Unlock()
	}
	return nil
}

// NewFrames returns a frame for each panel, to give to Frames.
func (c *Controller) NewFrames() []*wrap.Frame { return c.session.scene.NewFrames() }

// Frames copies the gray levels that are on the panels, and returns their frame
// number. Neither the producer nor the presenter waits for it.
func (c *Controller) Frames(dst []*wrap.Frame) (frame int64, err error) {
	c.session.viewer.copying.Lock()
	defer c.session.viewer.copying.Unlock()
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
	v := &c.session.viewer
	v.making.Lock()
	defer v.making.Unlock()
	if err := v.catchUp(); err != nil {
		return err
	}
	return v.scene.Phase(dst, plane-1, frame)
}

// Bench describes a virtual bench that is aligned to a frame,
// for predicting the far field of Frames. Ask again after a change of aperture.
func (c *Controller) Bench(ctx context.Context, frame int64) (config virtual.Config, err error) {
	err = c.do(ctx, func(*loop) (err error) {
		config, err = benchConfig(c.session.scene, max(frame, 0))
		return err
	})
	return config, err
}
