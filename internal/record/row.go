package record

import (
	"bytes"
	"fmt"
	"math"
	"strconv"
	"strings"
)

// A Status says what became of a frame.
type Status string

const (
	OK   Status = "ok"
	Late Status = "late" // taken properly, but it reached the panel after it was due
	// Unconfirmed marks a trigger that may have fired. Its frame is taken again.
	Unconfirmed Status = "unconfirmed"
)

const (
	fixedHeader  = "frame,time_s,shown_ns,triggered_ns,done_ns,status,crc32"
	fixedColumns = 7
)

// A Row is one line of frames.csv.
type Row struct {
	Frame int64
	Time  float64 // emulated, in seconds
	// Unix nanoseconds, or 0 for what did not happen.
	Shown, Triggered, Done int64
	Status                 Status
	CRC                    uint32
	// Extra holds the columns after the seventh, each with a comma before it.
	Extra []byte
}

func header(extraColumns []string) string {
	return strings.Join(append([]string{fixedHeader}, extraColumns...), ",")
}

// AppendCRC appends a checksum as the log spells it, in 8 hex digits.
func AppendCRC(dst []byte, crc uint32) []byte {
	for shift := 28; shift >= 0; shift -= 4 {
		dst = append(dst, "0123456789abcdef"[crc>>shift&15])
	}
	return dst
}

func (r *Row) appendLine(dst []byte) []byte {
	dst = strconv.AppendInt(dst, r.Frame, 10)
	// 15 digits print 9 × 0.001 as 0.009, not 0.009000000000000001.
	dst = strconv.AppendFloat(append(dst, ','), r.Time, 'g', 15, 64)
	for _, ns := range [...]int64{r.Shown, r.Triggered, r.Done} {
		dst = strconv.AppendInt(append(dst, ','), ns, 10)
	}
	dst = append(append(dst, ','), r.Status...)
	dst = AppendCRC(append(dst, ','), r.CRC)
	return append(append(dst, r.Extra...), '\n')
}

// parseRow reads a line without its ending. The row's Extra points into line.
func parseRow(line []byte, columns int) (Row, error) {
	if found := bytes.Count(line, []byte{','}) + 1; found != columns {
		return Row{}, fmt.Errorf("%d columns where the header has %d", found, columns)
	}
	var cells [fixedColumns][]byte
	rest, end := line, -1
	for i := range cells {
		cells[i], rest, _ = bytes.Cut(rest, []byte{','})
		end += 1 + len(cells[i])
	}
	row := Row{Extra: line[end:]}
	bad := func(column int) (Row, error) {
		return Row{}, fmt.Errorf("%s cannot be %q", strings.Split(fixedHeader, ",")[column], cells[column])
	}
	for column, dst := range [...]*int64{0: &row.Frame, 2: &row.Shown, 3: &row.Triggered, 4: &row.Done} {
		if dst == nil {
			continue
		}
		n, err := strconv.ParseUint(string(cells[column]), 10, 63)
		if err != nil || n == math.MaxInt64 {
			return bad(column)
		}
		*dst = int64(n)
	}
	var err error
	if row.Time, err = strconv.ParseFloat(string(cells[1]), 64); err != nil {
		return bad(1)
	}
	for _, status := range [...]Status{OK, Late, Unconfirmed} {
		if string(cells[5]) == string(status) {
			row.Status = status
		}
	}
	if row.Status == "" {
		return bad(5)
	}
	crc, err := strconv.ParseUint(string(cells[6]), 16, 32)
	if err != nil || len(cells[6]) != 8 {
		return bad(6)
	}
	row.CRC = uint32(crc)
	return row, nil
}
