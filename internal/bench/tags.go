package bench

import (
	"context"
	"errors"
	"time"

	"github.com/slmrun/slmrun/internal/pairing/tag"
	"github.com/slmrun/slmrun/internal/scene"
)

var errUnplaced = errors.New("camera.origin_px and camera.axes_px do not say where they fall")

// TagAdvice says what to change where tags cannot be read. It is empty for any other error.
func TagAdvice(err error) string {
	switch {
	case errors.Is(err, errUnplaced):
		return `run "slmrun calibrate tag"`
	case errors.Is(err, tag.ErrOutside):
		return `widen camera.region_px, or run "slmrun calibrate tag" for the camera as it is now`
	case errors.Is(err, tag.ErrFaint):
		return `let the beam overfill the aperture, by a wider beam or a smaller aperture.diameter_px, open any iris, and run "slmrun calibrate tag" again`
	}
	return ""
}

// LearnTags shows the flat of a frame with each of the scene's tags, and returns their reader.
// The last that it shows is that of the frame after. It waits the longest for each, since a
// spot that was learnt on its way up would later pass for steady too soon.
func (b *Bench) LearnTags(ctx context.Context, frame int64, exposure time.Duration, mayTrigger bool) (*tag.Reader, error) {
	sc := b.scene
	places, known := Places(sc.Settings().Camera)
	if !known {
		return nil, errUnplaced
	}
	windows, pattern := tag.Windows(places, sc.TagFrequencies(), sc.Planes[len(sc.Planes)-1].Pixels), sc.NewFrames()
	if err := sc.RenderFlat(pattern, frame); err != nil {
		return nil, err
	}
	shots, glimpses := b.newShots(mayTrigger), make([]tag.Glimpse, scene.Tags)
	for i := range scene.Tags {
		k := (sc.TagOf(frame+1) + 1 + i) % scene.Tags
		if err := sc.DrawTag(pattern, frame, k); err != nil {
			return nil, err
		}
		if err := b.Patiently(0, func() error {
			img, err := shots.of(ctx, pattern, exposure)
			if err == nil {
				glimpses[k], err = tag.Cut(img, windows)
			}
			return err
		}); err != nil {
			return nil, err
		}
	}
	return tag.Learn(windows, glimpses)
}

// Patiently does some work with waits that suit the slowest panel, and with at least so many stale images dropped.
func (b *Bench) Patiently(stale int, work func() error) error {
	defer func(usual allowance) { b.allowed = usual }(b.allowed)
	b.allowed = allowance{max(slowestPanel-b.Timing.Steady(), b.allowed.wait), max(stale, b.allowed.stale)}
	return work()
}
