package experiment

import (
	"context"
	"fmt"

	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/internal/device/kinds"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/internal/sensor"
	"github.com/slmrun/slmrun/internal/sys/clock"
	"github.com/slmrun/slmrun/internal/sys/keys"
	"github.com/slmrun/slmrun/wrap"
)

// A Panel is an SLM that the program drives itself. The settings give its size,
// its depth and its rate, at which the run paces it.
type Panel interface {
	// Show returns once the panel has taken the gray levels, one image for each panel
	// of the settings. The run then waits for trigger.latency, one refresh and
	// trigger.settle before any exposure. Show must not keep or alter the images.
	Show(frame int64, gray []*wrap.Frame) error
}

// A Camera is one that the program drives itself, exposure and all.
type Camera interface {
	// Image is called once for each frame, when the light is steady and the settings'
	// trigger, if any, has fired. The frame is held until Image returns. It returns the
	// camera's own counts, in memory that it does not use again.
	Image(ctx context.Context, frame int64) (*wrap.Frame, error)
}

type ownPanel struct{ panel Panel }

func (ownPanel) Info() device.PanelInfo {
	return device.PanelInfo{Kind: kinds.Own, Places: []string{"on the program's own panel"}, Real: true}
}

func (p ownPanel) Show(picture *device.Picture) (int64, error) {
	if err := p.panel.Show(picture.Frame, picture.Gray); err != nil {
		return 0, fmt.Errorf("the panel: frame %d: %w", picture.Frame, err)
	}
	return clock.System{}.Now(), nil
}

func (ownPanel) Open(*scene.Scene) error   { return nil }
func (ownPanel) Poll() ([]keys.Key, error) { return nil, nil }
func (ownPanel) Close() error              { return nil }

type ownCamera struct {
	camera Camera
	frame  int64
}

func (*ownCamera) Info() device.CameraInfo { return device.CameraInfo{Name: "the camera"} }
func (*ownCamera) Close() error            { return nil }

func (c *ownCamera) Arm(_ context.Context, request device.Request) error {
	c.frame = request.Frame
	return nil
}

func (c *ownCamera) Image(ctx context.Context) (*sensor.Image, error) {
	given, err := c.camera.Image(ctx, c.frame)
	if given == nil {
		return nil, err
	}
	return &sensor.Image{Pix: given.Pix, Width: given.Width, Height: given.Height, Bits: given.Bits}, err
}
