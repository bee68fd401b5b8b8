package table

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/slmrun/slmrun/internal/file/array"
	"github.com/slmrun/slmrun/internal/file/dataset"
)

// maxColumns allows a row with a value for every gray of 16 bits.
const maxColumns = 1 << 16

// parseArrays reads a matrix, or vectors of one length side by side. Their rows
// count as lines.
func parseArrays(name string, data []byte) (*Table, error) {
	set, err := dataset.Open(name, bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, err
	}
	arrays, err := chooseTable(name, set)
	if err != nil {
		return nil, err
	}
	cells := 0
	for _, a := range arrays {
		cells += a.Len()
		if len(a.Squeeze(2).Shape) > 2 || cells > maxCells {
			return nil, fmt.Errorf("%s: an array of shape %v is not a table, which has one or two dimensions and 1 to %d cells", set.Path(a), a.Shape, maxCells)
		}
	}
	t := &Table{Name: name}
	for _, a := range arrays {
		part, err := readArray(set.Path(a), a)
		if err != nil {
			return nil, err
		}
		if len(arrays) == 1 {
			part.Name = name
			return part.Upright(), nil
		}
		if err := t.join(part, a); err != nil {
			return nil, err
		}
	}
	return t, nil
}

// chooseTable returns the arrays of the one table that the set holds.
func chooseTable(name string, set *dataset.Set) ([]*array.Array, error) {
	if set.Listed || len(set.Arrays) == 1 {
		return set.Arrays, nil
	}
	var tables [][]*array.Array
	for _, a := range set.Arrays {
		beside := slices.IndexFunc(tables, func(t []*array.Array) bool {
			return isVector(a) && isVector(t[0]) && a.Len() == t[0].Len() && a.Group == t[0].Group
		})
		switch {
		case beside >= 0:
			tables[beside] = append(tables[beside], a)
		case len(a.Squeeze(2).Shape) <= 2 && (a.Len() > 1 || a.IsColumn):
			tables = append(tables, []*array.Array{a})
		}
	}
	if likely := slices.DeleteFunc(slices.Clone(tables), isBystander); len(likely) > 0 {
		tables = likely
	}
	switch len(tables) {
	case 0:
		return nil, fmt.Errorf("%s holds no table%s", name, set.Contents())
	case 1:
		return tables[0], nil
	}
	var names []string
	for _, a := range tables[0][:min(len(tables[0]), 2)] {
		names = append(names, a.Name())
	}
	return nil, set.Ambiguous("tables", strings.Join(names, ","))
}

func isVector(a *array.Array) bool { return len(a.Squeeze(1).Shape) <= 1 }

// isBystander reports whether what could be a table is more likely an image, or a
// size or position, that was saved with the rest of a workspace.
func isBystander(table []*array.Array) bool {
	const longestPosition, smallestImage = 4, 64
	a := table[0].Squeeze(1)
	if isVector(a) {
		return !a.IsColumn && len(table) == 1 && a.Len() <= longestPosition
	}
	return slices.Min(a.Shape) >= smallestImage
}

// readArray gives a vector one column, headed by its name and unit.
func readArray(name string, a *array.Array) (*Table, error) {
	t, width := &Table{Name: name}, 1
	if !isVector(a) {
		width = a.Squeeze(2).Shape[1]
	} else if a.Label != "" {
		t.Header = []string{strings.TrimSuffix(a.Label+" ["+a.Unit+"]", " []")}
	}
	if width > maxColumns {
		return nil, fmt.Errorf("%s: %d columns are more than the limit of %d", name, width, maxColumns)
	}
	t.columns = make([]column, width)
	values := make([]float64, a.Len())
	if err := array.Read(values, a); err != nil {
		err = fmt.Errorf("%s: %w", name, err)
		if a.Imag == nil || width > 1 {
			return nil, err
		}
		t.columns[0].err = err // a complex vector may stand beside the data
		for i := range values {
			values[i] = math.NaN()
		}
	}
	for i, v := range values {
		if i%width == 0 {
			t.lines = append(t.lines, i/width+1)
		}
		c := &t.columns[i%width]
		if math.IsNaN(v) || math.IsInf(v, 0) {
			if c.err == nil {
				c.err = fmt.Errorf("%s: row %d, column %d holds %g; correct it or delete the row", name, i/width+1, i%width+1, v)
			}
			v = math.NaN()
		}
		c.values = append(c.values, v)
	}
	return t, nil
}

// join puts the columns of part, which was read from a, to the right of t's.
func (t *Table) join(part *Table, a *array.Array) error {
	if t.lines == nil {
		t.lines = part.Upright().lines
	}
	if part.Rows() != t.Rows() && part.Width() == t.Rows() {
		part = part.Transposed()
	}
	if part.Rows() != t.Rows() {
		return fmt.Errorf("%s is %s, and cannot stand beside columns of %d rows", part.Name, a.Size(), t.Rows())
	}
	for i := range part.columns {
		heading := part.Heading(i)
		if !isVector(a) {
			heading = fmt.Sprintf("%s %d", a.Label, i+1)
		}
		t.Header = append(t.Header, heading)
	}
	t.columns = append(t.columns, part.columns...)
	return nil
}
