package calibration

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// restored returns the readings with a first guess in place of the clipped ones.
// It takes the phase to rise as fast through a clipped run as on its flanks.
func (c clipping) restored(readings []float64, startsAtExtremum bool) []float64 {
	y := slices.Clone(readings)
	for i, v := range y {
		y[i] = min(max(v, c.low), c.high)
	}
	level := smoothed(y)
	low, high := floats.Min(level), floats.Max(level)
	l := findLobes(level, leastSwing*(high-low))
	if len(l.turns) < 3 {
		return y
	}
	runs := l.clippedRuns(func(i int) bool { return c.side(readings[i]) != 0 })

	// hidden is the phase from a limit to the extremum behind it: nulls, then peaks.
	hidden := l.hiddenPhases(runs)
	lowShare, highShare := sin2(hidden[0]), 1-sin2(hidden[1])
	span := (high - low) / (highShare - lowShare)
	floor := low - span*lowShare
	for k, r := range runs {
		kind := l.kind(k)
		rate := 2 * hidden[kind] / float64(r.length()+1)
		if r.from == 0 || r.to == len(y) { // the sweep may stop anywhere in the run
			rate = min(rate, (math.Pi-hidden[0]-hidden[1])/l.flank(runs, k))
		}
		if r.from == 0 && startsAtExtremum {
			rate = hidden[kind] / float64(r.length())
		}
		for i := r.from; i < r.to; i++ {
			depth := i - r.from + 1
			if r.from == 0 {
				depth = r.to - i
			}
			y[i] = floor + span*sin2(math.Pi*float64(kind)+hidden[kind]-rate*float64(depth))
		}
	}
	return y
}

// kind is 1 if turn k is a peak, and 0 if it is a null.
func (l *lobes) kind(k int) int {
	if l.startsLow() {
		return k % 2
	}
	return 1 - k%2
}

// clippedRuns returns, for each turn, the span of the clipped readings round it,
// which is empty if there are none.
func (l *lobes) clippedRuns(isClipped func(i int) bool) []run {
	runs := make([]run, len(l.turns))
	for k, turn := range l.turns {
		isNear := func(i int) bool {
			return i >= 0 && i < len(l.level) && math.Abs(l.level[i]-l.at(k)) < 0.3*l.swing(min(k, len(l.turns)-2))
		}
		runs[k] = run{turn, turn}
		from, to := turn, turn
		for isNear(from - 1) {
			from--
		}
		for isNear(to) {
			to++
		}
		if found := runsOf(to-from, func(i int) bool { return isClipped(from + i) }); found != nil {
			runs[k] = run{from + found[0].from, from + found[len(found)-1].to}
		}
	}
	return runs
}

// flank returns how many readings lead from turn k's run to its neighbours'. It
// passes over a flank that the end of the sweep cuts short, if there is another.
func (l *lobes) flank(runs []run, k int) float64 {
	var whole, all []float64
	for j := max(k-1, 0); j <= min(k, len(runs)-2); j++ {
		length := float64(max(runs[j+1].from-runs[j].to, 1))
		all = append(all, length)
		if l.swing(j) > 0.9*(floats.Max(l.level)-floats.Min(l.level)) {
			whole = append(whole, length)
		}
	}
	if whole == nil {
		whole = all
	}
	return stat.GeometricMean(whole, nil)
}

// hiddenPhases returns the phase between a limit and the extremum, for nulls and
// for peaks. A flank spans what the two leave of π.
func (l *lobes) hiddenPhases(runs []run) (hidden [2]float64) {
	var inner, ends [2][]float64 // each run's half length over its flank's length
	for k, r := range runs {
		ratio := float64(r.length()) / 2 / l.flank(runs, k)
		if k > 0 && k < len(runs)-1 {
			inner[l.kind(k)] = append(inner[l.kind(k)], ratio)
		} else {
			ends[l.kind(k)] = append(ends[l.kind(k)], ratio)
		}
	}
	for kind := range hidden {
		if inner[kind] != nil {
			hidden[kind] = median(inner[kind])
		} else if ends[kind] != nil {
			hidden[kind] = slices.Min(ends[kind])
		}
	}
	flank := math.Pi / (1 + hidden[0] + hidden[1])
	return [2]float64{hidden[0] * flank, hidden[1] * flank}
}
