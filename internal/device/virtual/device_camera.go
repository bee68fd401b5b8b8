package virtual

import (
	"context"
	"math"

	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/internal/sensor"
	"github.com/slmrun/slmrun/profiles"
)

// idealSide, in pixels, is at most how much of the far field the ideal camera keeps.
const idealSide = 512

// An idealCamera is the one that the virtual trigger fires when the settings name
// none. It sees the middle of the first order at 16 bits. The last count is the peak
// of a flat wave that fills the aperture, so that frames can be compared.
type idealCamera struct{ panel *Panel }

// OpenCamera returns the sensor of the virtual bench.
func OpenCamera(_ context.Context, s *profiles.Settings, panel device.Panel, _ device.Warn) (device.Camera, error) {
	own, ok := panel.(*Panel)
	if !ok {
		return nil, s.Errorf("camera.kind", `"virtual" sees only --display virtual, not %s`, panel.Info().Kind)
	}
	geometry, err := own.Bench.Sensor()
	return &sensorCamera{panel: own, sensor: geometry}, err
}

// IdealCamera returns that of an open panel.
func (p *Panel) IdealCamera() device.Camera { return idealCamera{p} }

// A sensorCamera is Bench.Capture as a device.Camera.
type sensorCamera struct {
	panel   *Panel
	sensor  Sensor
	request device.Request
	// held are the images that a lagging camera has yet to hand out, oldest first.
	held []*sensor.Image
}

func (c *sensorCamera) Info() device.CameraInfo {
	return device.CameraInfo{
		Name: "the virtual camera", Width: c.sensor.Region.Dx(), Height: c.sensor.Region.Dy(), Bits: c.sensor.Bits,
		Crops: true, Adjustable: true, Simulated: true,
	}
}

func (c *sensorCamera) Arm(_ context.Context, request device.Request) error {
	c.request = request
	return nil
}

func (c *sensorCamera) Image(context.Context) (*sensor.Image, error) {
	bench := c.panel.Bench
	// Each further image of one frame has noise of its own.
	const mostFrames = 1 << 40
	img, err := bench.Capture(c.request.Frame+int64(c.request.Repeat)*mostFrames, c.request.Exposure)
	if err != nil {
		return nil, err
	}
	if c.held = append(c.held, img); len(c.held) <= bench.config.Flaws.StaleImages {
		return sensor.NewImage(img.Width, img.Height, img.Bits), nil
	}
	img, c.held = c.held[0], c.held[1:]
	return img, nil
}

func (*sensorCamera) Close() error { return nil }

func (c idealCamera) Info() device.CameraInfo {
	e := &c.panel.Bench.idealCamera().exposure
	side := min(e.Size, idealSide)
	return device.CameraInfo{Name: "the virtual camera", Width: side, Height: side, Bits: 16, Simulated: true, IdealResolution: e.Resolution}
}

func (idealCamera) Arm(context.Context, device.Request) error { return nil }

func (c idealCamera) Image(context.Context) (*sensor.Image, error) {
	e, err := c.panel.Bench.Expose()
	if err != nil {
		return nil, err
	}
	side := min(e.Size, idealSide)
	img, margin := sensor.NewImage(side, side, 16), e.Size/2-side/2
	img.FullScale = math.MaxUint16 + 1
	for y := range side {
		for x, intensity := range e.Pix[(margin+y)*e.Size+margin:][:side] {
			img.Set(x, y, uint16(math.Round(math.MaxUint16*float64(min(max(intensity, 0), 1)))))
		}
	}
	return img, nil
}

func (idealCamera) Close() error { return nil }
