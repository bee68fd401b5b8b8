// Package screentest holds what the tests of screens and flows share: slow,
// obvious estimators, and theory in closed form.
package screentest

import (
	"image"
	"math"
	"os"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/slmrun/slmrun/internal/physics/disc"
)

// Samples returns the size of a statistical test: short, or full if SLMRUN_LONG is set.
// Its tolerances must come from the standard error.
func Samples(short, full int) int {
	if os.Getenv("SLMRUN_LONG") != "" {
		return full
	}
	return short
}

// Structure returns the mean squared difference of a disc's pixels a lag apart.
func Structure(screen []float32, d int, lag image.Point) float64 {
	sum, pairs := 0.0, 0
	for y := range d {
		from, to := disc.Pairs(d, y, lag.X, lag.Y)
		for x := from; x < to; x++ {
			difference := float64(screen[(y+lag.Y)*d+x+lag.X] - screen[y*d+x])
			sum += difference * difference
		}
		pairs += to - from
	}
	return sum / float64(pairs)
}

// Lags returns lags from 1 px to the whole of a disc, on both axes and diagonals.
func Lags(d int) (lags []image.Point) {
	for r := 1; r < d-1; r = max(r+1, 2*r-1) {
		lags = append(lags, image.Pt(r, 0), image.Pt(0, r))
		if float64(r)*math.Sqrt2 < float64(d-2) {
			lags = append(lags, image.Pt(r, r), image.Pt(-r, r))
		}
	}
	return append(lags, image.Pt(d-1, 0), image.Pt(0, d-1))
}

// Length returns a lag's length in pixels.
func Length(lag image.Point) float64 { return math.Hypot(float64(lag.X), float64(lag.Y)) }

// Kolmogorov returns D(r) for r in units of r0.
func Kolmogorov(r float64) float64 { return 6.883877 * math.Pow(r, 5.0/3) }

// Agrees fails the test unless the mean of independent samples is within a
// share of theory, beyond 4.5 standard errors.
func Agrees(t *testing.T, what string, samples []float64, theory, share float64) {
	t.Helper()
	mean, deviation := stat.MeanStdDev(samples, nil)
	standardError := deviation / math.Sqrt(float64(len(samples)))
	if !(math.Abs(mean-theory) <= share*math.Abs(theory)+4.5*standardError) {
		t.Errorf("%s: measured %.6g ± %.2g, theory %.6g", what, mean, standardError, theory)
	}
}

// Near fails the test unless a computed value is within a share of the wanted one.
func Near(t *testing.T, what string, got, want, share float64) {
	t.Helper()
	if !(math.Abs(got-want) <= share*math.Abs(want)) {
		t.Errorf("%s = %.8g, want %.8g (off by %.2g)", what, got, want, got/want-1)
	}
}
