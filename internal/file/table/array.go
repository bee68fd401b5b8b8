package table

import (
	"fmt"
	"math"

	"github.com/slmrun/slmrun/internal/file/npy"
)

// parseArray reads a NumPy array of one or two dimensions. Its rows count as lines.
func parseArray(name string, data []byte) (*Table, error) {
	a, err := npy.Decode(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	if len(a.Shape) < 1 || len(a.Shape) > 2 || len(a.Data) == 0 || len(a.Data) > maxCells {
		return nil, fmt.Errorf("%s: an array of shape %v is not a table, which has one or two dimensions and 1 to %d cells", name, a.Shape, maxCells)
	}
	rows := a.Shape[0]
	width := len(a.Data) / rows
	if width > maxColumns {
		return nil, fmt.Errorf("%s: %d columns are more than the limit of %d", name, width, maxColumns)
	}
	t := &Table{Name: name, columns: make([]column, width)}
	for i, v := range a.Data {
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
	return t.Upright(), nil
}

// maxColumns allows a row with a value for every gray of 16 bits.
const maxColumns = 1 << 16

// Upright returns t or, if it is one or two long rows of numbers, as MATLAB and
// NumPy save vectors, its transpose.
func (t *Table) Upright() *Table {
	if t.Rows() > 2 || t.Width() < 8 {
		return t
	}
	upright := &Table{Name: t.Name, Notes: t.Notes, columns: make([]column, t.Rows())}
	for _, c := range t.columns {
		upright.lines = append(upright.lines, t.lines[0])
		for row, v := range c.values {
			u := &upright.columns[row]
			u.values = append(u.values, v)
			if u.err == nil {
				u.err = c.err
			}
		}
	}
	return upright
}
