package taylor_test

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/slmrun/slmrun/internal/physics/zernike"
	"github.com/slmrun/slmrun/screens"
	"github.com/slmrun/slmrun/taylor"
)

// modeSeries returns the coefficient of each mode at each step of one run.
func modeSeries(t *testing.T, c taylor.Config, steps int) (series [zernike.QuinticModes][]float64) {
	f, d := start(t, c), c.Screens.Aperture.Pixels
	fitter, err := zernike.NewFitter(d, len(series))
	if err != nil {
		t.Fatal(err)
	}
	for step := range int64(steps) {
		for j, a := range fitter.Fit(f.at(step)) {
			series[j] = append(series[j], a)
		}
	}
	return series
}

// autocovariance returns the biased estimate, at every lag.
func autocovariance(x []float64) []float64 {
	transform := fourier.NewFFT(2 * len(x))
	power := transform.Coefficients(nil, append(slices.Clone(x), make([]float64, len(x))...))
	for i, c := range power {
		power[i] = c * cmplx.Conj(c)
	}
	return transform.Sequence(nil, power)
}

// solveToeplitz solves the symmetric system with first row r, by Levinson's recursion.
func solveToeplitz(r, want []float64) []float64 {
	n, reversed := len(want), slices.Clone(r[:len(want)])
	slices.Reverse(reversed)
	backward, solution := []float64{1 / r[0]}, []float64{want[0] / r[0]}
	for k := 1; k < n; k++ {
		excess := floats.Dot(r[1:k+1], backward)
		backward = slices.Insert(backward, 0, 0)
		for i, j := 0, k; i <= j; i, j = i+1, j-1 {
			backward[i], backward[j] = backward[i]-excess*backward[j], backward[j]-excess*backward[i]
		}
		floats.Scale(1/(1-excess*excess), backward)
		miss := want[k] - floats.Dot(reversed[n-1-k:n-1], solution)
		solution = append(solution, 0)
		floats.AddScaled(solution, miss, backward)
	}
	return solution
}

// foretold trains a Wiener filter on the first half of a series, and returns the
// share of the second half's variance that it explains so many steps ahead. The
// filter may be rescaled in hindsight, so that overfitting hides nothing.
func foretold(x []float64, taps, ahead int) float64 {
	half := len(x) / 2
	r := autocovariance(x[:half])
	filter := solveToeplitz(r, r[ahead:][:taps])
	slices.Reverse(filter)
	forecast := make([]float64, half)
	for i := range forecast {
		forecast[i] = floats.Dot(filter, x[half+i-ahead-taps+1:][:taps])
	}
	return math.Pow(stat.Correlation(forecast, x[half:], nil), 2)
}

// With an outer scale of 25 apertures, a Gaussian field 100 apertures on is
// independent of all that has passed.
func TestNoModeCanBeForetold(t *testing.T) {
	const d, ahead = 16, 400
	steps, lengths := 1<<15, []int{2000}
	if long {
		steps, lengths = 1<<17, []int{2000, 8000}
	}
	c := flowConfig(d, d/4)
	c.Screens.Spectrum = screens.PowerLaw{R0: d, OuterScale: 25 * d}
	series := modeSeries(t, c, steps)
	c.Generator = 1
	firstTilt := modeSeries(t, c, steps)[1]
	for _, taps := range lengths {
		var shares []float64
		for _, mode := range series[1:] {
			shares = append(shares, foretold(mode, taps, ahead))
		}
		worst, before := floats.MaxIdx(shares), foretold(firstTilt, taps, ahead)
		t.Logf("%d taps explain at most %.2f %% (mode %d), and %.0f %% of generator 1's tilt", taps, 100*shares[worst], worst+2, 100*before)
		if shares[worst] > 0.02 {
			t.Errorf("%d taps foretell %.1f %% of mode %d", taps, 100*shares[worst], worst+2)
		}
		if before < 0.2 {
			t.Errorf("%d taps do not find the lines of generator 1, so the test is blind", taps)
		}
	}
}
