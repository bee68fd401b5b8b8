package calibration

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// A detector that saturates, or that reads 0 below an offset, cuts off the peaks
// or nulls of a sweep. A reading at such a limit says only that the light was at
// least, or at most, that much. It is fitted as a bound, and the smoothness of
// the phase tells how far beyond the limit the light went.

// leastUnclipped is the share of each half lobe's phase that a fit needs to see.
const leastUnclipped = 0.35

// clipping holds the limits of a sweep's readings, which are infinite where it has none.
type clipping struct{ low, high float64 }

// side is +1 for a reading at the upper limit, −1 at the lower, and else 0.
func (c clipping) side(reading float64) float64 {
	switch {
	case reading >= c.high:
		return 1
	case reading <= c.low:
		return -1
	}
	return 0
}

func (c clipping) exists() bool { return !math.IsInf(c.low, 0) || !math.IsInf(c.high, 0) }

// findClipping looks for readings that pile up at either extreme. A false find
// costs little, since a bound is true of any reading beyond it.
func findClipping(readings []float64, saturation *float64) clipping {
	c := clipping{low: -upperLimit(scaled(-1, readings)), high: upperLimit(readings)}
	if saturation != nil {
		c.high = min(c.high, *saturation)
	}
	if c.low >= c.high {
		return clipping{math.Inf(-1), math.Inf(1)}
	}
	return c
}

// upperLimit returns the level from which on readings are saturated, or +Inf.
// At a true peak as many readings lie within d of the top as between d and 4d.
// At a saturated one there are far more, for the least d that the noise allows.
func upperLimit(readings []float64) float64 {
	distinct := slices.Compact(slices.Sorted(slices.Values(readings)))
	if len(distinct) < 4 {
		return math.Inf(1)
	}
	top, quantum := distinct[len(distinct)-1], slices.Min(differences(distinct))
	count := func(v []float64, from, to float64) int {
		return floats.Count(func(reading float64) bool { return reading > from && reading <= to }, v)
	}
	if ties := count(readings, top-quantum/2, top); ties >= 2 && ties > 1+2*count(readings, top-4.5*quantum, top-quantum/2) {
		return top
	}

	// Noise may be added after the saturation, and then no two readings are equal.
	level := smoothed(readings)
	span := floats.Max(level) - floats.Min(level)
	limit, l := math.Inf(1), findLobes(level, leastSwing*span)
	for k := 1; k+1 < len(l.turns); k++ {
		if l.at(k) < max(l.at(k-1), floats.Max(level)-0.1*span) {
			continue
		}
		lobe := readings[l.turns[k-1] : l.turns[k+1]+1]
		for _, share := range []float64{0.004, 0.008, 0.016, 0.03, 0.05} {
			d := share * span
			within := count(lobe, l.at(k)-d, top)
			if d > 2*whiteNoise(readings) && within > 4+2*count(lobe, l.at(k)-4*d, l.at(k)-d) {
				limit = min(limit, l.at(k)-1.5*d)
				break
			}
		}
	}
	return limit
}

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

// judgeClipping warns where the fit passes a limit, and refuses if the limits
// leave too little of each lobe. The floor and ceiling are the fit's.
func (r *Result) judgeClipping(c clipping, noise float64) error {
	floor, ceiling := floats.Min(r.Fitted), floats.Max(r.Fitted)
	phaseOf := func(level float64) float64 {
		return 2 * math.Asin(math.Sqrt(min(max((level-floor)/(ceiling-floor), 0), 1)))
	}
	if phaseOf(c.high)-phaseOf(c.low) < leastUnclipped*math.Pi {
		return c.tooLittleLeft(r.Readings)
	}
	margin := max(noise, 0.01) * (ceiling - floor)
	if ceiling > c.high+margin {
		r.warn("%d readings are saturated at %.4g, and are fitted as lower bounds of peaks near %.3g; for a surer LUT, dim the light or lower the gain", c.count(r.Readings, 1), c.high, ceiling)
	}
	if floor < c.low-margin {
		r.warn("%d readings are clipped at %.4g, and are fitted as upper bounds of nulls near %.3g; for a surer LUT, raise the detector's offset or zero it in the dark", c.count(r.Readings, -1), c.low, floor)
	}
	return nil
}

func (c clipping) count(readings []float64, side float64) int {
	return floats.Count(func(reading float64) bool { return c.side(reading) == side }, readings)
}

func (c clipping) tooLittleLeft(readings []float64) error {
	above, below := c.count(readings, 1), c.count(readings, -1)
	if below > above {
		return fmt.Errorf("%w: %d of %d readings are clipped at %.4g, which leaves too little of each lobe; raise the detector's offset or zero it in the dark, and sweep again", ErrSaturated, below, len(readings), c.low)
	}
	return fmt.Errorf("%w: %d of %d readings are at its limit of %.4g, which leaves too little of each lobe; dim the light, or lower the gain or the exposure, and sweep again", ErrSaturated, above, len(readings), c.high)
}
