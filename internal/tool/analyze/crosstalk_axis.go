package analyze

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/slmrun/slmrun/internal/analysis/crosstalk"
	"github.com/slmrun/slmrun/internal/compute/parallel"
	"github.com/slmrun/slmrun/internal/sensor"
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
			load := func(window image.Rectangle) (*sensor.Patch, error) { return p.load(0, i, window) }
			samples = append(samples, crosstalk.Sample{Load: load, Brightness: p.brightness(i)})
		}
	}
	return samples
}

// matches reports whether a reading is the flat of a mode projected on itself.
func matches(r crosstalk.Reading) bool { return r.Flat && r.Overlap > 0.99 }

// placeProbe finds the centre of the first order, and settles the black level.
func (p *projection) placeProbe() (probe crosstalk.Probe, err error) {
	// Of the matched flats, the brightest has the narrowest spot.
	best := 0
	for i, r := range p.readings {
		if matches(r) && (!matches(p.readings[best]) || p.brightness(i) > p.brightness(best)) {
			best = i
		}
	}
	window := p.wholeImage()
	flat, err := p.load(0, best, window)
	if err != nil {
		return probe, err
	}
	floor, noise := flat.Floor()
	p.black, p.noise = *cmp.Or(p.settings.Camera.BlackLevel, &floor), noise

	// A calibrated camera narrows the search, and tells the first order from its mirror image.
	if at := p.optics.Spot; at != nil && p.optics.Carrier > 0 {
		window = sensor.Around(r2.Vec{X: at[0], Y: at[1]}, p.optics.Room()*p.optics.Resolution/3)
	}
	axis, err := crosstalk.Find(p.samples(func(crosstalk.Reading) bool { return true }), window)
	if errors.Is(err, crosstalk.ErrNotFound) { // perhaps it is the screens that are at fault
		axis, err = crosstalk.Find(p.samples(func(r crosstalk.Reading) bool { return r.Flat }), window)
	}
	if err != nil {
		return probe, err
	}
	halfWidth := 0.0
	if matches(p.readings[best]) {
		flat, err = p.load(0, best, p.wholeImage())
		if err != nil {
			return probe, err
		}
		axis, halfWidth = crosstalk.Centre(flat, axis)
	}
	return crosstalk.NewProbe(axis, halfWidth, p.optics.PointSampled), nil
}

// readAxis gives each reading its Power.
func (p *projection) readAxis(probe crosstalk.Probe) error {
	if !probe.Window.In(p.wholeImage()) {
		return unmeasurable(fmt.Sprintf("the first order, at column %.0f and row %.0f, is at the edge of the images; move the camera or camera.region_px", probe.At.X, probe.At.Y))
	}
	const batch = 64
	for first := 0; first < len(p.indices); first += batch {
		faults := make([]error, min(batch, len(p.indices)-first))
		parallel.ForWorker(len(faults), func(worker, k int) { faults[k] = p.readOne(worker, first+k, probe) })
		if err := cmp.Or(faults...); err != nil {
			return err
		}
		if p.Progress != nil {
			p.Progress(p.done + int64(max(first+len(faults)-p.point.Flats, 0)))
		}
	}
	p.done += int64(p.point.Images)
	return nil
}

func (p *projection) readOne(worker, i int, probe crosstalk.Probe) error {
	img, err := p.load(worker, i, probe.Window)
	if err != nil {
		return err
	}
	counts, saturated := probe.Read(img)
	if saturated {
		return unmeasurable(fmt.Sprintf(`the first order is saturated in frame %d; run with a shorter camera.exposure, or with "auto", which tries every pair`, p.frames[p.indices[i]]))
	}
	p.readings[i].Power, p.readings[i].Noise = counts*p.powerScale[i], p.noise*probe.NoiseGain()*p.powerScale[i]
	return nil
}

// load returns a window of the image of reading i, less the black level.
func (p *projection) load(worker, i int, window image.Rectangle) (*sensor.Patch, error) {
	pixels := p.buffers[worker]
	if err := p.images.Read(p.indices[i], pixels); err != nil {
		return nil, err
	}
	fullScale := p.images.FullScale(sensor.TopOf(pixels))
	img := sensor.NewPatch(window.Intersect(p.wholeImage()))
	for y := img.Rect.Min.Y; y < img.Rect.Max.Y; y++ {
		first := img.Index(img.Rect.Min.X, y)
		for k, counts := range pixels[y*p.images.Width:][img.Rect.Min.X:img.Rect.Max.X] {
			img.Pix[first+k], img.Saturated[first+k] = counts-float32(p.black), counts >= fullScale
		}
	}
	return img, nil
}

func (p *projection) wholeImage() image.Rectangle {
	return image.Rect(0, 0, p.images.Width, p.images.Height)
}
