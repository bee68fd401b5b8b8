// Package table reads columns of numbers as people save them: as text in any usual
// encoding, with any usual separator and decimal mark, under title rows and
// comments; as a sheet of a workbook; or as arrays in a .npy, .npz, .mat or FITS
// file. LUTs, sweeps, spectra and Cn² profiles all come through it.
package table

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/slmrun/slmrun/internal/file/text"
)

// MaxBytes is the largest file that Read accepts. A flatness map of a 4K
// panel, written as integers, takes about half of it.
const MaxBytes = 96 << 20

// maxCells bounds rows × columns, and with it the memory of a Table.
const maxCells = 1 << 24

// A Table has at least one row and one column.
type Table struct {
	Name   string   // of the file, for messages
	Header []string // one name for each column, or nil
	Notes  []string // comments and title rows, without their comment marks

	columns []column
	lines   []int    // the line of each row, from 1
	labels  []string // the first cell of each row, if the table might lie in rows
	turned  bool     // the file has a row where the table has a column
}

// A column that does not hold numbers is an error only if it is asked for, so
// that time stamps and remarks may stand beside the data.
type column struct {
	values []float64
	err    error
	empty  bool // in every row, as between two tabs that only align the text
}

// Read parses the file at path, which may end in ::NAME. A table without a header
// that lies in rows is turned upright.
func Read(path string) (*Table, error) {
	data, err := text.ReadFile(path, MaxBytes)
	if err != nil {
		return nil, err
	}
	t, err := Parse(path, data)
	if err != nil || t.Header != nil {
		return t, err
	}
	return t.Upright(), nil
}

// Rows returns the number of data rows.
func (t *Table) Rows() int { return len(t.lines) }

// Width returns the number of columns.
func (t *Table) Width() int { return len(t.columns) }

// Column returns the finite numbers of column i, counted from 0, or an error
// that names the first cell that holds something else.
func (t *Table) Column(i int) ([]float64, error) {
	if i >= len(t.columns) {
		return nil, fmt.Errorf("%s: column %d is needed, but the table has only %d", t.Name, i+1, len(t.columns))
	}
	return t.columns[i].values, t.columns[i].err
}

// Numeric returns the indices of the columns that hold mostly numbers.
func (t *Table) Numeric() []int {
	var found []int
	for i, c := range t.columns {
		count := 0
		for _, v := range c.values {
			if !math.IsNaN(v) {
				count++
			}
		}
		if 2*count >= t.Rows() {
			found = append(found, i)
		}
	}
	return found
}

// Filled returns the indices of the columns that a person would count: all but
// those that are empty in every row.
func (t *Table) Filled() (found []int) {
	for i, c := range t.columns {
		if !c.empty {
			found = append(found, i)
		}
	}
	return found
}

// Find returns the column whose header contains one of the lower-case words,
// or -1. Earlier words win over later ones. A column of errors, such as
// phase_err, is found only by the word that makes it one.
func (t *Table) Find(words ...string) int {
	if found := t.FindAll(words...); len(found) > 0 {
		return found[0]
	}
	return -1
}

// FindAll returns every column that Find could, the best first.
func (t *Table) FindAll(words ...string) (found []int) {
	for _, word := range words {
		for i, name := range t.Header {
			if slices.Contains(Words(name), word) && (!t.HoldsErrors(i) || isErrorWord(word)) && !slices.Contains(found, i) {
				found = append(found, i)
			}
		}
	}
	return found
}

// HoldsErrors reports whether column i is headed as the uncertainty of another.
func (t *Table) HoldsErrors(i int) bool {
	return slices.ContainsFunc(Words(t.Heading(i)), isErrorWord) || strings.Contains(t.Heading(i), "±") || strings.Contains(t.Heading(i), "+/-")
}

func isErrorWord(word string) bool {
	return slices.Contains([]string{
		"err", "errs", "error", "errors", "stderr", "std", "stdev", "stddev", "sd", "sem", "se", "sigma", "σ", "dev", "deviation",
		"unc", "uncert", "uncertainty", "variance", "rmse", "residual", "residuals", "noise", "ci", "fehler", "erreur",
	}, word)
}

// Heading returns the name of column i, or "".
func (t *Table) Heading(i int) string {
	if i >= len(t.Header) {
		return ""
	}
	return t.Header[i]
}

// Place returns "name:line" for a data row, counted from 0, or its column in a
// file that lies in rows.
func (t *Table) Place(row int) string {
	if t.turned {
		return fmt.Sprintf("%s, column %d", t.Name, t.lines[row])
	}
	return fmt.Sprintf("%s:%d", t.Name, t.lines[row])
}

// Words splits a header into lower-case words and numbers, so that
// "PhaseRad", "phase_rad" and "Phase [rad]" all give phase, rad.
func Words(header string) []string {
	var spaced strings.Builder
	previous := ' '
	for _, r := range header {
		switch {
		case r == '°' || r == 'π':
			spaced.WriteString(" " + string(r) + " ")
		case !unicode.IsLetter(r) && !unicode.IsDigit(r):
			spaced.WriteByte(' ')
		case unicode.IsLower(previous) && unicode.IsUpper(r), unicode.IsDigit(previous) != unicode.IsDigit(r):
			spaced.WriteString(" " + string(r))
		default:
			spaced.WriteRune(r)
		}
		previous = r
	}
	return strings.Fields(strings.ToLower(spaced.String()))
}
