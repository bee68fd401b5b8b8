// Package bisect inverts monotonic functions of a positive number.
package bisect

import "math"

// Log returns the x, between e^from and e^to, at which tooLow turns false. It halves the
// range of ln x so many times.
func Log(from, to float64, halvings int, tooLow func(x float64) bool) float64 {
	for range halvings {
		if middle := (from + to) / 2; tooLow(math.Exp(middle)) {
			from = middle
		} else {
			to = middle
		}
	}
	return math.Exp((from + to) / 2)
}
