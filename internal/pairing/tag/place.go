package tag

import (
	"cmp"
	"image"
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/slmrun/slmrun/internal/sensor"
)

// Place returns the frequencies of so many spots on a sensor, for an aperture of so many
// pixels and the frequency of its carrier. It reports false if they find no room.
//
// They lie on a grid of whole pixels, so that all look alike, and as far as they can from the
// first order's halo and from the other orders. Their own ghosts keep off the halo too.
func Place(count int, places sensor.Map, view image.Rectangle, carrier r2.Vec, diameter int) ([]r2.Vec, bool) {
	// A finer grating loses much light, and within nearest λ/D lies every halo's window.
	const finest, nearest = 1.0 / 3, 2 * Pitch
	d := float64(diameter)
	resolution := places.Scale() / d
	step := max(int(math.Ceil(Pitch*resolution)), 6)
	apart := func(a, b r2.Vec) float64 { return d * r2.Norm(r2.Sub(a, b)) } // λ/D
	type candidate struct {
		frequency r2.Vec
		room      float64
	}
	var candidates []candidate
	inner := view.Inset(step/2 + 1)
	for y := inner.Min.Y; y < inner.Max.Y; y += step {
		for x := inner.Min.X; x < inner.Max.X; x += step {
			f := places.Frequency(r2.Vec{X: float64(x), Y: float64(y)})
			// Beyond this, more room would only cost efficiency.
			room := min(apart(f, carrier), max(1.5*d*r2.Norm(carrier), 6*Pitch))
			room = min(room, 2*apart(f, r2.Vec{}))
			for _, order := range []float64{-1, 2} { // which are faint
				room = min(room, 3*apart(f, r2.Scale(order, carrier)), 3*apart(r2.Scale(order, f), carrier))
			}
			if r2.Norm(f) <= finest && room >= nearest {
				candidates = append(candidates, candidate{f, room})
			}
		}
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int {
		return cmp.Or(cmp.Compare(b.room, a.room), cmp.Compare(r2.Norm(a.frequency), r2.Norm(b.frequency)))
	})
	var chosen []r2.Vec
	for _, c := range candidates {
		mirrored := func(other r2.Vec) bool { return apart(r2.Scale(-1, other), c.frequency) < Pitch }
		if len(chosen) < count && !slices.ContainsFunc(chosen, mirrored) {
			chosen = append(chosen, c.frequency)
		}
	}
	return chosen, len(chosen) == count
}
