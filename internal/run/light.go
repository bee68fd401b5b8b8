package run

import (
	"slices"

	"github.com/slmrun/slmrun/internal/file/raster"
	"github.com/slmrun/slmrun/internal/record"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/internal/sensor"
	"github.com/slmrun/slmrun/profiles"
)

// A lightWatch notices when the light of a run goes out. Turbulence can fade the light too,
// behind a pinhole or at the edge of a small region, so it trusts only images that have
// been alike.
type lightWatch struct {
	// since is the point of the sweep, and the count of live changes, of the peaks.
	since [2]int
	peaks map[likeness][]float64 // the latest, above black
	black float64
}

// Images are alike if they are flats or screens of one pair of modes.
type likeness struct {
	flat              bool
	transmit, receive int
}

// A screen is held against the last fewestScreens to watchedImages, if their peaks lie
// within a factor of steadySpread.
const watchedImages, fewestScreens, steadySpread = 32, 12, 6

// isOut takes the next image.
func (w *lightWatch) isOut(img *sensor.Image, place scene.Slot, changes int) bool {
	if since := [2]int{place.Point, changes}; w.peaks == nil || since != w.since {
		w.since, w.peaks = since, map[likeness][]float64{}
		w.black, _ = sensor.Background(img.Patch(sensor.Everywhere).Pix)
	}
	key, highest := likeness{place.Flat, place.Transmit, place.Receive}, highestPair(img)
	earlier := w.peaks[key]
	if len(earlier) >= fewestScreens || place.Flat && len(earlier) > 0 {
		if least := slices.Min(earlier); highest-w.black < least/2 && slices.Max(earlier) < steadySpread*least {
			// The black level may have moved, and noise alone reaches some four deviations.
			black, noise := sensor.Background(img.Patch(sensor.Everywhere).Pix)
			if floor := 4.5*noise + 1; least > 2*floor && highest-black < max(least/10, floor) {
				return true
			}
		}
	}
	w.peaks[key] = append(earlier[max(len(earlier)+1-watchedImages, 0):], highest-w.black)
	return false
}

// highestPair returns the highest count that two neighbours both reach, as a hot pixel does not.
func highestPair(img *sensor.Image) float64 {
	var highest, before uint16
	for i := range img.Width * img.Height {
		counts := img.At(i, 0)
		highest, before = max(highest, min(counts, before)), counts
	}
	return float64(highest)
}

// recallLight shows the watch the sound images round a resume's first frame, so that a run does
// not go on in the dark.
func (s *Session) recallLight() {
	schedule := s.scene.Schedule
	for frame := max(s.First-watchedImages, 0); frame < min(s.First+watchedImages, s.goesOnAt()); frame++ {
		parts := func(c profiles.Change) bool { return c.Frame > min(frame, s.First) && c.Frame <= max(frame, s.First) }
		if s.retakes.has(frame) || schedule.Slot(frame).Point != schedule.Slot(s.First).Point || slices.ContainsFunc(s.settings.Changes, parts) {
			continue
		}
		stored, err := raster.Read(record.ImagePath(s.Dir, frame), nil)
		if err != nil {
			continue
		}
		img := sensor.NewImage(stored.Width, stored.Height, 16)
		for i, counts := range stored.Values {
			img.Set(i, 0, uint16(counts))
		}
		s.images.light.isOut(img, schedule.Slot(frame), 0)
	}
}
