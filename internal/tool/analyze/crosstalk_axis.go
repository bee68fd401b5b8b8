package analyze

import (
	"cmp"
	"errors"
	"image"
	"math"
	"slices"

	"github.com/slmrun/slmrun/internal/analysis/crosstalk"
	"github.com/slmrun/slmrun/internal/analysis/spot"
	"github.com/slmrun/slmrun/profiles"
	"gonum.org/v1/gonum/spatial/r2"
)

// brightness is what theory gives a frame's image on the axis.
func (p *projectionRun) brightness(i int) float64 {
	if p.powerScale[i] == 0 { // the two modes have no pixel in common
		return 0
	}
	return p.readings[i].Overlap / p.powerScale[i]
}

// loadLight is load, less the black level.
func (p *projectionRun) loadLight(i int, window image.Rectangle) (*spot.Image, error) {
	img, err := p.load(p.frames[i], window)
	if err != nil {
		return nil, err
	}
	for k := range img.Pix {
		img.Pix[k] -= float32(p.black)
	}
	return img, nil
}

// samples returns a few of the frames that keep admits, from the brightest down.
// Half of them are the brightest, since among many modes most pairs are dark.
func (p *projectionRun) samples(keep func(crosstalk.Reading) bool) (samples []crosstalk.Sample) {
	const half = 12
	var ranked []int
	for i, reading := range p.readings {
		if keep(reading) {
			ranked = append(ranked, i)
		}
	}
	slices.SortStableFunc(ranked, func(a, b int) int { return cmp.Compare(p.brightness(b), p.brightness(a)) })
	for rank, i := range ranked {
		if fromEnd := len(ranked) - 1 - rank; rank < half || fromEnd%(len(ranked)/half+1) == 0 {
			load := func(window image.Rectangle) (*spot.Image, error) { return p.loadLight(i, window) }
			samples = append(samples, crosstalk.Sample{Load: load, Brightness: p.brightness(i)})
		}
	}
	return samples
}

// locate returns the centre of the first order, and settles the black level.
func (p *projectionRun) locate(s *profiles.Settings) (r2.Vec, error) {
	best := slices.IndexFunc(p.readings, func(r crosstalk.Reading) bool { return r.Flat })
	for i, r := range p.readings {
		if r.Flat && r.Overlap > p.readings[best].Overlap {
			best = i
		}
	}
	flat, err := p.load(p.frames[best], wholeSensor)
	if err != nil {
		return r2.Vec{}, err
	}
	floor, _ := flat.Floor()
	p.black = *cmp.Or(s.Camera.BlackLevel, &floor)

	window := wholeSensor
	calibrated, distance := firstOrderOf(s)
	if distance > 0 {
		window = spot.Around(calibrated, distance/3)
	}
	axis, err := crosstalk.Find(p.samples(func(crosstalk.Reading) bool { return true }), window)
	if errors.Is(err, crosstalk.ErrNotFound) && p.scene.Schedule.Pairs() > 1 { // perhaps the screens are at fault
		axis, err = crosstalk.Find(p.samples(func(r crosstalk.Reading) bool { return r.Flat }), window)
	}
	if errors.Is(err, crosstalk.ErrNotFound) && distance > 0 && spot.Around(calibrated, 1).In(flat.Rect) {
		axis, err = calibrated, nil
	}
	const sameMode = 0.99
	if err != nil || p.readings[best].Overlap < sameMode {
		return axis, err
	}
	flat, err = p.loadLight(best, wholeSensor)
	if err != nil {
		return axis, err
	}
	return crosstalk.Centre(flat, axis), nil
}

// firstOrderOf returns where the camera's calibration puts the first order, and its
// distance from the zero order. That is 0 without a calibration or a carrier.
func firstOrderOf(s *profiles.Settings) (at r2.Vec, distance float64) {
	origin, axes, period := s.Camera.OriginPx, s.Camera.AxesPx, s.Carrier.PeriodPx
	if origin == nil || axes == nil || period == 0 {
		return at, 0
	}
	sin, cos := math.Sincos(s.Carrier.AngleDeg * math.Pi / 180)
	offset := r2.Vec{X: (axes[0][0]*cos + axes[1][0]*sin) / period, Y: (axes[0][1]*cos + axes[1][1]*sin) / period}
	return r2.Add(r2.Vec{X: origin[0], Y: origin[1]}, offset), r2.Norm(offset)
}
