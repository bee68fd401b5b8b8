package analyze

import (
	"cmp"
	"errors"
	"image"
	"slices"

	"github.com/slmrun/slmrun/internal/analysis/crosstalk"
	"github.com/slmrun/slmrun/internal/analysis/spot"
	"gonum.org/v1/gonum/spatial/r2"
)

// brightness is what theory gives a frame's image on the axis.
func (p *projection) brightness(i int) float64 {
	if p.powerScale[i] == 0 { // the two modes have no pixel in common
		return 0
	}
	return p.readings[i].Overlap / p.powerScale[i]
}

// samples returns a few of the frames that keep admits, from the brightest down.
// Half of them are the brightest, since among many modes most pairs are dark.
func (p *projection) samples(keep func(crosstalk.Reading) bool) (samples []crosstalk.Sample) {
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
			load := func(window image.Rectangle) (*spot.Image, error) { return p.load(i, window) }
			samples = append(samples, crosstalk.Sample{Load: load, Brightness: p.brightness(i)})
		}
	}
	return samples
}

// locate returns the centre of the first order, and settles the black level.
func (p *projection) locate() (r2.Vec, error) {
	best := 0 // the flats come first
	for i, r := range p.readings[:p.point.Flats] {
		if r.Overlap > p.readings[best].Overlap {
			best = i
		}
	}
	window := p.wholeImage()
	flat, err := p.load(best, window)
	if err != nil {
		return r2.Vec{}, err
	}
	floor, _ := flat.Floor()
	p.black = *cmp.Or(p.settings.Camera.BlackLevel, &floor)

	// A calibrated camera narrows the search, and tells the first order from its mirror image.
	if at := p.optics.Spot; at != nil && p.optics.Carrier > 0 {
		window = spot.Around(r2.Vec{X: at[0], Y: at[1]}, p.optics.Carrier*p.optics.Resolution/3)
	}
	axis, err := crosstalk.Find(p.samples(func(crosstalk.Reading) bool { return true }), window)
	if errors.Is(err, crosstalk.ErrNotFound) { // perhaps it is the screens that are at fault
		axis, err = crosstalk.Find(p.samples(func(r crosstalk.Reading) bool { return r.Flat }), window)
	}
	const sameMode = 0.99
	if err != nil || p.readings[best].Overlap < sameMode {
		return axis, err
	}
	flat, err = p.load(best, p.wholeImage())
	if err != nil {
		return axis, err
	}
	return crosstalk.Centre(flat, axis), nil
}
