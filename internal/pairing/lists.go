package pairing

import (
	"math"
	"slices"
)

// groups divides a list by a key, and keeps the order.
func groups[K comparable](list []int, key func(int) K) (all [][]int) {
	places := map[K]int{}
	for _, i := range list {
		place, met := places[key(i)]
		if !met {
			place, places[key(i)], all = len(all), len(all), append(all, nil)
		}
		all[place] = append(all[place], i)
	}
	return all
}

// those returns the members of a list that keep admits.
func those[T any](list []T, keep func(T) bool) []T {
	return slices.DeleteFunc(slices.Clone(list), func(v T) bool { return !keep(v) })
}

// spread returns at most so many members, evenly spaced.
func spread[T any](list []T, most int) []T {
	some := make([]T, min(most, len(list)))
	for k := range some {
		some[k] = list[(2*k+1)*len(list)/(2*len(some))]
	}
	return some
}

func valuesOf[T any](list []T, value func(T) float64) []float64 {
	values := make([]float64, len(list))
	for k, v := range list {
		values[k] = value(v)
	}
	return values
}

// quantile is NaN for no values.
func quantile(values []float64, share float64) float64 {
	if len(values) == 0 {
		return math.NaN()
	}
	return slices.Sorted(slices.Values(values))[int(share*float64(len(values)))]
}

// middle returns the median, and the standard deviation that the median distance from it implies.
func middle(values []float64) (median, deviation float64) {
	median = quantile(values, 0.5)
	return median, 1.4826 * quantile(valuesOf(values, func(v float64) float64 { return math.Abs(v - median) }), 0.5)
}

func norm(z complex128) float64 { return real(z)*real(z) + imag(z)*imag(z) }

func scaled(z complex128, by float64) complex128 { return complex(real(z)*by, imag(z)*by) }

// vertex returns where a parabola through three values a step apart peaks, within a step of the middle one.
func vertex(before, at, after float64) float64 {
	if curvature := 2*at - before - after; curvature > 0 {
		return min(max((after-before)/(2*curvature), -1), 1)
	}
	if after == before {
		return 0
	}
	return math.Copysign(1, after-before)
}
