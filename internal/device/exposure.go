package device

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"time"

	"github.com/slmrun/slmrun/wrap"
)

// The limits of automatic exposure. Beyond a second, a turbulence run would crawl.
const (
	shortestExposure = 10 * time.Microsecond
	longestExposure  = time.Second
	firstExposure    = time.Millisecond
)

// The first order's peak is brought to this share of the camera's range, which
// leaves room for a laser that drifts and a speckle that lands on a pixel's centre.
const (
	targetLevel               = 0.7
	lowestLevel, highestLevel = 0.55, 0.8
)

// ErrNoLight is wrapped by the error of a metering that found no first order.
var ErrNoLight = errors.New("no light")

// A Metering is the result of automatic exposure.
type Metering struct {
	Exposure time.Duration
	// Peak is the first order's brightest pixel, in the image of the brightest hologram.
	Peak image.Point
	// ZeroOrder is an image of the blank panel at that exposure, or nil without a carrier.
	ZeroOrder *wrap.Frame
}

// MeterFirstOrder finds the exposure at which the brightest of count holograms,
// which draw gives in turn, nearly fills the camera's range. With a carrier, the
// first order is what a hologram adds to the image of a blank panel, so the zero
// order may saturate. It fires no trigger, and leaves the panel blank.
func (b *Bench) MeterFirstOrder(ctx context.Context, carrier bool, count int, draw func(i int) ([]*wrap.Frame, error)) (Metering, error) {
	m := &meter{bench: b, carrier: carrier, blank: b.scene.NewFrames()}
	m.Exposure = m.within(firstExposure)
	for i := range count {
		hologram, err := draw(i)
		if err == nil {
			err = m.adjust(ctx, hologram, i == 0)
		}
		if err != nil {
			return m.Metering, err
		}
	}
	return m.Metering, b.Put(m.blank...)
}

// MeterFlats is MeterFirstOrder for a run of the scene from a frame on. No screen
// focuses the light better than no turbulence does, so it meters the flat holograms.
func (b *Bench) MeterFlats(ctx context.Context, first int64) (Metering, error) {
	references, gray := b.scene.ReferenceFrames(first), b.scene.NewFrames()
	return b.MeterFirstOrder(ctx, b.HasCarrier(first), len(references), func(i int) ([]*wrap.Frame, error) {
		return gray, b.scene.RenderFlat(gray, references[i])
	})
}

// FindFirstOrder is MeterFlats at an exposure that is given, to learn where the light falls.
func (b *Bench) FindFirstOrder(ctx context.Context, first int64, exposure time.Duration) (Metering, error) {
	m := &meter{bench: b, carrier: b.HasCarrier(first), blank: b.scene.NewFrames(), Metering: Metering{Exposure: exposure}}
	flat := b.scene.NewFrames()
	if err := b.scene.RenderFlat(flat, first); err != nil {
		return m.Metering, err
	}
	spot, err := m.look(ctx, flat)
	if err != nil {
		return m.Metering, err
	}
	if !spot.found {
		return m.Metering, m.giveUp(spot)
	}
	m.Peak = spot.at
	return m.Metering, b.Put(m.blank...)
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

type meter struct {
	Metering
	bench     *Bench
	carrier   bool
	blank     []*wrap.Frame
	images    int64         // taken so far
	zeroOrder time.Duration // the exposure of Metering.ZeroOrder
}

// adjust shortens the exposure until a hologram's first order fits the range. For
// the first hologram it may lengthen it too.
func (m *meter) adjust(ctx context.Context, hologram []*wrap.Frame, mayLengthen bool) error {
	const mostTries = 12
	for try := 1; ; try++ {
		spot, err := m.look(ctx, hologram)
		if err != nil {
			return err
		}
		if !mayLengthen && !spot.saturated && (!spot.found || spot.level <= highestLevel) {
			return nil
		}
		m.Peak, mayLengthen = spot.at, true
		factor := 8.0
		switch {
		case spot.saturated:
			factor = 1.0 / 6
		case spot.found && spot.level >= lowestLevel && spot.level <= highestLevel:
			return nil
		case spot.found:
			factor = min(targetLevel/spot.level, 30)
		}
		next := m.within(time.Duration(factor * float64(m.Exposure)))
		if next == m.Exposure || try == mostTries {
			return m.giveUp(spot)
		}
		m.Exposure = next
	}
}

// within returns the nearest exposure, in whole microseconds, that the camera can take.
func (m *meter) within(exposure time.Duration) time.Duration {
	info := m.bench.Camera.Info()
	shortest := (cmp.Or(info.MinExposure, shortestExposure) + time.Microsecond - 1).Truncate(time.Microsecond)
	longest := min(cmp.Or(info.MaxExposure, longestExposure), longestExposure).Truncate(time.Microsecond)
	return max(min(exposure.Round(time.Microsecond), longest), shortest)
}

// giveUp keeps the nearest exposure to a good one, unless there is nothing to see.
func (m *meter) giveUp(last spot) error {
	switch {
	case last.saturated:
		m.bench.Warn(fmt.Sprintf("the first order saturates the camera even at an exposure of %v; weaken the beam, or lower the camera's gain", m.Exposure))
	case last.found:
		m.bench.Warn(fmt.Sprintf("the first order fills %.0f %% of the camera's range at an exposure of %v, the best that was found; camera.exposure sets another", 100*last.level, m.Exposure))
	default:
		return fmt.Errorf("%s sees %w from the hologram, even at an exposure of %v; check the laser, the polariser, the iris and camera.region_px, or give camera.exposure", m.bench.Camera.Info().Name, ErrNoLight, m.Exposure)
	}
	return nil
}

func (m *meter) look(ctx context.Context, hologram []*wrap.Frame) (spot, error) {
	if m.carrier && m.zeroOrder != m.Exposure {
		img, err := m.snap(ctx, m.blank)
		if err != nil {
			return spot{}, err
		}
		m.ZeroOrder, m.zeroOrder = img, m.Exposure
	}
	img, err := m.snap(ctx, hologram)
	if err != nil {
		return spot{}, err
	}
	return findSpot(img, m.ZeroOrder), nil
}

func (m *meter) snap(ctx context.Context, hologram []*wrap.Frame) (*wrap.Frame, error) {
	if err := m.bench.Show(ctx, hologram...); err != nil {
		return nil, err
	}
	m.images++
	img, err := m.bench.expose(ctx, Request{Frame: m.images - 1, Exposure: m.Exposure})
	if err != nil && ctx.Err() == nil && m.bench.Trigger != nil {
		err = fmt.Errorf("%w; this image was to find the exposure, and was taken without the trigger: for a camera that waits for one, give camera.exposure", err)
	}
	return img, err
}
