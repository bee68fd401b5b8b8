// Package disc says which pixels of a square lie in its inscribed circle.
package disc

import "math"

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
