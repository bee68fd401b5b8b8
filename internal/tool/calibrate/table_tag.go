package calibrate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image/color"
	"maps"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/slmrun/slmrun/internal/bench"
	"github.com/slmrun/slmrun/internal/file/chart"
	"github.com/slmrun/slmrun/internal/pairing/tag"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/internal/sensor"
	"github.com/slmrun/slmrun/profiles"
)

// A ringTrial is what one width of the ring gave.
type ringTrial struct {
	width int
	// peak is that of a spot over the flat's.
	noise, peak float64
}

// suffices reports spots that are read well, and are ten times as bright as the brightest
// speckle that a halo has so far out. Bright ones may be noisier, since more would be stray light.
func (t ringTrial) suffices() bool {
	return t.noise <= 0.015 && t.peak >= 0.02 || t.noise <= 0.04 && t.peak >= 0.1
}

var errNoRoom = errors.New("the camera has no room for nine spots away from the orders")

// findTags takes the narrowest ring that gives good spots. Where it is one of several steps,
// finding none is no error.
func (s *session) findTags(ctx context.Context, found *finding) error {
	err := s.chooseRing(ctx, found)
	advice := bench.TagAdvice(err)
	switch {
	case errors.Is(err, errNoRoom):
		advice = "widen camera.region_px, use a shorter lens, or raise aperture.diameter_px"
	case errors.Is(err, errNoRing):
		advice = `set aperture.coverage = "aperture"`
	case advice == "":
		return err
	}
	if s.isOnly(Tag) {
		return fmt.Errorf("%w; %s", err, advice)
	}
	found.reportf("none, since %v; runs go without them. For tags, %s", err, advice)
	s.takeBack(found, profiles.Overrides{"tag.enabled": false})
	return nil
}

var errNoRing = errors.New("the turbulence covers the whole panel, and leaves no ring")

func (s *session) chooseRing(ctx context.Context, found *finding) error {
	if s.layout.FullCoverage {
		return errNoRing
	}
	var widths []int
	for width, r := max(s.diameter()/16, 4), s.layout.Region; len(widths) == 0 || s.diameter()+width < int(math.Hypot(float64(r.Dx()), float64(r.Dy()))); width *= 2 {
		widths = append(widths, width)
	}
	s.begin("tag", int64(len(widths))+1)
	flat, flatPeak, err := s.exposeAsARun(ctx)
	if err != nil {
		return err
	}
	frequencies, ok := tag.Place(scene.Tags, s.places, flat.Bounds().Add(flat.Origin), s.carrier, s.diameter())
	if !ok {
		return errNoRoom
	}
	var spots [scene.Tags][2]float64
	for i, f := range frequencies {
		spots[i] = [2]float64{rounded(f.X, 7), rounded(f.Y, 7)}
	}
	values := profiles.Overrides{"tag.enabled": true, "tag.spots": spots}
	var trials []ringTrial
	var shown int
	for _, width := range widths {
		values["tag.width_px"], shown = width, width
		reader, err := s.learnRing(ctx, values, flat.Exposure)
		if errors.Is(err, tag.ErrFaint) {
			continue
		} else if err != nil {
			return err
		}
		trial := ringTrial{width, reader.Noise(), reader.Height() / flatPeak}
		if trials = append(trials, trial); trial.suffices() {
			break
		}
	}
	if trials == nil {
		return tag.ErrFaint
	}
	// Beyond the beam a wider ring adds nothing.
	brightest := slices.MaxFunc(trials, func(a, b ringTrial) int { return cmp.Compare(a.peak, b.peak) })
	best := trials[slices.IndexFunc(trials, func(t ringTrial) bool { return t.peak > 0.9*brightest.peak })]
	values["tag.width_px"], s.folder.Quality.TagNoise = best.width, best.noise
	maps.Copy(found.Values, values)
	found.reportf("a ring of %d px gives spots of %.2g %% of the flat's peak, which are read to %.2g %%", best.width, 100*best.peak, 100*best.noise)
	if best.peak < 0.01 {
		s.job.Warn("the tags' spots are faint, so a strong halo may hide them and stop a run; widen the beam, or lower aperture.diameter_px")
	}
	if shown == best.width {
		s.advance()
	} else if _, err := s.learnRing(ctx, values, flat.Exposure); err != nil {
		return err
	}
	return s.plotTags(ctx, frequencies, flat.Exposure)
}

// exposeAsARun returns the image of the flat at a run's automatic exposure, and its peak above black.
func (s *session) exposeAsARun(ctx context.Context) (flat *sensor.Image, peak float64, err error) {
	var first bench.FirstOrder
	pattern := s.scene.NewFrames()
	err = s.bench.Patiently(0, func() (err error) {
		if s.bench.CameraInfo().Adjustable {
			first, err = s.bench.ExposeForFlats(ctx, 0)
		}
		if err = cmp.Or(err, s.scene.RenderFlat(pattern, 0)); err == nil {
			err = s.bench.Show(ctx, pattern...)
		}
		if err == nil {
			flat, err = s.bench.Expose(ctx, 0, first.Exposure)
		}
		return err
	})
	if err != nil {
		return nil, 0, err
	}
	s.advance()
	peak, _ = flat.Patch(sensor.Around(s.places.At(s.carrier), s.spotRadius(s.carrier))).Peak(s.black)
	return flat, max(peak-s.black, 1), nil
}

// learnRing leaves the session with a scene that has the tags, and the settings as they were.
func (s *session) learnRing(ctx context.Context, values profiles.Overrides, exposure time.Duration) (reader *tag.Reader, err error) {
	tried, err := s.settings.With(values)
	if err == nil {
		s.scene, err = s.bench.NewScene(tried, scene.Options{NoTurbulence: true})
	}
	if err != nil {
		return nil, err
	}
	defer s.advance()
	return s.bench.LearnTags(ctx, 0, exposure, true)
}

// plotTags draws the image of the tag that is up, beside the places of all.
func (s *session) plotTags(ctx context.Context, frequencies []r2.Vec, exposure time.Duration) error {
	img, err := s.bench.Expose(ctx, 0, exposure)
	if err != nil {
		return err
	}
	seen := sensorChart("A flat with one tag (root of the light)", img.Patch(sensor.Everywhere), s.black)
	places := chart.New("The tags' spots", "column", "row")
	places.X.Min, places.X.Max, places.Y.Min, places.Y.Max, places.Y.Scale = seen.X.Min, seen.X.Max, seen.Y.Min, seen.Y.Max, seen.Y.Scale
	mark := func(label string, ink color.Color, frequencies ...r2.Vec) {
		var columns, rows []float64
		for _, f := range frequencies {
			columns, rows = append(columns, s.places.At(f).X), append(rows, s.places.At(f).Y)
		}
		places.Points(label, ink, columns, rows, nil)
	}
	mark("tags", chart.Blue, frequencies...)
	mark("first order", chart.Red, s.carrier)
	mark("zero order", chart.Gray, r2.Vec{})
	return s.plot("tag.png", 2, seen, places)
}
