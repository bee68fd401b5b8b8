package bench

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"time"

	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/internal/sensor"
	"github.com/slmrun/slmrun/trigger"
)

// OpenCamera opens the camera, if there is one. It follows OpenPanel, and a
// failure is bad input.
func (b *Bench) OpenCamera(ctx context.Context) error {
	if b.NewCamera == nil {
		return nil
	}
	opened, err := b.NewCamera(ctx)
	if err != nil {
		return cmp.Or(ctx.Err(), badinput.Mark(err))
	}
	b.Camera = opened
	info := opened.Info()
	if stated := b.settings.Camera.Bits; info.Bits > 0 && stated > info.Bits {
		return b.settings.Errorf("camera.bits", "= %d, but %s has %d, and would saturate unnoticed", stated, info.Name, info.Bits)
	}
	if info.Width > 0 {
		_, err = b.region(image.Pt(info.Width, info.Height))
	}
	return err
}

// CloseCamera closes the camera, if it is open. It may fail with device.ErrExtraImage.
func (b *Bench) CloseCamera() error {
	camera := b.Camera
	if camera == nil {
		return nil
	}
	b.Camera = nil
	return camera.Close()
}

// CameraInfo describes the images that Capture gives, after camera.region_px and camera.bits.
func (b *Bench) CameraInfo() device.CameraInfo {
	info := b.Camera.Info()
	if r := b.settings.Camera.RegionPx; r != nil && !info.Crops {
		info.Width, info.Height = r[2], r[3]
	}
	info.Bits = cmp.Or(b.settings.Camera.Bits, info.Bits)
	return info
}

// A Capture is one exposure.
type Capture struct {
	// Triggered is when it was asked for, and Done when the frame was free to change.
	trigger.Shot
	// Image is nil without a camera.
	Image *sensor.Image
}

// Capture arms the camera, fires the trigger and waits for the image, as far as
// the bench has each. Any one goroutine may call it, while the main one polls. An
// error wraps [trigger.ErrNotFired] if certainly no exposure has begun.
func (b *Bench) Capture(ctx context.Context, frame int64, repeat int, exposure time.Duration) (Capture, error) {
	return b.capture(ctx, device.Request{Frame: frame, Repeat: repeat, Exposure: exposure, Triggered: b.Trigger != nil})
}

func (b *Bench) capture(ctx context.Context, request device.Request) (c Capture, err error) {
	c.Triggered = time.Unix(0, b.Clock.Now())
	if b.Camera != nil {
		if err := b.Camera.Arm(ctx, request); err != nil {
			return c, fmt.Errorf("%s: frame %d %w: %w", b.Camera.Info().Name, request.Frame, trigger.ErrNotFired, err)
		}
	}
	if request.Triggered {
		if c.Shot, err = b.Trigger.Fire(ctx, request.Frame); err != nil {
			return c, err
		}
	}
	if b.Camera == nil {
		return c, nil
	}
	if c.Image, err = b.Camera.Image(ctx); err == nil {
		c.Image, err = b.conform(c.Image)
	}
	if err != nil {
		return c, fmt.Errorf("%s: frame %d: %w", b.Camera.Info().Name, request.Frame, err)
	}
	c.Done, b.top = time.Unix(0, b.Clock.Now()), b.top.Or(c.Image.Top())
	c.Image.FullScale = cmp.Or(c.Image.FullScale, int(b.top.FullScale(c.Image.Bits)))
	c.Image.Origin, c.Image.Exposure, c.Image.Time = Origin(b.settings.Camera), request.Exposure, c.Triggered
	return c, nil
}

// Expose is Capture for the main goroutine, whose panel it keeps polled. It first
// waits until the trigger allows an exposure.
func (b *Bench) Expose(ctx context.Context, number int64, exposure time.Duration) (*sensor.Image, error) {
	return b.expose(ctx, device.Request{Frame: number, Exposure: exposure, Triggered: b.Trigger != nil})
}

func (b *Bench) expose(ctx context.Context, request device.Request) (*sensor.Image, error) {
	var capture Capture
	err := b.WhilePolling(ctx, func(ctx context.Context) (err error) {
		for taken := 0; taken <= b.allowed.stale && err == nil; taken++ {
			if request.Triggered {
				if err := b.Trigger.Await(ctx); err != nil {
					return err
				}
			}
			if capture, err = b.capture(ctx, request); request.Triggered {
				b.Fired = append(b.Fired, capture.Triggered)
			}
		}
		return err
	})
	return capture.Image, err
}

// ReadMeter takes a reading, and keeps the panel polled.
func (b *Bench) ReadMeter(ctx context.Context, gray int) (reading float64, err error) {
	err = b.WhilePolling(ctx, func(ctx context.Context) (err error) {
		reading, err = b.Meter.Read(ctx, gray)
		return err
	})
	return reading, err
}

// WhilePolling does slow work on another goroutine, and keeps the panel polled. If
// the panel fails, or Esc is pressed, it cancels the work and returns that error.
func (b *Bench) WhilePolling(ctx context.Context, work func(context.Context) error) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	done := make(chan error, 1)
	go func() { done <- work(ctx) }()
	ticker := time.NewTicker(PollInterval)
	defer ticker.Stop()
	for {
		select {
		case err := <-done:
			if err != nil {
				return err
			}
			return b.Poll() // the work counts only if the panel was there to its end
		case <-ticker.C:
			if err := b.Poll(); err != nil {
				cancel()
				return cmp.Or(err, <-done)
			}
		}
	}
}

// region returns the part to keep of an image as the camera gives it.
func (b *Bench) region(size image.Point) (image.Rectangle, error) {
	if b.Camera.Info().Crops {
		return image.Rectangle{Max: size}, nil
	}
	return device.Region(b.settings, size)
}

// conform checks an image against the first, and applies camera.region_px and camera.bits.
func (b *Bench) conform(img *sensor.Image) (*sensor.Image, error) {
	if img == nil || img.Width < 1 || img.Height < 1 || img.Bits < 1 || img.Bits > 16 || len(img.Pix) != img.Width*img.Height*((img.Bits+7)/8) {
		return nil, errors.New("the image is damaged: its pixels do not match its size and depth")
	}
	size := image.Pt(img.Width, img.Height)
	b.first, b.firstBits = cmp.Or(b.first, size), cmp.Or(b.firstBits, img.Bits)
	if img.Bits != b.firstBits {
		return nil, fmt.Errorf("the image has %d bits, but the first had %d; the camera's pixel format has changed", img.Bits, b.firstBits)
	}
	if size != b.first {
		return nil, fmt.Errorf("the image is %d×%d px, but the first was %d×%d; the camera's region or binning has changed", size.X, size.Y, b.first.X, b.first.Y)
	}
	region, err := b.region(size)
	if err != nil {
		return nil, err
	}
	bits := cmp.Or(b.settings.Camera.Bits, img.Bits)
	if region.Size() == size && bits == img.Bits {
		return img, nil
	}
	kept := sensor.NewImage(region.Dx(), region.Dy(), bits)
	kept.FullScale = img.FullScale
	for y := range kept.Height {
		for x := range kept.Width {
			counts := img.At(region.Min.X+x, region.Min.Y+y)
			if int(counts) >= 1<<bits {
				return nil, fmt.Errorf("the image holds %d counts, more than camera.bits = %d allows; if the camera fills the top bits, leave camera.bits out", counts, bits)
			}
			kept.Set(x, y, counts)
		}
	}
	return kept, nil
}
