package record

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"strings"
)

// maxLine bounds the memory that reading takes. Real rows are under 300 bytes.
const maxLine = 64 << 10

// A History is what a log says about the run so far.
type History struct {
	Rows        int64
	Unconfirmed int64 // how many of the rows
	Last        Row   // the last whole row, if there are any
	// Torn reports a damaged last line: a row that was being written when the run died.
	Torn bool

	header string
	length int64 // bytes up to the end of the last whole row
}

// Next returns the frame to take next, in a run that began at start.
func (h *History) Next(start int64) int64 {
	switch {
	case h.Rows == 0:
		return start
	case h.Last.Status == Unconfirmed:
		return h.Last.Frame
	}
	return h.Last.Frame + 1
}

// ReadFile reads a frames.csv in constant memory. If visit is not nil it gets
// each whole row, whose Extra is valid only during the call.
func ReadFile(path string, visit func(Row)) (History, error) {
	file, err := os.Open(path)
	if err != nil {
		return History{}, err
	}
	defer func() { _ = file.Close() }()
	history, err := read(file, visit)
	if err != nil {
		return History{}, fmt.Errorf("%s:%w", path, err)
	}
	return history, nil
}

// read returns errors that begin with a line number.
func read(r io.Reader, visit func(Row)) (History, error) {
	lines := bufio.NewReaderSize(r, maxLine)
	first, length, err := readLine(lines)
	h := History{header: string(first), length: length}
	if err != nil || !strings.HasPrefix(h.header+",", fixedHeader+",") {
		return h, fmt.Errorf("1: not a frame log: it must begin with the line %s; if a spreadsheet or an editor has saved it, restore it, or begin a new run with --start", fixedHeader)
	}
	columns := strings.Count(h.header, ",") + 1
	for number := 2; ; number++ {
		line, length, err := readLine(lines)
		var row Row
		switch {
		case errors.Is(err, io.EOF):
			h.Torn = length > 0
			return h, nil
		case err == nil:
			row, err = parseRow(line, columns)
		case !errors.Is(err, bufio.ErrTooLong):
			return h, fmt.Errorf("%d: %w", number, err)
		}
		if err != nil {
			// A row that was being confirmed in place can be torn and yet end in a newline.
			if _, end := lines.Peek(1); end == io.EOF {
				h.Torn = true
				return h, nil
			}
			return h, fmt.Errorf("%d: %w; a crash can damage only the last line, so the log has been edited: restore it", number, err)
		}
		if row.Frame < h.Next(0) {
			return h, fmt.Errorf("%d: frame %d comes after frame %d; the log has been sorted or edited: restore it", number, row.Frame, h.Last.Frame)
		}
		h.add(row, length)
		if visit != nil {
			visit(row)
		}
	}
}

func (h *History) add(row Row, length int64) {
	h.Rows++
	if row.Status == Unconfirmed {
		h.Unconfirmed++
	}
	h.length += length
	row.Extra = append(h.Last.Extra[:0], row.Extra...)
	h.Last = row
}

// readLine returns a line without its ending, and the bytes it took up. The
// error is io.EOF if it has no ending, and bufio.ErrTooLong past maxLine.
func readLine(r *bufio.Reader) (line []byte, length int64, err error) {
	for {
		line, err = r.ReadSlice('\n')
		length += int64(len(line))
		switch {
		case errors.Is(err, bufio.ErrBufferFull):
			continue
		case err == nil && length > int64(len(line)):
			return nil, length, bufio.ErrTooLong
		}
		return bytes.TrimRight(line, "\r\n"), length, err
	}
}
