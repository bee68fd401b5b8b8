package analysis

import (
	"errors"
	"math"
	"slices"

	"github.com/slmrun/slmrun/internal/compute/parallel"
	"github.com/slmrun/slmrun/internal/file/raster"
	"github.com/slmrun/slmrun/internal/sensor"
)

// Images are a camera's images of one size, in its own counts.
type Images struct {
	Width, Height int
	// Bits is the depth that the camera declares, or 0. Unclipped images never saturate.
	Bits      int
	Unclipped bool
	// Read fills dst with an image. It is called from several goroutines.
	Read func(index int, dst []float32) error
}

// FullScale returns the count from which a pixel is saturated, given the highest that was seen.
func (m Images) FullScale(top sensor.Top) float32 {
	if m.Unclipped {
		return float32(math.Inf(1))
	}
	return top.FullScale(m.Bits)
}

// A reader hands images to the workers, with a buffer for each.
type reader struct {
	Images
	fullScale float32
	buffers   [][]float32
	hot       []int // the pixels that are replaced by their neighbours
}

// each calls visit for every listed image, in any order and perhaps at once.
// Its pixels are valid only during the call.
func (r *reader) each(indices []int, visit func(worker, i int, pixels []float32)) error {
	for len(r.buffers) < parallel.Workers() {
		r.buffers = append(r.buffers, make([]float32, r.Width*r.Height))
	}
	faults := make([]error, len(r.buffers))
	parallel.ForWorker(len(indices), func(worker, i int) {
		if faults[worker] != nil {
			return
		}
		pixels := r.buffers[worker]
		faults[worker] = r.Read(indices[i], pixels)
		if faults[worker] == nil {
			r.mend(pixels)
			visit(worker, i, pixels)
		}
	})
	if failed := slices.IndexFunc(faults, func(err error) bool { return err != nil }); failed >= 0 {
		return faults[failed]
	}
	return nil
}

// sampleMean returns the mean of at most so many images, evenly spread over the
// list, and the highest count in them.
func (r *reader) sampleMean(indices []int, most int) (mean *raster.Raster, top sensor.Top, err error) {
	if len(indices) == 0 {
		return nil, top, errors.New("there are no images")
	}
	sample := make([]int, min(most, len(indices)))
	for i := range sample {
		sample[i] = indices[i*len(indices)/len(sample)]
	}
	sums, tops := make([][]float32, parallel.Workers()), make([]sensor.Top, len(sample))
	err = r.each(sample, func(worker, i int, pixels []float32) {
		if sums[worker] == nil {
			sums[worker] = make([]float32, len(pixels))
		}
		for j, v := range pixels {
			sums[worker][j] += v
		}
		tops[i] = sensor.TopOf(pixels)
	})
	mean = &raster.Raster{Width: r.Width, Height: r.Height, Values: make([]float32, r.Width*r.Height)}
	for _, sum := range sums {
		for j, v := range sum {
			mean.Values[j] += v
		}
	}
	for j := range mean.Values {
		mean.Values[j] /= float32(len(sample))
	}
	for _, other := range tops {
		top = top.Or(other)
	}
	return mean, top, err
}

// mend replaces each hot pixel by the mean of its four neighbours.
func (r *reader) mend(pixels []float32) {
	for _, i := range r.hot {
		pixels[i] = (pixels[i-1] + pixels[i+1] + pixels[i-r.Width] + pixels[i+r.Width]) / 4
	}
}

// hotPixels returns those that stand far above all four neighbours in both means.
// Light that the pixels resolve never does.
func hotPixels(flat, screens *raster.Raster) (hot []int) {
	w := flat.Width
	black, noise := sensor.Background(flat.Values)
	standsOut := func(v []float32, i int) bool {
		around := float64(max(v[i-1], v[i+1], v[i-w], v[i+w]))
		return float64(v[i])-black > 8*max(around-black, noise, 0.5)
	}
	for i := w; i < len(flat.Values)-w; i++ {
		if x := i % w; x > 0 && x < w-1 && standsOut(flat.Values, i) && standsOut(screens.Values, i) {
			hot = append(hot, i)
		}
	}
	return hot
}
