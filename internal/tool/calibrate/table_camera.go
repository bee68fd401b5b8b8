package calibrate

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/slmrun/slmrun/internal/sensor"
)

// findCamera measures the black level and where light falls, and chooses a carrier if
// there is none.
func (s *session) findCamera(ctx context.Context, found *finding) error {
	s.begin("camera", 30)
	s.exposure = s.bench.NearestExposure(0)
	dark, err := s.look(ctx, grating{everywhere: true}, sensor.Everywhere, 1)
	if err != nil {
		return err
	}
	var noise float64
	s.black, noise = dark.Floor()
	s.exposure = 0

	given, tried := s.carrier != r2.Vec{}, []r2.Vec{s.carrier}
	if !given {
		tried = []r2.Vec{sensor.Frequency(8, 45), sensor.Frequency(8, 135)}
		for period := 16.0; period <= 64 && float64(s.diameter())/period >= narrowestView; period *= 2 {
			tried = append(tried, sensor.Frequency(period, 45), sensor.Frequency(period, 135))
		}
	}
	h := &search{session: s}
	g, first, err := h.findOrder(ctx, tried)
	if err != nil {
		return err
	}
	if s.places, err = h.roughMap(ctx, g, first); err != nil {
		return err
	}
	g.everywhere = false
	sightings, miss, err := s.refineMap(ctx, g)
	if err != nil {
		return err
	}
	var picture *sensor.Patch
	if given {
		picture, err = s.checkCarrier(ctx, g)
	} else {
		picture, err = s.chooseCarrier(ctx, g, found)
	}
	if err != nil {
		return err
	}
	s.recordMap(found)
	found.Values["camera.black_level"] = rounded(s.black, 2)
	at := s.places.At(s.carrier)
	found.reportf("zero order: column %.1f, row %.1f; first order: column %.1f, row %.1f", s.places.Origin.X, s.places.Origin.Y, at.X, at.Y)
	found.reportf("scale: %.3f px to λ/D; turned by %.1f°, %s; the spots miss this by %.2f px rms",
		s.resolution(), s.places.RotationDeg(), map[bool]string{true: "mirrored", false: "not mirrored"}[s.places.Mirrored()], miss)
	found.reportf("black level: %.1f counts, with a noise of %.1f", s.black, noise)
	s.folder.Quality.MapMissPx = miss
	s.warnOfCamera(noise)
	return s.plotCamera(picture, sightings)
}

func rounded(v float64, decimals int) float64 {
	return math.Round(v*math.Pow10(decimals)) / math.Pow10(decimals)
}

func (s *session) recordMap(found *finding) {
	pair := func(v r2.Vec) [2]float64 { return [2]float64{rounded(v.X, 3), rounded(v.Y, 3)} }
	found.Values["camera.origin_px"] = pair(s.places.Origin)
	found.Values["camera.axes_px"] = [2][2]float64{pair(s.places.Along), pair(s.places.Down)}
}

func (s *session) warnOfCamera(noise float64) {
	if s.resolution() < 1.95 {
		s.bench.Warn(fmt.Sprintf("the camera has %.2f px to λ/D, and it takes 2 to resolve the focus; use a longer lens, or aperture.diameter_px = %d", s.resolution(), int(s.places.Scale()/2)))
	}
	if s.black < 1.5*noise && noise > 0.4 {
		s.bench.Warn("the camera cuts its noise off at 0 counts, which adds false light to every halo; raise its black level (offset)")
	}
	c, slm := s.settings.Camera, s.settings.SLM
	if nominal := slm.Wavelength * c.FocalLength / (slm.Pitch * c.Pixel); nominal > 0 && !math.IsInf(nominal, 0) && math.Abs(s.places.Scale()/nominal-1) > 0.05 {
		s.bench.Warn(fmt.Sprintf("the scale is %.2f times what camera.pixel, camera.focal_length, slm.pitch and slm.wavelength give; the measured one will be used", s.places.Scale()/nominal))
	}
}

// spotRadius returns the pixels round a frequency's place that hold its spot and no other order.
func (s *session) spotRadius(f r2.Vec) float64 {
	const widestSpot = 20 // λ/D
	return min(widestSpot*s.resolution(), 0.45*r2.Norm(f)*s.places.Scale())
}

// locate returns a grating's spot near the place that the map gives it.
func (s *session) locate(ctx context.Context, g grating, flat *sensor.Patch) (sensor.Spot, error) {
	guess, radius := s.places.At(g.frequency), s.spotRadius(g.frequency)
	if s.places.Margin(g.frequency, s.view) < min(radius, 8*s.resolution()) {
		return sensor.Spot{}, nil
	}
	img, err := s.look(ctx, g, sensor.Around(guess, 1.5*radius), 1)
	if err != nil {
		return sensor.Spot{}, err
	}
	return sensor.Locate(img.Add(-1, flat), guess, radius), nil
}

