// Package disc says which pixels of a square lie in its inscribed circle.
package disc

import (
	"image"
	"math"
)

// Chord returns the columns from ≤ x < to of row y whose centres lie in the
// circle of d pixels' diameter. Pixel i is centred at i − (d−1)/2; no centre
// falls exactly on the rim. Rows outside the square are empty.
func Chord(d, y int) (from, to int) {
	if y < 0 || y >= d {
		return 0, 0
	}
	height := 2*y - d + 1
	from = int(math.Ceil((float64(d-1) - math.Sqrt(float64(d*d-height*height))) / 2))
	return from, d - from
}

// Coordinate returns the centre of pixel i in units of the circle's radius.
func Coordinate(d, i int) float64 { return float64(2*i-d+1) / float64(d) }

// Pairs returns the columns from ≤ x < to of row y that lie in the circle
// together with the pixel dx and dy further on.
func Pairs(d, y, dx, dy int) (from, to int) {
	from, to = Chord(d, y)
	otherFrom, otherTo := Chord(d, y+dy)
	from = max(from, otherFrom-dx)
	return from, max(from, min(to, otherTo-dx))
}

// Clip takes a row-major screen that holds the given bounds of the square. It
// zeroes row y outside the circle, and returns the rest of it and its columns.
func Clip(screen []float32, d int, bounds image.Rectangle, y int) (inside []float32, from, to int) {
	row := screen[(y-bounds.Min.Y)*bounds.Dx():][:bounds.Dx()]
	from, to = Chord(d, y)
	from, to = max(from, bounds.Min.X), min(to, bounds.Max.X)
	clear(row[:from-bounds.Min.X])
	clear(row[to-bounds.Min.X:])
	return row[from-bounds.Min.X : to-bounds.Min.X], from, to
}
