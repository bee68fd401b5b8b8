package fits

import (
	"cmp"
	"errors"
	"fmt"
	"regexp"
	"strconv"

	"github.com/slmrun/slmrun/internal/file/array"
)

// maxColumns is the standard's own limit.
const maxColumns = 999

var (
	binaryFormat = regexp.MustCompile(`^(\d{0,9})([LXBIJKAEDCMPQ])`)
	textFormat   = regexp.MustCompile(`^([AIFED])(\d{1,9})`)
)

// binaryTypes has the bytes of each TFORM letter, and its kind if it is a number.
var binaryTypes = map[string]array.Type{
	"B": {Kind: array.Unsigned, Bytes: 1}, "I": {Kind: array.Signed, Bytes: 2},
	"J": {Kind: array.Signed, Bytes: 4}, "K": {Kind: array.Signed, Bytes: 8},
	"E": {Kind: array.Float, Bytes: 4}, "D": {Kind: array.Float, Bytes: 8},
	"L": {Bytes: 1}, "A": {Bytes: 1}, "X": {Bytes: 1},
	"C": {Bytes: 8}, "M": {Bytes: 16}, "P": {Bytes: 8}, "Q": {Bytes: 16},
}

// A cell is a column's share of each row.
type cell struct {
	offset, count int
	element       array.Type
}

// columns returns the columns of a binary or an ASCII table.
func (u *unit) columns(table string, isText bool) (columns []*array.Array, err error) {
	count := u.whole("TFIELDS")
	if len(u.shape) != 2 || u.element.Bytes != 1 || count < 0 || count > maxColumns {
		return nil, errors.New("the table's header is damaged")
	}
	rows, rowBytes, next := u.shape[0], u.shape[1], 0
	for i := 1; i <= count; i++ {
		key := func(stem string) string { return stem + strconv.Itoa(i) }
		format := u.cards[key("TFORM")]
		c, ok := binaryCell(format, next)
		if isText {
			c, ok = textCell(format, u.whole(key("TBCOL"))-1)
		}
		next = c.offset + c.count*c.element.Bytes
		if !ok || c.offset < 0 || next > rowBytes {
			return nil, fmt.Errorf("column %d, of format %q, does not fit a row of %d bytes", i, format, rowBytes)
		}
		column := &array.Array{
			Group: table, Label: cmp.Or(u.cards[key("TTYPE")], key("col")), Unit: u.cards[key("TUNIT")],
			Shape: []int{rows, c.count}, IsColumn: true,
			Real: array.Part{Data: u.data, Offset: u.start + int64(c.offset), Strides: []int64{int64(rowBytes), int64(c.element.Bytes)}, Type: c.element},
		}
		if !c.element.IsValid() {
			column.Unreadable = fmt.Sprintf("a column of format %s; save real numbers, as many in every row", format)
		}
		u.scale(column, key("TZERO"), key("TSCAL"), key("TNULL"))
		columns = append(columns, column)
	}
	return columns, nil
}

func binaryCell(format string, offset int) (cell, bool) {
	m := binaryFormat.FindStringSubmatch(format)
	if m == nil {
		return cell{}, false
	}
	c := cell{offset: offset, element: binaryTypes[m[2]]}
	c.element.BigEndian = true
	c.count, _ = strconv.Atoi(cmp.Or(m[1], "1"))
	if m[2] == "X" { // bits
		c.count = (c.count + 7) / 8
	}
	return c, true
}

func textCell(format string, offset int) (cell, bool) {
	m := textFormat.FindStringSubmatch(format)
	if m == nil {
		return cell{}, false
	}
	c := cell{offset: offset, count: 1}
	c.element.Bytes, _ = strconv.Atoi(m[2])
	if m[1] != "A" {
		c.element.Kind = array.Text
	}
	return c, true
}
