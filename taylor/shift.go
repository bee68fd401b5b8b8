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

// wrapped returns i modulo n for 0 ≤ i < 2n, without a division.
func wrapped(i, n int) int {
	if i >= n {
		return i - n
	}
	return i
}

// rows returns the four that the screen's row y reads, from the grid's column x on.
func (s *shift) rows(x, y int) (a, b, c, d []float32) {
	row := func(y int) []float32 { return s.grid.Samples[wrapped(s.y+y, s.grid.Rows)*s.grid.Stride+x:] }
	return row(y), row(y + 1), row(y + 2), row(y + 3)
}

// add adds row y of the screen, from column x on, to dst.
func (s *shift) add(dst []float32, x, y int) {
	for x = wrapped(s.x+x, s.width); len(dst) > 0; x = 0 {
		n := min(len(dst), s.width-x)
		a, b, c, d := s.rows(x, y)
		kernels.ShiftAdd(dst[:n], a, b, c, d, &s.down, &s.across)
		dst = dst[n:]
	}
}

// start is add on top of a polynomial in the pixels' coordinates, in one pass.
func (s *shift) start(dst, coordinates []float32, polynomial *[6]float32, x, y int) {
	for x = wrapped(s.x+x, s.width); len(dst) > 0; x = 0 {
		n := min(len(dst), s.width-x)
		a, b, c, d := s.rows(x, y)
		kernels.QuinticShift(dst[:n], coordinates, polynomial, a, b, c, d, &s.down, &s.across)
		dst, coordinates = dst[n:], coordinates[n:]
	}
}
