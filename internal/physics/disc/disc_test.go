package disc

import (
	"math"
	"testing"
)

func TestChordHoldsExactlyThePixelsInside(t *testing.T) {
	for d := 1; d < 140; d++ {
		for y := -1; y <= d; y++ {
			from, to := Chord(d, y)
			for x := range d {
				if inside := math.Hypot(Coordinate(d, x), Coordinate(d, y)) <= 1; inside != (from <= x && x < to) {
					t.Fatalf("d = %d: pixel (%d, %d) against the chord %d…%d", d, x, y, from, to)
				}
			}
		}
	}
}
