package bench

import (
	"context"
	"fmt"
	"time"

	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/internal/sensor"
	"github.com/slmrun/slmrun/wrap"
)

// shots takes the images of one search or test, and numbers them from 0.
type shots struct {
	bench     *Bench
	triggered bool
	taken     int64
}

// newShots fires the trigger only if it may, and if there is one.
func (b *Bench) newShots(mayTrigger bool) *shots {
	return &shots{bench: b, triggered: mayTrigger && b.Trigger != nil}
}

// of shows a pattern, and returns its image.
func (s *shots) of(ctx context.Context, pattern []*wrap.Frame, exposure time.Duration) (*sensor.Image, error) {
	if err := s.bench.Show(ctx, pattern...); err != nil {
		return nil, err
	}
	return s.next(ctx, exposure)
}

func (s *shots) next(ctx context.Context, exposure time.Duration) (*sensor.Image, error) {
	s.taken++
	img, err := s.bench.expose(ctx, device.Request{Frame: s.taken - 1, Exposure: exposure, Triggered: s.triggered})
	if err != nil && ctx.Err() == nil && s.bench.Trigger != nil && !s.triggered {
		err = fmt.Errorf("%w; this image was to find the exposure, and was taken without the trigger: for a camera that waits for one, give camera.exposure", err)
	}
	return img, err
}
