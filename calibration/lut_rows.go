package calibration

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// repeatTolerance, in rad, is how far two separate readings of one gray may differ.
// More than that is a second curve, such as one for another wavelength.
const repeatTolerance = 0.3

// A grayRun is adjacent rows that have the same gray.
type grayRun struct {
	gray  float64
	phase []float64
	row   int // the first
}

func (r grayRun) mean() float64 { return stat.Mean(r.phase, nil) }

// byGray returns the phase at whole, rising grays, unwrapped. Rows that repeat a
// gray are averaged, and fractional grays are interpolated.
func (l *lutTable) byGray() (levels []int, phases []float64, err error) {
	var runs []grayRun
	for i, g := range l.gray {
		if len(runs) == 0 || runs[len(runs)-1].gray != g {
			runs = append(runs, grayRun{gray: g, row: i})
		}
		last := &runs[len(runs)-1]
		last.phase = append(last.phase, l.phase[i])
	}
	if l.isInverse() && len(runs) >= 8 {
		runs = trimPlateaus(mendJump(runs))
	}
	var gray, phase []float64
	first := map[float64]grayRun{}
	for _, run := range runs {
		earlier, repeated := first[run.gray]
		if !repeated {
			first[run.gray] = run
		} else if apart := math.Abs(run.mean() - earlier.mean()); apart > repeatTolerance {
			return nil, nil, fmt.Errorf("%s: gray %g was already given at %s, with a phase %.2g rad away; keep one curve in the table", l.Place(run.row), run.gray, l.Place(earlier.row), apart)
		}
		gray, phase = append(gray, slices.Repeat([]float64{run.gray}, len(run.phase))...), append(phase, run.phase...)
	}
	gray, phase = averageByKey(gray, phase)
	unwrapTable(phase)
	for i, g := range gray {
		whole := math.Round(g)
		if whole < gray[0] || whole > gray[len(gray)-1] || len(levels) > 0 && levels[len(levels)-1] == int(whole) {
			continue
		}
		p := phase[i]
		if whole != g {
			p = interpolate(gray, phase, whole)
		}
		levels, phases = append(levels, int(whole)), append(phases, p)
	}
	if len(levels) < 2 || len(levels) == 2 && len(gray) > 2 {
		return nil, nil, fmt.Errorf("%s: gray runs only from %g to %g; a LUT needs gray levels, from 0 to %g; %s", l.Name, gray[0], gray[len(gray)-1], l.top(), columnsAdvice)
	}
	return levels, phases, nil
}

// isInverse reports whether the table gives a gray for even steps of phase. The
// last step may be shorter, to end at 2π.
func (l *lutTable) isInverse() bool {
	if len(l.phase) < 8 {
		return false
	}
	steps := differences(l.phase[:len(l.phase)-1])
	step := median(steps)
	return step != 0 && !slices.ContainsFunc(steps, func(s float64) bool { return math.Abs(s/step-1) > 0.5 })
}

// mendJump deals with an inverse table whose gray jumps back across most of its
// range. A lone run beyond the jump, mostly of zeros, marks phases that are out
// of reach. More runs are the same curve, a wave further on.
func mendJump(runs []grayRun) []grayRun {
	grays := make([]float64, len(runs))
	for i, run := range runs {
		grays[i] = run.gray
	}
	steps := differences(grays)
	trend := median(steps)
	isJump := func(i int) bool { return steps[i]*trend < 0 && math.Abs(steps[i]) > span(grays)/2 }
	first, last := 0, len(runs)-1
	if isJump(last - 1) {
		last--
	}
	if isJump(0) {
		first++
	}
	wave := math.Copysign(2*math.Pi, runs[last].mean()-runs[first].mean())
	for i := first; i < last; i++ {
		if !isJump(i) {
			continue
		}
		// The part with the lower grays keeps its phases.
		higher, shift := runs[first:i+1], wave
		if trend < 0 {
			higher, shift = runs[i+1:last+1], -wave
		}
		for _, run := range higher {
			for j := range run.phase {
				run.phase[j] += shift
			}
		}
		return slices.Concat(runs[i+1:last+1], runs[first:i+1])
	}
	return runs[first : last+1]
}

// trimPlateaus shortens the first and the last run of an inverse table if they are
// far longer than their neighbours. A panel of short stroke is given its end gray
// for every phase out of reach, though that gray has only the nearest of them.
func trimPlateaus(runs []grayRun) []grayRun {
	const neighbours, leastPlateau = 3, 0.1 // rad
	usual := func(end grayRun, beside []grayRun) int {
		rows := 1
		for _, run := range beside {
			rows = max(rows, len(run.phase))
		}
		if len(end.phase) > 4*rows && span(end.phase) > leastPlateau {
			return rows
		}
		return len(end.phase)
	}
	n := len(runs)
	first, last := &runs[0], &runs[n-1]
	first.phase = first.phase[len(first.phase)-usual(*first, runs[1:1+neighbours]):]
	last.phase = last.phase[:usual(*last, runs[n-1-neighbours:n-1])]
	return runs
}

// unwrapTable removes the falls of nearly 2π from a table saved modulo 2π.
func unwrapTable(phase []float64) {
	if len(phase) < 8 || slices.Max(phase)-slices.Min(phase) > 2.001*math.Pi {
		return
	}
	steps := differences(phase)
	trend := median(steps)
	for i, step := range steps {
		if step*trend < 0 && math.Abs(step) > 1.5*math.Pi {
			step += math.Copysign(2*math.Pi, trend)
		}
		phase[i+1] = phase[i] + step
	}
}
