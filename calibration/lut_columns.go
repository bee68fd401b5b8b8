package calibration

import (
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/slmrun/slmrun/internal/file/table"
)

var (
	grayWords  = []string{"gray", "grey", "graylevel", "greylevel", "grayscale", "greyscale", "gl", "grauwert", "gris", "level", "step"}
	phaseWords = []string{"phase", "phaserad", "phi", "φ", "retardance", "retardation"}
)

const (
	columnsAdvice = "slm.lut_columns = [gray, phase] chooses the columns, counted from 1"
	// leastGraySpan is fewer gray levels than any panel needs for its stroke.
	leastGraySpan = 16
	// leastStroke, in rad, is less than any panel has.
	leastStroke = 0.5
)

// A lutTable is a LUT's file while it is being read.
type lutTable struct {
	*table.Table
	LUTOptions
	gray, phase []float64 // as the file has them at first; gray is nil if it has none
	phaseHeader string
	warnings    []string
}

func (l *lutTable) warnf(format string, args ...any) {
	l.warnings = append(l.warnings, l.Name+": "+fmt.Sprintf(format, args...))
}

func (l *lutTable) top() float64 { return float64(int(1)<<l.Bits - 1) }

func span(values []float64) float64 { return slices.Max(values) - slices.Min(values) }

func (l *lutTable) readColumns() error {
	g, p, named, err := l.chooseColumns()
	if err != nil {
		return err
	}
	if l.phase, err = l.Column(p); err != nil {
		return err
	}
	if g >= 0 {
		if l.gray, err = l.Column(g); err != nil {
			return err
		}
		if !named && l.liesPhaseFirst(g, p) {
			l.gray, l.phase, p = l.phase, l.gray, g
		}
	}
	l.gray, l.phase, l.phaseHeader = slices.Clone(l.gray), slices.Clone(l.phase), l.Heading(p)
	return nil
}

// chooseColumns is findColumns, unless the options have the answer.
func (l *lutTable) chooseColumns() (gray, phase int, named bool, err error) {
	if l.Columns == [2]int{} {
		return l.findColumns()
	}
	filled, g, p := l.Filled(), l.Columns[0]-1, l.Columns[1]-1
	if min(g, p) < 0 || g == p || max(g, p) >= len(filled) {
		return 0, 0, false, fmt.Errorf("%s has %d columns, so slm.lut_columns must be two different numbers from 1 to %[2]d, not %v", l.Name, len(filled), l.Columns)
	}
	return filled[g], filled[p], true, nil
}

// findColumns returns the columns of the gray, −1 if there is none, and of the
// phase, and whether the header named either.
func (l *lutTable) findColumns() (gray, phase int, named bool, err error) {
	phases := l.FindAll(phaseWords...)
	if len(phases) == 0 {
		for i, header := range l.Header {
			if unitIn(header) != "" && !l.HoldsErrors(i) {
				phases = append(phases, i)
			}
		}
	}
	gray, phase = l.Find(grayWords...), -1
	if len(phases) > 0 {
		phase = phases[0]
	}
	if gray == phase {
		gray = -1
	}
	named = gray >= 0 || phase >= 0
	if phase >= 0 {
		l.warnOfRivals(phase, slices.DeleteFunc(phases[1:], func(i int) bool { return i == gray }))
	}
	numeric := slices.DeleteFunc(l.Numeric(), l.HoldsErrors)
	others := slices.DeleteFunc(slices.Clone(numeric), func(i int) bool { return i == gray || i == phase })
	if gray < 0 && len(others) > 0 && len(numeric) > 1 {
		gray, others = others[0], others[1:]
		if phase >= 0 && len(others) > 0 {
			gray, phase = -1, -1
		}
	}
	if phase < 0 && len(others) == 1 && len(numeric) <= 2 && (gray >= 0 || len(l.Numeric()) == 1) {
		phase = others[0]
	}
	if all := l.Numeric(); phase < 0 && len(all) == 2 && len(numeric) == 1 {
		gray, phase, named = numeric[0], all[0]+all[1]-numeric[0], true
		l.warnf("the column %q is taken as the phase, for want of another, though it is headed as an error; %s", l.Heading(phase), columnsAdvice)
	}
	if phase < 0 {
		return 0, 0, false, fmt.Errorf("%s: cannot tell which of %d columns of numbers are gray and phase; give them the header gray,phase_rad (with decimal commas, separate columns by semicolons), or else %s",
			l.Name, len(l.Numeric()), columnsAdvice)
	}
	return gray, phase, named, nil
}

