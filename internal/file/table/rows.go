package table

import (
	"math"
	"slices"
	"strings"
	"unicode"
)

// maxLyingRows is the most quantities in a table that is seen to lie in rows.
const maxLyingRows = 8

// Upright returns t or, if it has a row for each quantity, as MATLAB and NumPy
// save vectors, its transpose.
func (t *Table) Upright() *Table {
	if t.liesInRows() {
		return t.Transposed()
	}
	return t
}

func (t *Table) liesInRows() bool {
	switch {
	case t.turned, t.Rows() > maxLyingRows:
		return false
	case t.Rows() <= 2 && t.Width() >= 8:
		return true
	case t.Header != nil:
		return false
	case t.hasLabels():
		return t.Width()-1 > max(t.Rows(), 2)
	}
	// A few rows of many columns may also be a short table of many quantities. Grays,
	// altitudes and the like come in order, which quantities side by side do not.
	for row := range t.Rows() {
		if t.Width() > max(t.Rows(), 4) && t.isInOrder(row) {
			return true
		}
	}
	return false
}

func (t *Table) isInOrder(row int) bool {
	rising, falling := true, true
	for i := 1; i < t.Width(); i++ {
		step := t.columns[i].values[row] - t.columns[i-1].values[row]
		rising, falling = rising && step > 0, falling && step < 0
	}
	return rising || falling
}

// hasLabels reports whether each row starts with a word.
func (t *Table) hasLabels() bool {
	isNoWord := func(cell string) bool { return isNumber(cell) || strings.IndexFunc(cell, unicode.IsLetter) != 0 }
	return t.Width() > 1 && len(t.labels) == t.Rows() && !slices.ContainsFunc(t.labels, isNoWord)
}

// Transposed returns a table with a column for each of t's rows. Words at the
// start of the rows become its header.
func (t *Table) Transposed() *Table {
	turned := &Table{Name: t.Name, Notes: t.Notes, columns: make([]column, t.Rows()), turned: !t.turned}
	first := 0
	if t.hasLabels() {
		turned.Header, first = t.labels, 1
	}
	for i, c := range t.columns[first:] {
		turned.lines = append(turned.lines, first+i+1)
		hasBadCell := slices.ContainsFunc(c.values, math.IsNaN)
		for row, v := range c.values {
			u := &turned.columns[row]
			u.values = append(u.values, v)
			if u.err == nil && (math.IsNaN(v) || !hasBadCell) {
				u.err = c.err
			}
		}
	}
	return turned
}
