package stats

import (
	"image"

	"github.com/slmrun/slmrun/internal/physics/disc"
)

// Rows gives a screen's phase along row y from column x on.
type Rows interface{ Row(dst []float32, x, y int) }

// Lattice is a disc of evenly spaced pixels in the middle of a region. It is
// not for concurrent use.
type Lattice struct {
	// Across is the number of points over its diameter.
	Across, Spacing int

	region Region
	corner image.Point
	row    []float32
}

// NewLattice spans a diameter, as nearly as it can, with at most so many points across.
func NewLattice(region Region, diameter, most int) *Lattice {
	l := &Lattice{Spacing: (diameter + most - 1) / most, region: region, row: make([]float32, region.Size.X)}
	for l.Across = diameter / l.Spacing; ; l.Across-- {
		span := (l.Across-1)*l.Spacing + 1
		l.corner = region.Size.Sub(image.Pt(span, span)).Div(2)
		if l.Fits(image.Point{}) {
			return l
		}
	}
}

// chord returns the points from ≤ i < to of a row, and the pixels that they span.
func (l *Lattice) chord(row int, shift image.Point) (from, to int, first image.Point, pixels int) {
	from, to = disc.Chord(l.Across, row)
	return from, to, image.Pt(from, row).Mul(l.Spacing).Add(l.corner).Add(shift), (to-from-1)*l.Spacing + 1
}

// Fits reports whether the lattice, moved by a shift, is still in the region.
func (l *Lattice) Fits(shift image.Point) bool {
	for row := range l.Across {
		_, _, first, pixels := l.chord(row, shift)
		if from, to := l.region.pairs(first.Y, image.Point{}); first.X < from || first.X+pixels > to {
			return false
		}
	}
	return true
}

// Take fills the disc of dst, Across × Across, from the lattice moved by a shift.
func (l *Lattice) Take(dst []float32, screen Rows, shift image.Point) {
	for row := range l.Across {
		from, to, first, pixels := l.chord(row, shift)
		screen.Row(l.row[:pixels], first.X, first.Y)
		for i := range to - from {
			dst[row*l.Across+from+i] = l.row[i*l.Spacing]
		}
	}
}

// Spread returns a structure function as the lattice sees it, with its spacing
// for a pixel.
func (l *Lattice) Spread(d Structure) Structure {
	return func(lag image.Point) float64 { return d(lag.Mul(l.Spacing)) }
}