// warnOfRivals warns if another column is headed as a phase too, and is not just
// the chosen one in another unit.
func (l *lutTable) warnOfRivals(chosen int, rivals []int) {
	const tolerance = 0.02 // rad
	inRadians := func(i int) []float64 {
		values, _ := l.Column(i)
		return floats.ScaleTo(make([]float64, len(values)), radiansPer[unitIn(l.Heading(i))], values)
	}
	for _, i := range rivals {
		if unitIn(l.Heading(i)) == "" || !floats.EqualApprox(inRadians(chosen), inRadians(i), tolerance) {
			l.warnf("the column %q is taken as the phase, and not %q; %s", l.Heading(chosen), l.Heading(i), columnsAdvice)
			return
		}
	}
}

// liesPhaseFirst reports whether two columns without names make sense only the
// other way round. It warns if they do both ways.
func (l *lutTable) liesPhaseFirst(g, p int) bool {
	makesSense := func(gray, phase []float64) bool {
		stroke := span(phase) * radiansPer[unitIn(string(l.Unit))]
		areLevels := span(gray) >= leastGraySpan && slices.Max(gray) <= l.top()+1
		return slices.Min(gray) >= 0 && (areLevels || isDrive(gray)) && (l.Unit == "" || stroke > leastStroke && stroke <= maxStroke)
	}
	asItLies, turned := makesSense(l.gray, l.phase), makesSense(l.phase, l.gray)
	isEveryGray := allWhole(l.gray) && span(l.gray) > 0.9*l.top()
	if asItLies && turned && !isEveryGray && (allWhole(l.phase) || isDrive(l.phase)) {
		l.warnf("column %d is taken as the gray and column %d as the phase, though the reverse makes sense too; %s", g+1, p+1, columnsAdvice)
	}
	return turned && !asItLies
}

// isDrive reports whether a column gives the gray as a share of the full scale.
func isDrive(gray []float64) bool {
	return slices.Min(gray) >= 0 && slices.Max(gray) <= 1 && span(gray) >= 0.25 && !allWhole(gray)
}

// toRadians converts the phase, and refuses a column that holds none.
func (l *lutTable) toRadians() error {
	low, high := slices.Min(l.phase), slices.Max(l.phase)
	if allWhole(l.phase) && unitIn(l.phaseHeader) == "" {
		switch isController := hasControllerName(l.Name); {
		case low == high && l.Rows() > 1 && (isController || low >= 100):
			return fmt.Errorf("%s gives every gray the value %g, so it is a constant %s", l.Name, low, controllerAdvice)
		case high-low >= 100 && (isController || unitIn(string(l.Unit)) != Degrees && high-low > 1000):
			return fmt.Errorf("%s: with whole numbers from %g to %g and no phase unit, this is a %s", l.Name, low, high, controllerAdvice)
		}
	}
	unit, err := chooseUnit(l.phaseHeader, l.Unit, high-low, "set slm.lut_unit")
	if err != nil {
		return fmt.Errorf("%s: %w", l.Name, err)
	}
	if stroke := (high - low) * radiansPer[unit]; !(stroke > 0 && stroke <= maxStroke) {
		return fmt.Errorf("%s: read in %s the stroke is %.3gπ, which no panel has; check the unit and the phase column (%s)", l.Name, unit, stroke/math.Pi, columnsAdvice)
	}
	floats.Scale(radiansPer[unit], l.phase)
	return nil
}

// toGrayLevels makes the grays count from 0 to the panel's top.
func (l *lutTable) toGrayLevels() error {
	switch {
	case l.gray == nil && l.Rows() != 1<<l.Bits:
		return fmt.Errorf("%s: one column of %d phases, but %d bits need %d; add a gray column", l.Name, l.Rows(), l.Bits, 1<<l.Bits)
	case l.gray == nil:
		l.gray = counting(l.Rows())
	case isDrive(l.gray):
		for i, share := range l.gray {
			l.gray[i] = math.Round(share*l.top()*10) / 10 // 0.9961 is gray 254, not 254.006
		}
	case slices.Min(l.gray) == 1 && slices.Max(l.gray) == l.top()+1:
		floats.AddConst(-1, l.gray)
	case span(l.gray) < leastGraySpan:
		l.warnf("gray runs only from %g to %g, so no other level is shown; if those are volts or phases, mend the table, or %s", slices.Min(l.gray), slices.Max(l.gray), columnsAdvice)
	}
	for i, g := range l.gray {
		if g < 0 || g > l.top() {
			return fmt.Errorf("%s: gray %g is outside 0 to %g, the range of %d bits; check slm.bits and the order of the columns (%s)", l.Place(i), g, l.top(), l.Bits, columnsAdvice)
		}
	}
	return nil
}
