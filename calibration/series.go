package calibration

import (
	"maps"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// counting returns 0, 1, … n−1.
func counting(n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = float64(i)
	}
	return v
}

func allWhole[T float32 | float64](values []T) bool {
	return !slices.ContainsFunc(values, func(v T) bool { return float64(v) != math.Trunc(float64(v)) })
}

func differences(v []float64) []float64 {
	d := make([]float64, len(v)-1)
	for i := range d {
		d[i] = v[i+1] - v[i]
	}
	return d
}

func median(v []float64) float64 {
	s := slices.Sorted(slices.Values(v))
	return (s[len(s)/2] + s[(len(s)-1)/2]) / 2
}

// averageByKey returns the distinct keys, rising, and the mean value at each.
func averageByKey(keys, values []float64) (distinct, means []float64) {
	sums, counts := map[float64]float64{}, map[float64]float64{}
	for i, k := range keys {
		sums[k] += values[i]
		counts[k]++
	}
	distinct = slices.Sorted(maps.Keys(sums))
	for _, k := range distinct {
		means = append(means, sums[k]/counts[k])
	}
	return distinct, means
}

// interpolate returns y at a point, linearly between the values of x, which
// never fall, and holds the end values beyond them.
func interpolate(x, y []float64, at float64) float64 {
	i, exact := slices.BinarySearch(x, at)
	switch {
	case exact || i == 0:
		return y[i]
	case i == len(x):
		return y[i-1]
	}
	return y[i-1] + (y[i]-y[i-1])*(at-x[i-1])/(x[i]-x[i-1])
}

// thinned averages runs of values, so that at most limit are left.
func thinned(v []float64, limit int) (means []float64) {
	for run := range slices.Chunk(v, (len(v)+limit-1)/limit) {
		means = append(means, stat.Mean(run, nil))
	}
	return means
}

func ones(n int) []float64 {
	return slices.Repeat([]float64{1}, n)
}

func reversed(v []float64) []float64 {
	v = slices.Clone(v)
	slices.Reverse(v)
	return v
}

// A run is the indices from ≤ i < to.
type run struct{ from, to int }

func (r run) length() int { return r.to - r.from }

// runsOf returns the longest runs of indices below n for which holds is true.
func runsOf(n int, holds func(i int) bool) (runs []run) {
	for i := range n {
		switch {
		case !holds(i):
		case len(runs) > 0 && runs[len(runs)-1].to == i:
			runs[len(runs)-1].to++
		default:
			runs = append(runs, run{i, i + 1})
		}
	}
	return runs
}

// sin2 returns sin²(phase/2), the share of the modulation that a phase gives.
func sin2(phase float64) float64 { return (1 - math.Cos(phase)) / 2 }
