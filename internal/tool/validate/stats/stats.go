// Package stats measures the second moments of phase screens, and works out what
// each measurement should give on those very pixels. Lengths are in pixels.
//
// Every measurement is a quadratic form of the screen that ignores piston, so its
// expectation follows from the structure function alone: two points r apart may
// be given the covariance −D(r)/2.
package stats

import (
	"math"

	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/slmrun/slmrun/internal/analysis"
)

// Mean gathers independent samples.
type Mean = analysis.Moments

// Controlled estimates the mean of samples with the help of a control variate,
// drawn with them, whose true mean is 0. The scatter that the two share drops
// out. If they share none, it is the plain mean.
func Controlled(samples, control []float64) (mean, standardError float64) {
	_, slope := stat.LinearRegression(control, samples, nil, false)
	var rest Mean
	for i, sample := range samples {
		rest.Add(sample - slope*control[i])
	}
	return rest.Estimate()
}

// FewestSamples is the least for which Limit holds.
const FewestSamples = 50

// Limit returns how many of its own standard errors the mean of so many samples
// strays from the truth with at most the given chance, if a sample is a quadratic
// form of Gaussian values.
//
// The most skewed such form is one value squared, as tilt is. A low mean m of
// those comes with a low error bar, so that it lies √(n/2)·(1/m − 1) bars out.
// m is a quantile of χ²/n, by Wilson and Hilferty's cube. Student's quantile in
// place of the normal one allows for the scatter of the bar itself.
func Limit(samples int, chance float64) float64 {
	n := float64(samples)
	t := SymmetricLimit(samples, chance)
	spread := 2 / (9 * n)
	lowest := math.Pow(1-spread-t*math.Sqrt(spread), 3)
	return math.Sqrt(n/2) * (1/lowest - 1)
}

// SymmetricLimit is Limit for samples that have no skew: Student's quantile.
func SymmetricLimit(samples int, chance float64) float64 {
	return -distuv.StudentsT{Sigma: 1, Nu: float64(samples)}.Quantile(chance / 2)
}
