package calibrate

import (
	"context"
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/slmrun/slmrun/internal/sensor"
)

// The faults that the search tells apart.
var (
	errDark    = errors.New("the camera is dark")
	errDead    = errors.New("the panel does not modulate the light")
	errBlocked = errors.New("the first order does not reach the camera")
)

// A search finds a first order with no knowledge of the camera's place or the panel's
// response. Its gratings cover the whole panel, so that they only dim the zero order.
type search struct {
	*session
	// flat is the image without a grating, and floor and noise are those of its unlit pixels.
	flat         *sensor.Patch
	floor, noise float64
	// change is the most by which a grating changed the flat's light, as a share of it.
	change float64
}

// significance is how many times the noise of one pixel a mean of nine must reach to
// count as light.
const significance = 4

func (h *search) takeFlat(img *sensor.Patch) {
	h.flat = img
	h.floor, h.noise = img.Floor()
	h.noise = max(h.noise, 0.5, h.fullScale/5000)
}

func (h *search) flatPeak() float64 {
	peak, _ := h.flat.Smoothed().Peak(h.floor)
	return peak - h.floor
}

// findOrder returns a grating whose first order the camera sees, and its spot. It tries
// the frequencies in turn.
func (h *search) findOrder(ctx context.Context, frequencies []r2.Vec) (grating, sensor.Spot, error) {
	flat, err := h.autoExpose(ctx, grating{everywhere: true}, sensor.Everywhere, 0.8)
	if err != nil {
		return grating{}, sensor.Spot{}, err
	}
	h.takeFlat(flat)
	if h.floor > 0.9*h.fullScale {
		return grating{}, sensor.Spot{}, fmt.Errorf("%s is saturated all over; shorten its exposure, and shield it from the room's light", h.bench.CameraInfo().Name)
	}
	lit := h.flatPeak() > significance*h.noise
	for _, f := range frequencies {
		g, found, err := h.tryDepths(ctx, f)
		if err != nil {
			return g, found, err
		}
		if found.Peak > 0 {
			return h.confirm(ctx, g, found)
		}
	}
	const unchanged = 0.03
	switch name := h.bench.CameraInfo().Name; {
	case !lit:
		err = fmt.Errorf("%w: %s sees no light, with a grating or without; check the laser, the shutter and the lens cap, and that the focus falls on the sensor", errDark, name)
	case h.change < unchanged:
		err = fmt.Errorf("%w: %s sees the same with a grating as without; check that the panel is on and is the one that slmrun drives, and that the polarisation lies along its active axis", errDead, name)
	default:
		err = fmt.Errorf("%w: gratings dim the zero order, but no other spot appears; open the iris, move the camera, or change carrier.period_px and carrier.angle_deg", errBlocked)
	}
	return grating{}, sensor.Spot{}, err
}

// tryDepths begins with a shallow grating, since a sawtooth that is really more than
// 1½ waves deep favours a higher order. The spot's Peak is 0 if there is none.
func (h *search) tryDepths(ctx context.Context, f r2.Vec) (best grating, brightest sensor.Spot, err error) {
	for _, depth := range []float64{0.25, 0.5, 1} {
		g := grating{frequency: f, depth: depth, everywhere: true}
		found, err := h.brightest(ctx, g)
		if err != nil {
			return g, found, err
		}
		if found.Peak > brightest.Peak {
			best, brightest = g, found
		}
		if found.Peak > h.flatPeak()/10 {
			break
		}
	}
	return best, brightest, nil
}

// brightest returns the brightest spot that a grating adds, if it stands out of the noise.
func (h *search) brightest(ctx context.Context, g grating) (sensor.Spot, error) {
	img, err := h.look(ctx, g, sensor.Everywhere, 1)
	if err != nil {
		return sensor.Spot{}, err
	}
	var light, change float64
	for i, counts := range h.flat.Pix {
		if above := float64(counts) - h.floor; above > 2*significance*h.noise {
			light, change = light+above, change+float64(img.Pix[i]-counts)
		}
	}
	h.change = max(h.change, math.Abs(change)/max(light, 1))
	if found := sensor.Brightest(img, h.flat, h.floor); found.Peak > significance*h.noise {
		return found, nil
	}
	return sensor.Spot{}, nil
}

// confirm makes sure of the order. A spot that is order −1 or 2 of a grating is the first
// order of the opposite or the doubled one, which therefore makes it brighter. It then
// deepens the grating while that helps, and sets the exposure for the spot.
func (h *search) confirm(ctx context.Context, g grating, found sensor.Spot) (grating, sensor.Spot, error) {
	window := sensor.Around(found.At, found.Radius)
	if _, err := h.autoExpose(ctx, g, window, 0.1); err != nil {
		return g, found, err
	}
	most := math.Inf(-1)
	try := func(other grating) (better bool, err error) {
		img, err := h.look(ctx, other, window, 1)
		if err != nil || img.Sum() <= most {
			return false, err
		}
		g, most = other, img.Sum()
		return true, nil
	}
	seen := g
	for _, order := range []float64{1, -1, 2} {
		if _, err := try(grating{frequency: r2.Scale(order, seen.frequency), depth: seen.depth, everywhere: true}); err != nil {
			return g, found, err
		}
	}
	for better := true; better && g.depth < 1; {
		var err error
		if better, err = try(grating{frequency: g.frequency, depth: g.depth + 0.25, everywhere: true}); err != nil {
			return g, found, err
		}
	}
	if _, err := h.autoExpose(ctx, g, window, 0.6); err != nil {
		return g, found, err
	}
	flat, err := h.look(ctx, grating{everywhere: true}, sensor.Everywhere, 1)
	if err != nil {
		return g, found, err
	}
	h.takeFlat(flat)
	found, err = h.brightest(ctx, g)
	if err == nil && found.Peak == 0 {
		err = errors.New("a spot came and went; steady the laser, and raise trigger.settle if the panel may take over half a second to follow")
	}
	return g, found, err
}

// roughMap moves a grating's spot along each axis of the panel.
func (h *search) roughMap(ctx context.Context, g grating, found sensor.Spot) (sensor.Map, error) {
	sightings := []sensor.Sighting{{Frequency: g.frequency, At: found.At}}
	for _, axis := range []r2.Vec{{X: 1}, {Y: 1}} {
		// A step may leave the sensor or the iris; then a shorter one goes the other way.
		for _, share := range []float64{1.0 / 4, -1.0 / 4, 1.0 / 10, -1.0 / 10, 1.0 / 25, -1.0 / 25} {
			moved := g
			moved.frequency = r2.Add(g.frequency, r2.Scale(share*r2.Norm(g.frequency), axis))
			there, err := h.brightest(ctx, moved)
			if err != nil {
				return sensor.Map{}, err
			}
			if there.Peak > found.Peak/2 && sensor.Around(there.At, there.Radius/3).In(h.view) {
				sightings = append(sightings, sensor.Sighting{Frequency: moved.frequency, At: there.At})
				break
			}
		}
	}
	places, _, err := sensor.FitMap(sightings)
	if err != nil || !(places.Distortion() < 0.5) {
		return places, fmt.Errorf("%w: the spot at column %.0f, row %.0f does not move as a first order does; open the iris, and bring the order away from the sensor's edge", errBlocked, found.At.X, found.At.Y)
	}
	return places, nil
}
