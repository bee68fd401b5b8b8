package bridge

import (
	"context"
	"errors"
	"fmt"
	"strconv"
	"time"

	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/internal/sensor"
	"github.com/slmrun/slmrun/profiles"
)

type camera struct {
	bridge *connection
	// shared is set if the connection is the panel's, which then closes it.
	shared  bool
	timeout time.Duration
	armed   device.Request
}

// OpenCamera returns the bridge's camera, on the panel's connection if that is the bridge's too.
func OpenCamera(ctx context.Context, s *profiles.Settings, shown device.Panel, _ device.Warn) (device.Camera, error) {
	c := &camera{timeout: s.Camera.Timeout}
	if p, ok := shown.(*panel); ok {
		c.bridge, c.shared = p.bridge, true
	} else {
		own, err := dial(ctx, s)
		if err != nil {
			return nil, err
		}
		c.bridge = own
	}
	if c.bridge.Camera == nil {
		_ = c.Close()
		return nil, s.Errorf("camera.kind", `= "bridge", but the bridge at %v has no camera; define camera in its file`, c.bridge.address)
	}
	return c, nil
}

func (c *camera) Info() device.CameraInfo {
	has := c.bridge.Camera
	return device.CameraInfo{
		Name:  fmt.Sprintf("the camera at %v", c.bridge.address),
		Width: has.Width, Height: has.Height, Bits: has.Bits, Adjustable: true, Simulated: has.Simulated,
		MinExposure: time.Duration(has.MinExposureUS) * time.Microsecond,
		MaxExposure: time.Duration(has.MaxExposureUS) * time.Microsecond,
	}
}

func (c *camera) Arm(ctx context.Context, r device.Request) error {
	c.armed = r
	if !r.Triggered {
		return c.bridge.check()
	}
	_, err := c.ask(ctx, "ARM", "ARMED", c.exposureUS())
	return err
}

func (c *camera) Image(ctx context.Context) (*sensor.Image, error) {
	verb, argument := "SNAP", c.exposureUS()
	if c.armed.Triggered {
		verb, argument = "GRAB", ""
	}
	a, err := c.ask(ctx, verb, "IMAGE", argument)
	if errors.Is(err, errSilent) {
		return nil, fmt.Errorf("missing image: %w", err)
	} else if err != nil {
		return nil, err
	}
	if !fitsDepth(a.image) {
		return nil, fmt.Errorf("damaged image: it has counts above the %d bits of the greeting; see to the camera's bitdepth", a.image.Bits)
	}
	return a.image, nil
}

func (c *camera) exposureUS() string {
	return strconv.FormatInt(max(1, c.armed.Exposure.Round(time.Microsecond).Microseconds()), 10)
}

func (c *camera) ask(ctx context.Context, verb, wanted, argument string) (answer, error) {
	// slmsuite flushes a camera by taking up to three images, before the one that counts.
	const exposures = 4
	a, err := c.bridge.ask(ctx, request{
		verb: verb, answer: wanted, frame: c.armed.Frame, argument: argument, timeout: exposures*c.armed.Exposure + c.timeout,
	})
	if errors.Is(err, errSilent) {
		err = fmt.Errorf("%w (camera.timeout)", err)
	}
	return a, err
}

// fitsDepth reports whether every pixel is below 2^Bits.
func fitsDepth(image *sensor.Image) bool {
	size := (image.Bits + 7) / 8
	var highBytes byte
	for i := size - 1; i < len(image.Pix); i += size {
		highBytes |= image.Pix[i]
	}
	return highBytes>>(image.Bits-8*(size-1)) == 0
}

func (c *camera) Close() error {
	c.bridge.asking.Lock()
	defer c.bridge.asking.Unlock()
	if !c.shared {
		defer c.bridge.close()
	}
	return c.bridge.unasked()
}
