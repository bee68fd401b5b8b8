package calibration

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// leastSwing is the smallest rise or fall, as a share of the modulation, that
// can be half a lobe. Jitter at the extrema of real sweeps reaches a tenth.
const leastSwing = 0.15

// lobes is the outline of an intensity sweep.
type lobes struct {
	level []float64 // the readings, smoothed, from 0 to 1
	// turns are the readings at which level is by turns highest and lowest. The
	// first and last may be where the sweep was cut off, or a plateau.
	turns []int
}

// whiteNoise estimates the scatter of readings from their third differences,
// which a smooth signal and a few glitches hardly touch.
func whiteNoise(y []float64) float64 {
	d := differences(differences(differences(y)))
	for i := range d {
		d[i] = math.Abs(d[i])
	}
	return median(d) / (0.6745 * math.Sqrt(20))
}

// smoothed takes out spikes and then noise, over 2 % of the sweep.
func smoothed(y []float64) []float64 {
	filter := func(v []float64, f func([]float64) float64) []float64 {
		out := make([]float64, len(v))
		for i := range v {
			reach := min((len(v)+32)/128, max(i, 1), max(len(v)-1-i, 1))
			out[i] = f(v[max(i-reach, 0):min(i+reach+1, len(v))])
		}
		return out
	}
	return filter(filter(y, median), func(v []float64) float64 { return stat.Mean(v, nil) })
}

// findLobes ignores every reversal of less than swing.
func findLobes(level []float64, swing float64) *lobes {
	l := &lobes{level: level}
	low, high, direction := 0, 0, 0
	for i, v := range level {
		if v < level[low] {
			low = i
		}
		if v > level[high] {
			high = i
		}
		if direction <= 0 && v > level[low]+swing {
			l.turns, direction, high = append(l.turns, low), 1, i
		} else if direction >= 0 && v < level[high]-swing {
			l.turns, direction, low = append(l.turns, high), -1, i
		}
	}
	if direction > 0 {
		low = high
	}
	l.turns = append(l.turns, low)
	for k := l.glitch(); k > 0; k = l.glitch() {
		l.turns = slices.Delete(l.turns, k, k+2)
	}
	return l
}

func (l *lobes) at(k int) float64    { return l.level[l.turns[k]] }
func (l *lobes) swing(k int) float64 { return math.Abs(l.at(k+1) - l.at(k)) }
func (l *lobes) startsLow() bool     { return l.at(0) < l.at(1) }

// glitch returns the first turn of the smallest swing that no phase explains,
// or 0: one between two far larger, or a dip that stays far above the floor.
func (l *lobes) glitch() (found int) {
	for k := 1; k+2 < len(l.turns); k++ {
		var before, after float64
		for j := range len(l.turns) - 1 {
			if j < k {
				before = max(before, l.swing(j))
			} else if j > k {
				after = max(after, l.swing(j))
			}
		}
		dwarfed := l.swing(k) < 0.4*min(before, after)
		shallow := l.swing(k) < min(l.at(k), l.at(k+1)) && l.swing(k) < min(l.swing(k-1), l.swing(k+1))
		if (dwarfed || shallow) && (found == 0 || l.swing(k) < l.swing(found)) {
			found = k
		}
	}
	return found
}

// likeExtremum returns the level of the nearest true extremum of the same kind as the
// first or last turn, k; failing that, the sweep's own extreme.
func (l *lobes) likeExtremum(k int) float64 {
	neighbour, like := 1, 2
	if k > 0 {
		neighbour, like = k-1, k-2
	}
	switch {
	case len(l.turns) > 3:
		return l.at(like)
	case l.at(k) > l.at(neighbour):
		return 1
	}
	return 0
}

// unevenness returns the logarithm of the highest true peak over the lowest, with
// room for noise; for a single peak, what real sweeps lose from one to the next.
func (l *lobes) unevenness(startTurns bool) float64 {
	lowest, highest := 1.0, 0.0
	for k := range len(l.turns) - 1 {
		if l.at(k) > l.at(k+1) && (k > 0 || startTurns) {
			lowest, highest = min(lowest, l.at(k)), max(highest, l.at(k))
		}
	}
	if lowest >= highest {
		return 0.12
	}
	return 0.03 + math.Log(highest/lowest)
}

// phase inverts sin² between each pair of turns. An end that is said to turn is
// an extremum; any other stops short of one at the level of the nearest like it.
func (l *lobes) phase(startTurns, endTurns bool) []float64 {
	last := len(l.turns) - 1
	turns, levels := slices.Clone(l.turns), make([]float64, last+1)
	for k := range levels {
		levels[k] = l.at(k)
	}
	stopShort := func(k, neighbour, end int) {
		outward := math.Copysign(1, levels[k]-levels[neighbour])
		turns[k], levels[k] = end, outward*max(outward*l.likeExtremum(k), outward*levels[k]+0.02)
	}
	if !startTurns {
		stopShort(0, 1, 0)
	}
	if !endTurns {
		stopShort(last, last-1, len(l.level)-1)
	}
	first := math.Pi
	if l.startsLow() {
		first = 0
	}
	phase, k := make([]float64, len(l.level)), 0
	for i, v := range l.level {
		for k < last-1 && i > turns[k+1] {
			k++
		}
		part := 2 * math.Asin(math.Sqrt(min(max((v-levels[k])/(levels[k+1]-levels[k]), 0), 1)))
		if i < turns[0] {
			part = -part
		} else if i > turns[last] {
			part = 2*math.Pi - part
		}
		phase[i] = first + math.Pi*float64(k) + part
	}
	return phase
}
