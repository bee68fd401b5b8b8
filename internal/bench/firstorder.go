package bench

import (
	"context"
	"errors"
	"fmt"
	"image"
	"time"

	"github.com/slmrun/slmrun/internal/sensor"
	"github.com/slmrun/slmrun/wrap"
)

// flatTarget is the share of the camera's range to which a flat's peak is brought. It
// leaves room for a laser that drifts and a speckle that lands on a pixel's centre.
const flatTarget = 0.7

// ErrNoLight is wrapped by the error of a search that found no first order.
var ErrNoLight = errors.New("no light")

// A FirstOrder is where, and at which exposure, the camera sees a run's light. With a
// carrier that is what a hologram adds to the image of a blank panel, so the zero order
// may saturate.
type FirstOrder struct {
	Exposure time.Duration
	// Peak is its brightest pixel, in the image of the brightest hologram.
	Peak image.Point
	// ZeroOrder is an image of the blank panel at that exposure, or nil without a carrier.
	ZeroOrder *sensor.Image
}

// ExposeForFlats finds the exposure for a run of the scene from a frame on. No screen
// focuses the light better than no turbulence does, so the brightest of the flat holograms
// is to nearly fill the range. It fires no trigger, and leaves the panel blank.
func (b *Bench) ExposeForFlats(ctx context.Context, first int64) (FirstOrder, error) {
	s := b.newSearch(first)
	for i, reference := range b.scene.ReferenceFrames(first) {
		if err := b.scene.RenderFlat(s.flat, reference); err != nil {
			return s.FirstOrder, err
		}
		if err := s.adjust(ctx, i == 0); err != nil {
			return s.FirstOrder, err
		}
	}
	return s.FirstOrder, b.Put(s.blank...)
}

// FindFirstOrder is ExposeForFlats at an exposure that is given, to learn where the light falls.
func (b *Bench) FindFirstOrder(ctx context.Context, first int64, exposure time.Duration) (FirstOrder, error) {
	s := b.newSearch(first)
	if err := b.scene.RenderFlat(s.flat, first); err != nil {
		return s.FirstOrder, err
	}
	level, peak, err := s.look(ctx, exposure)
	if s.Peak = peak; err == nil && level.Share == 0 {
		err = s.giveUp(level)
	}
	if err != nil {
		return s.FirstOrder, err
	}
	return s.FirstOrder, b.Put(s.blank...)
}

// HasCarrier reports a frame whose light leaves the zero order.
func (b *Bench) HasCarrier(frame int64) bool {
	for plane := range b.scene.Planes {
		if b.scene.SettingsAt(frame, plane+1).Carrier.PeriodPx != 0 {
			return true
		}
	}
	return false
}

// Brightest returns the level and the pixel of the brightest light that an image has and
// one of the blank panel, which may be nil, has not.
func Brightest(img, blank *sensor.Image) (level Level, at image.Point) {
	var before *sensor.Patch
	if blank != nil {
		before = blank.Patch(sensor.Everywhere)
	}
	seen, full := img.Patch(sensor.Everywhere), float64(img.FullScale)
	black, noise := sensor.Background(seen.Pix)
	level.Saturated = 2*black > full
	if spot := sensor.Brightest(seen, before, black); spot.Peak > 0 {
		at = spot.Pixel.Sub(img.Origin)
		if peak := float64(img.At(at.X, at.Y)); peak-black > max(10*noise, 0.02*full) {
			level = Level{(peak - black) / max(full-black, 1), level.Saturated || peak >= full}
		}
	}
	return level, at
}

type search struct {
	FirstOrder
	bench       *Bench
	shots       *shots
	carrier     bool
	blank, flat []*wrap.Frame
}

func (b *Bench) newSearch(first int64) *search {
	return &search{bench: b, shots: b.newShots(false), carrier: b.HasCarrier(first), blank: b.scene.NewFrames(), flat: b.scene.NewFrames()}
}

// adjust fits the exposure to the flat, if that is the first or the brightest so far.
func (s *search) adjust(ctx context.Context, isFirst bool) error {
	if !isFirst {
		if level, _, err := s.look(ctx, s.Exposure); err != nil || !level.exceeds(flatTarget) {
			return err
		}
	}
	_, level, err := s.bench.AutoExpose(s.Exposure, flatTarget, func(exposure time.Duration) (level Level, err error) {
		level, s.Peak, err = s.look(ctx, exposure)
		return level, err
	})
	if err != nil || level.suits(flatTarget) {
		return err
	}
	return s.giveUp(level)
}

// giveUp keeps the nearest exposure to a good one, unless there is nothing to see.
func (s *search) giveUp(last Level) error {
	switch {
	case last.Saturated:
		s.bench.Warn(fmt.Sprintf("the first order saturates the camera even at an exposure of %v; weaken the beam, or lower the camera's gain", s.Exposure))
	case last.Share > 0:
		s.bench.Warn(fmt.Sprintf("the first order fills %.0f %% of the camera's range at an exposure of %v, the best that was found; camera.exposure sets another", 100*last.Share, s.Exposure))
	default:
		return fmt.Errorf("%s sees %w from the hologram, even at an exposure of %v; check the laser, the polariser, the iris and camera.region_px, or give camera.exposure", s.bench.Camera.Info().Name, ErrNoLight, s.Exposure)
	}
	return nil
}

func (s *search) look(ctx context.Context, exposure time.Duration) (level Level, at image.Point, err error) {
	s.Exposure = exposure
	if s.carrier && (s.ZeroOrder == nil || s.ZeroOrder.Exposure != exposure) {
		if s.ZeroOrder, err = s.shots.of(ctx, s.blank, exposure); err != nil {
			return level, at, err
		}
	}
	img, err := s.shots.of(ctx, s.flat, exposure)
	if err == nil {
		level, at = Brightest(img, s.ZeroOrder)
	}
	return level, at, err
}
