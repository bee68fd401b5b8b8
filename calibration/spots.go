package calibration

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/slmrun/slmrun/internal/file/raster"
	"github.com/slmrun/slmrun/internal/sensor"
)

// blocksAcross is how finely an image is divided to find the spot in it.
const blocksAcross = 64

// readSpots sets each reading to the light in the region or, without one, in
// the parts of the image that change together as the method says they should.
func (s *stack) readSpots(sweep *Sweep, o SweepOptions) error {
	blocks := make([][]float64, blocksAcross*blocksAcross) // each one's light in every image
	for b := range blocks {
		blocks[b] = make([]float64, s.Frames)
	}
	top, i := newTopCounter(s.Frames), 0
	err := s.each(o, func(r *raster.Raster) error {
		region := o.Region
		if region.Empty() {
			region = r.Bounds()
		}
		for y := range region.Dy() {
			for x, v := range r.Row(region, y) {
				b := y*blocksAcross/region.Dy()*blocksAcross + x*blocksAcross/region.Dx()
				blocks[b][i] += float64(v)
				top.add(v, b, i)
			}
		}
		i++
		return nil
	})
	if err != nil {
		return err
	}
	spot := blocks[mostVarying(blocks, sweep.Method)]
	least, saturated := 0.05*stat.Variance(spot, nil), make([]float64, s.Frames)
	sweep.Reading = make([]float64, s.Frames)
	for b, light := range blocks {
		if !o.Region.Empty() || !(least > 0) || stat.Covariance(light, spot, nil) > least && stat.Correlation(light, spot, nil) > 0.7 {
			floats.Add(sweep.Reading, light)
			top.addSaturated(saturated, b)
		}
	}
	sweep.noteSaturation(saturated)
	return nil
}

// noteSaturation takes the count of saturated pixels in each image. The readings
// from the least of those that have any are only bounds. Pixels that are saturated
// in every image are hot, and add a constant.
func (s *Sweep) noteSaturation(pixels []float64) {
	hot, images, limit := floats.Min(pixels), 0, math.Inf(1)
	for i, count := range pixels {
		if count > hot {
			images, limit = images+1, min(limit, s.Reading[i])
		}
	}
	if images > len(pixels)/64 {
		s.saturation = &limit
		s.Warnings = append(s.Warnings, fmt.Sprintf("the spot has saturated pixels in %d of %d images; shorten the exposure", images, len(pixels)))
	}
}

// A topCounter counts the pixels that have the highest value so far.
type topCounter struct {
	value  float32
	images int
	counts map[int][]float64 // for each block, in each image
}

func newTopCounter(images int) *topCounter {
	return &topCounter{value: 255, images: images, counts: map[int][]float64{}}
}

func (t *topCounter) add(value float32, block, image int) {
	if value < t.value {
		return
	}
	if value > t.value {
		t.value = value
		clear(t.counts)
	}
	if t.counts[block] == nil {
		t.counts[block] = make([]float64, t.images)
	}
	t.counts[block][image]++
}

// addSaturated adds a block's counts to dst, if the highest value is a camera's
// full scale. A file of 16 bits does not tell that of a camera of 12.
func (t *topCounter) addSaturated(dst []float64, block int) {
	if counts := t.counts[block]; counts != nil && t.value >= (sensor.Top{Count: t.value}).FullScale(0) {
		floats.Add(dst, counts)
	}
}

// mostVarying returns the block that varies most. A camera may see several orders
// of a grating: order 0 starts bright, and order 1 dark.
func mostVarying(blocks [][]float64, method Method) (best int) {
	most := 0.0
	for b, light := range blocks {
		mean, variance := stat.MeanVariance(light, nil)
		if method == Grating0 && light[0] < mean || method == Grating1 && light[0] > mean {
			continue
		}
		if variance > most {
			best, most = b, variance
		}
	}
	return best
}