// refineMap improves a map with gratings in the aperture: first some near one whose spot
// is known to be seen, and then, for leverage, any that are seen round the zero order.
// It returns the rms distance in pixels by which it misses them.
func (s *session) refineMap(ctx context.Context, g grating) (sightings []sensor.Sighting, miss float64, err error) {
	f := g.frequency
	if _, err := s.autoExpose(ctx, g, sensor.Around(s.places.At(f), s.spotRadius(f)), 0.6); err != nil {
		return nil, 0, err
	}
	flat, err := s.look(ctx, grating{}, sensor.Everywhere, 1)
	if err != nil {
		return nil, 0, err
	}
	var peak float64
	sight := func(frequencies ...r2.Vec) error {
		for _, other := range frequencies {
			found, err := s.locate(ctx, grating{frequency: other, depth: g.depth}, flat)
			if err != nil {
				return err
			}
			peak = cmp.Or(peak, found.Peak)
			if found.Peak > peak/2 {
				sightings = append(sightings, sensor.Sighting{Frequency: other, At: found.At})
			}
		}
		return nil
	}
	if err := sight(f); err != nil {
		return nil, 0, err
	}
	for share := 1.0 / 4; share > 1.0/100 && len(sightings) < 4; share /= 2.5 {
		step := r2.Scale(share, f)
		if err := sight(r2.Add(f, step), r2.Sub(f, step), r2.Add(f, turned(step)), r2.Sub(f, turned(step))); err != nil {
			return nil, 0, err
		}
	}
	if s.places, _, err = sensor.FitMap(sightings); err != nil {
		return nil, 0, fmt.Errorf("%w: %w; open the iris, and bring the order away from the sensor's edge", errBlocked, err)
	}
	if err := sight(turned(f), r2.Scale(-1, turned(f)), r2.Scale(-1, f)); err != nil {
		return nil, 0, err
	}
	s.places, miss, err = sensor.FitMap(sightings)
	if err == nil && !(miss < max(s.resolution(), 1)) {
		err = fmt.Errorf("the spots of %d gratings miss any regular grid by %.1f px rms; steady the beam, put the camera in the focus, and check that no iris clips them", len(sightings), miss)
	}
	return sightings, miss, err
}

// seeCarrier returns the image of a carrier, and whether its first order is about as
// bright as that of a grating that is known to be seen.
func (s *session) seeCarrier(ctx context.Context, carrier r2.Vec, seen grating) (*sensor.Patch, bool, error) {
	var power [2]float64
	var img *sensor.Patch
	for i, f := range []r2.Vec{seen.frequency, carrier} {
		var err error
		if img, err = s.look(ctx, grating{frequency: f, depth: seen.depth}, sensor.Everywhere, 1); err != nil {
			return nil, false, err
		}
		power[i] = sensor.Locate(img, s.places.At(f), s.spotRadius(f)).Peak - s.black
	}
	return img, power[1] > power[0]/3 && s.places.Margin(carrier, s.view) > 0, nil
}

func (s *session) checkCarrier(ctx context.Context, seen grating) (*sensor.Patch, error) {
	img, ok, err := s.seeCarrier(ctx, s.carrier, seen)
	if err == nil && !ok {
		at := s.places.At(s.carrier)
		err = fmt.Errorf("%w: that of the carrier belongs at column %.0f, row %.0f, and is not there; open the iris, move the camera, or use carrier.period_px = %.4g and carrier.angle_deg = %.4g, whose order it sees",
			errBlocked, at.X, at.Y, 1/r2.Norm(seen.frequency), math.Mod(360+math.Atan2(seen.frequency.Y, seen.frequency.X)*180/math.Pi, 360))
	}
	return img, err
}

// chooseCarrier takes the one with the most room round its first order, from the zero
// order and from the sensor's edge. Diagonals keep clear of the streaks that the panel's
// edges give the zero order.
func (s *session) chooseCarrier(ctx context.Context, seen grating, found *finding) (*sensor.Patch, error) {
	type candidate struct{ period, angle, room float64 }
	var candidates []candidate
	for _, period := range []float64{8, 10, 12, 16, 20, 24, 32, 48, 64} {
		for _, angle := range []float64{45, 135, 225, 315} {
			f := sensor.Frequency(period, angle)
			room := min(s.places.Margin(f, s.view), r2.Norm(f)*s.places.Scale()/2)
			candidates = append(candidates, candidate{period, angle, math.Round(room)})
		}
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int { return cmp.Compare(b.room, a.room) })
	for _, c := range candidates {
		img, ok, err := s.seeCarrier(ctx, sensor.Frequency(c.period, c.angle), seen)
		if err != nil {
			return nil, err
		}
		if ok {
			s.carrier = sensor.Frequency(c.period, c.angle)
			found.Values["carrier.period_px"], found.Values["carrier.angle_deg"] = c.period, c.angle
			found.reportf("carrier: chose a period of %g px at %g°", c.period, c.angle)
			return img, nil
		}
	}
	return nil, fmt.Errorf("%w from any diagonal carrier; give carrier.period_px and carrier.angle_deg", errBlocked)
}
