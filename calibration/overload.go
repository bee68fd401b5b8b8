package calibration

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// overloadFrom is below what meters answer in place of a reading: SCPI's 9.9E37
// over range, and 9.91E37 for no reading.
const overloadFrom = 1e30

func isOverload(reading float64) bool { return math.Abs(reading) >= overloadFrom }

// withoutOverloads returns the sweep less the readings that are a meter's codes,
// with a warning that names them.
func (s *Sweep) withoutOverloads() (*Sweep, error) {
	valid := slices.DeleteFunc(slices.Clone(s.Reading), isOverload)
	if 2*len(valid) < len(s.Reading) {
		return nil, fmt.Errorf("%w: %d of %d readings are a meter's overload value; choose a higher range, or dim the light", ErrSaturated, len(s.Reading)-len(valid), len(s.Reading))
	}
	low, high := plausibleRange(valid)
	isCode := func(reading float64) bool { return reading < low || reading > high }
	kept := *s
	kept.Gray, kept.Reading, kept.Warnings = nil, nil, slices.Clone(s.Warnings)
	var grays []int
	var code float64
	atPeak := s.overloadsAtPeaks(low, high)
	for i, reading := range s.Reading {
		if isCode(reading) {
			grays, code = append(grays, s.Gray[i]), reading
			if !atPeak[i] {
				continue
			}
			reading, kept.saturation = high, &high
		}
		kept.Gray, kept.Reading = append(kept.Gray, s.Gray[i]), append(kept.Reading, reading)
	}
	if grays != nil {
		kept.Warnings = append(kept.Warnings, fmt.Sprintf("a meter's overload value, %g, stands at %s, and is left out; if the light was too bright, choose a higher range", code, listGrays(grays)))
	}
	return &kept, nil
}

// plausibleRange returns the least and the greatest reading. It passes over a
// value that lies three times the span of all others away, such as 9999.
func plausibleRange(readings []float64) (low, high float64) {
	v := slices.Compact(slices.Sorted(slices.Values(readings)))
	for n := len(v); n > leastGrays; n = len(v) {
		if v[n-1]-v[n-2] > 3*(v[n-2]-v[0]) {
			v = v[:n-1]
		} else if v[1]-v[0] > 3*(v[n-1]-v[1]) {
			v = v[1:]
		} else {
			break
		}
	}
	return v[0], v[len(v)-1]
}

// overloadsAtPeaks marks the long runs of overloads that lie between bright
// readings. There the light was above the meter's range, which the fit must know,
// or it would take the highest reading for the peak.
func (s *Sweep) overloadsAtPeaks(low, high float64) []bool {
	marks := make([]bool, len(s.Reading))
	isBright := func(i int) bool { return i < 0 || i == len(marks) || s.Reading[i] > low+0.6*(high-low) }
	for _, r := range runsOf(len(marks), func(i int) bool { return s.Reading[i] > high }) {
		if s.Method != Fringes && r.length() > len(marks)/64 && isBright(r.from-1) && isBright(r.to) {
			for i := r.from; i < r.to; i++ {
				marks[i] = true
			}
		}
	}
	return marks
}

// listGrays gives "gray 7" or "grays 7, 8, 9", and counts what would not fit a line.
func listGrays(grays []int) string {
	const most = 12
	grays = slices.Compact(grays)
	if len(grays) == 1 {
		return fmt.Sprint("gray ", grays[0])
	}
	var names []string
	for _, g := range grays[:min(len(grays), most)] {
		names = append(names, strconv.Itoa(g))
	}
	if len(grays) > most {
		return fmt.Sprintf("grays %s and %d more", strings.Join(names, ", "), len(grays)-most)
	}
	return "grays " + strings.Join(names, ", ")
}
