package calibration

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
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
	l := findLobes(level, leastSwing*span)
	last := len(l.turns) - 1
	limitAt := func(k int) float64 {
		if last < 2 || l.kind(k) == 0 || l.at(k) < floats.Max(level)-0.1*span {
			return math.Inf(1)
		}
		from, to := 0, len(readings)
		if k > 0 {
			from = l.turns[k-1]
		}
		if k < last {
			to = l.turns[k+1] + 1
		}
		for _, share := range []float64{0.004, 0.008, 0.016, 0.03, 0.05} {
			d, lobe := share*span, readings[from:to]
			if d > 2*whiteNoise(readings) && count(lobe, l.at(k)-d, top) > 4+2*count(lobe, l.at(k)-4*d, l.at(k)-d) {
				return l.at(k) - 1.5*d
			}
		}
		return math.Inf(1)
	}
	// One level end may be the crystal's own limit, but two at the same level are the detector's.
	limit := math.Inf(1)
	if math.Abs(l.at(0)-l.at(last)) < 0.015*span {
		limit = max(limitAt(0), limitAt(last))
	}
	for k := 1; k < last; k++ {
		limit = min(limit, limitAt(k))
	}
	return limit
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

// extrapolationError returns the rms error of the phase from clipped readings at the
// ends of a sweep. No reading beyond them tells how the slope went on, so it is taken
// to be unsure by a tenth. A start whose phase is held is not extrapolated.
func extrapolationError(phase []float64, clipped []bool, startHeld bool) float64 {
	var squares float64
	for _, r := range runsOf(len(clipped), func(i int) bool { return clipped[i] }) {
		seen := r.from
		if r.from == 0 && !startHeld {
			seen = r.to - 1
		} else if r.to < len(clipped) {
			continue
		}
		for _, p := range phase[r.from:r.to] {
			squares += (p - phase[seen]) * (p - phase[seen])
		}
	}
	return 0.1 * math.Sqrt(squares/float64(len(phase)))
}
