package taylor

import (
	"github.com/slmrun/slmrun/internal/compute/kernels"
	"github.com/slmrun/slmrun/internal/physics/split"
)

// shift reads a grid a fraction of a pixel from its samples.
type shift struct {
	grid *split.Grid
	// x and y are where the placement's corner lies in the grid.
	x, y         int
	down, across [4]float32
}

func newShift(grid *split.Grid, x, y int, at placement) shift {
	return shift{grid, x, y, stencil(-ticks(imag(at.offset)), at.weight), stencil(-ticks(real(at.offset)), 1)}
}

func stencil(ticks int64, weight float64) (taps [4]float32) {
	for i, tap := range split.CatmullRom(float64(ticks&(1<<tickBits-1)) / (1 << tickBits)) {
		taps[i] = kernels.Flush(weight * tap)
	}
	return taps
}

// rows returns the four that row y of the screen reads, from its column x on.
func (s *shift) rows(x, y int) (a, b, c, d []float32) {
	g := s.grid
	row := func(y int) []float32 {
		if y >= g.Rows {
			y -= g.Rows // the view is less than the grid, and this is quicker than a remainder
		}
		return g.Samples[y*g.Stride+s.x+x:]
	}
	y += s.y
	return row(y), row(y + 1), row(y + 2), row(y + 3)
}
