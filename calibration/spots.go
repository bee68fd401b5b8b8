package calibration

import (
	"fmt"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/slmrun/slmrun/internal/file/raster"
)

// blocksAcross is how finely an image is divided to find the spot in it.
const blocksAcross = 64

// readSpots sets each reading to the light in the region or, without one, in
// the parts of the image that change together as the method says they should.
func (s *stack) readSpots(sweep *Sweep, o SweepOptions) error {
	blocks := make([][]float64, blocksAcross*blocksAcross) // each one's light in every image
	for b := range blocks {
		blocks[b] = make([]float64, s.count)
	}
	clipped, i := make([]int, len(blocks)), 0
	err := s.each(o, func(r *raster.Raster) error {
		region := o.Region
		if region.Empty() {
			region = r.Bounds()
		}
		for y := range region.Dy() {
			for x, v := range r.Row(region, y) {
				b := y*blocksAcross/region.Dy()*blocksAcross + x*blocksAcross/region.Dx()
				blocks[b][i] += float64(v)
				if r.Levels > 0 && float64(v) >= r.Levels-1 {
					clipped[b]++
				}
			}
		}
		i++
		return nil
	})
	if err != nil {
		return err
	}
	spot := blocks[mostVarying(blocks, sweep.Method)]
	least, saturated := 0.05*stat.Variance(spot, nil), 0
	sweep.Reading = make([]float64, s.count)
	for b, light := range blocks {
		if !o.Region.Empty() || !(least > 0) || stat.Covariance(light, spot, nil) > least && stat.Correlation(light, spot, nil) > 0.7 {
			floats.Add(sweep.Reading, light)
			saturated += clipped[b]
		}
	}
	if saturated > s.count/16 {
		sweep.Warnings = append(sweep.Warnings, fmt.Sprintf("%d pixels of the spot are saturated in all, which flattens the peaks; shorten the exposure", saturated))
	}
	return nil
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
