package calibrate

import (
	"context"
	"fmt"
	"image"
	"math"

	"github.com/slmrun/slmrun/internal/analysis/wavefront"
	"github.com/slmrun/slmrun/internal/sensor"
)

// A focus is the first order of a flat wave, without background, and its Strehl ratio.
type focus struct {
	img    *sensor.Patch
	view   wavefront.View
	strehl float64
	// grating is the carrier, as deep as the camera allows.
	grating grating
}

// Under poorStrehl the result draws a warning, and under worstStrehl it is refused.
const poorStrehl, worstStrehl = 0.9, 0.5

// check measures the focus, applies the finding as a run would read it, and measures
// again. The sharper spots then give a better map.
func (s *session) check(ctx context.Context, field *wavefront.Field, found *finding) error {
	s.begin("check", 38)
	before, err := s.measureFocus(ctx, field)
	if err != nil {
		return err
	}
	if err := s.apply(found.Values); err != nil {
		return err
	}
	after, err := s.measureFocus(ctx, field)
	if err != nil {
		return err
	}
	if err := s.plotCheck(before, after); err != nil {
		return err
	}
	const advice = `check.png shows both; steady the beam, open the iris, and check slm.lut and trigger.settle`
	switch {
	case !(after.strehl > worstStrehl && after.strehl > before.strehl-0.1):
		return fmt.Errorf("the correction takes the Strehl ratio from %.2f to %.2f, which is not good enough to keep; %s", before.strehl, after.strehl, advice)
	case after.strehl < poorStrehl:
		s.bench.Warn(fmt.Sprintf("the correction takes the Strehl ratio from %.2f only to %.2f; %s", before.strehl, after.strehl, advice))
	}
	s.folder.Quality.StrehlBefore, s.folder.Quality.StrehlAfter = before.strehl, after.strehl
	found.reportf("Strehl ratio: %.2f before, %.2f after", before.strehl, after.strehl)
	if _, _, err := s.refineMap(ctx, after.grating); err != nil {
		return err
	}
	s.recordMap(found)
	return nil
}

// measureFocus takes the peak from short exposures and, where the camera allows, the
// faint rest from longer ones.
func (s *session) measureFocus(ctx context.Context, field *wavefront.Field) (f focus, err error) {
	f.view = wavefront.NewView(s.places, s.carrier, s.diameter())
	window := f.view.Window()
	g, err := s.exposeFirstOrder(ctx, nil, 0.7)
	if err != nil {
		return f, err
	}
	f.grating = g
	const longer = 16
	if short := s.exposure; !s.bench.CameraInfo().Adjustable || s.bench.NearestExposure(longer*short) != longer*short {
		f.img, err = s.firstOrder(ctx, g, window, 8, 8)
	} else if f.img, err = s.firstOrder(ctx, g, window, 4, 2); err == nil {
		s.exposure = longer * short
		var long *sensor.Patch
		if long, err = s.firstOrder(ctx, g, window, 2, 2); err == nil {
			mergeLong(f.img, long, longer)
		}
		s.exposure = short
	}
	if err != nil {
		return f, err
	}
	f.strehl, err = wavefront.Strehl(f.img, f.view, field)
	return f, err
}

// firstOrder returns the mean of images of a grating less that of images of its background.
func (s *session) firstOrder(ctx context.Context, g grating, window image.Rectangle, images, backgrounds int) (*sensor.Patch, error) {
	img, err := s.look(ctx, g, window, images)
	if err != nil {
		return nil, err
	}
	background, err := s.background(ctx, g, window, backgrounds)
	if err != nil {
		return nil, err
	}
	return img.Add(-1, background), nil
}

// mergeLong replaces the pixels of an image by those of a longer exposure, where that is
// not saturated.
func mergeLong(img, long *sensor.Patch, longer float64) {
	// Cameras round short exposures, so the pixels that both show well are asked too.
	top, _ := img.Peak(0)
	var inShort, inLong float64
	for i, counts := range long.Pix {
		if !long.Saturated[i] && float64(counts) > top/4 {
			inShort, inLong = inShort+float64(img.Pix[i]), inLong+float64(counts)
		}
	}
	if seen := inLong / inShort; inShort > top/10 && math.Abs(seen/longer-1) > 0.2 {
		longer = seen
	}
	for i, counts := range long.Pix {
		if !long.Saturated[i] {
			img.Pix[i] = counts / float32(longer)
		}
	}
}
