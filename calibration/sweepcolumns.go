package calibration

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/slmrun/slmrun/internal/file/table"
)

var (
	readingWords = []string{"reading", "power", "intensity", "signal", "mean", "phase", "counts"}
	// asideWords mark a column that is neither gray nor reading, such as ref_power.
	asideWords = []string{"ref", "reference", "dark", "background", "time", "timestamp"}
)

// chooseColumns returns the columns of the grays, −1 if there is none, and of the
// readings. The chosen one counts from 1, and is 0 if the table must tell.
func (s *Sweep) chooseColumns(t *table.Table, chosen int) (gray, reading int, err error) {
	if chosen < 0 || chosen > t.Width() {
		return 0, 0, fmt.Errorf("%s has %d columns, and no column %d", t.Name, t.Width(), chosen)
	}
	isAside := func(i int) bool {
		return t.HoldsErrors(i) || slices.ContainsFunc(table.Words(t.Heading(i)), func(word string) bool { return slices.Contains(asideWords, word) })
	}
	gray, reading = t.Find(grayWords...), chosen-1
	if chosen == 0 {
		reading = s.findReadings(t, isAside)
	}
	if gray == reading {
		gray = -1
	}
	others := slices.DeleteFunc(t.Numeric(), func(i int) bool { return i == gray || i == reading || isAside(i) && t.Width() > 2 })
	if gray < 0 && len(others) > 0 && (reading >= 0 || len(others) > 1) {
		// The grays are the first column that keeps one direction, or else the first.
		first := max(slices.IndexFunc(others, func(i int) bool { return isMonotonic(t, i) }), 0)
		gray = others[first]
		others = slices.Delete(others, first, first+1)
	}
	if reading < 0 && len(others) == 0 && gray >= 0 && t.Width() == 2 {
		reading = 1 - gray // reading it will name the first bad cell
	}
	if reading < 0 && len(others) != 1 {
		return 0, 0, fmt.Errorf("%s: cannot tell which of %d columns holds the readings; give --column, or the header gray,reading (with decimal commas, separate columns by semicolons)", t.Name, t.Width())
	}
	if reading < 0 {
		reading = others[0]
	}
	return gray, reading, nil
}

// findReadings returns the column whose heading names readings, or −1. It warns if
// a second has the same word.
func (s *Sweep) findReadings(t *table.Table, isAside func(column int) bool) int {
	for _, word := range readingWords {
		found := slices.DeleteFunc(t.FindAll(word), isAside)
		if len(found) > 1 {
			s.Warnings = append(s.Warnings, fmt.Sprintf("the readings are taken from the column %q, and not %q; --column chooses", t.Header[found[0]], t.Header[found[1]]))
		}
		if len(found) > 0 {
			return found[0]
		}
	}
	return -1
}

func isMonotonic(t *table.Table, column int) bool {
	values, err := t.Column(column)
	return err == nil && values[0] != values[len(values)-1] && (slices.IsSorted(values) || slices.IsSorted(reversed(values)))
}

func (s *Sweep) isEveryGray(count int) bool {
	return count == 1<<cmp.Or(s.Bits, bitsFor(float64(count-1)))
}

func bitsFor(gray float64) int {
	for _, bits := range []int{8, 10, 12} {
		if gray <= float64(int(1)<<bits) { // 256 is counted from 1 at 8 bits, not a sign of 10
			return bits
		}
	}
	return 16
}

// setGrays checks the grays, or steps, and settles the depth. They may also be a
// drive from 0 to 1, count from 1, or divide the whole range in even steps.
func (s *Sweep) setGrays(values []float64, descending bool, place func(row int) string) error {
	low, high := floats.Min(values), floats.Max(values)
	s.Bits = cmp.Or(s.Bits, bitsFor(high))
	top := float64(int(1)<<s.Bits - 1)
	scale, first, fractional := 1.0, 0.0, false
	switch {
	case isDrive(values) && len(values) >= leastGrays:
		scale, fractional = top, true
	case low == 1 && high == top+1:
		first = 1
	case low == 0 && high == top && len(values) >= leastGrays:
		steps := differences(values)
		fractional = floats.Max(steps)-floats.Min(steps) < 0.05
	}
	for i, v := range values {
		gray := (v - first) * scale
		if gray < 0 || gray > top || !fractional && math.Abs(gray-math.Round(gray)) > 1e-3 {
			return fmt.Errorf("%s: %g is not a gray level of %d bits, a whole number from 0 to %g; check --bits and the order of the columns", place(i), v, s.Bits, top)
		}
		if descending {
			gray = top - gray
		}
		s.Gray = append(s.Gray, int(math.Round(gray)))
	}
	return nil
}
