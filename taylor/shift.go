package taylor

import (
	"github.com/slmrun/slmrun/internal/compute/kernels"
	"github.com/slmrun/slmrun/internal/physics/split"
)

// shift reads a grid a fraction of a pixel from its samples.
type shift struct {
	grid *split.Grid
	// width is the number of columns after which the grid repeats.
	width int
	// x and y are where the placement's corner lies in the grid.
	x, y         int
	down, across [4]float32
}

func newShift(grid *split.Grid, width, x, y int, at placement) shift {
	return shift{grid, width, x, y, stencil(-ticks(imag(at.offset)), at.weight), stencil(-ticks(real(at.offset)), 1)}
}

func stencil(ticks int64, weight float64) (taps [4]float32) {
	for i, tap := range split.CatmullRom(float64(ticks&(1<<tickBits-1)) / (1 << tickBits)) {
		taps[i] = kernels.Flush(weight * tap)
	}
	return taps
}

// add adds row y of the screen, from column x on, to dst.
func (s *shift) add(dst []float32, x, y int) {
	g := s.grid
	x, y = (x+s.x)%s.width, y+s.y
	for len(dst) > 0 {
		n := min(len(dst), s.width-x)
		kernels.ShiftAdd(dst[:n], g.Row(x, y), g.Row(x, y+1), g.Row(x, y+2), g.Row(x, y+3), &s.down, &s.across)
		dst, x = dst[n:], 0
	}
}
