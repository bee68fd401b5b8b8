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
func ReadFile(path string, visit func(Row)) (History, error) { return readFile(path, true, visit) }

func readFile(path string, inOrder bool, visit func(Row)) (History, error) {
	file, err := os.Open(path)
	if err != nil {
		return History{}, err
	}
	defer func() { _ = file.Close() }()
	history, err := read(file, inOrder, visit)
	if err != nil {
		return History{}, fmt.Errorf("%s:%w", path, err)
	}
	return history, nil
}

func read(r io.Reader, inOrder bool, visit func(Row)) (History, error) {
	s, err := newScanner(r)
	for s.inOrder = inOrder; err == nil; {
		if err = s.scan(); err == nil && visit != nil {
			visit(s.Last)
		}
	}
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return s.History, err
}

// A scanner reads a log row by row. Its errors begin with a line number.
type scanner struct {
	History
	lines   *bufio.Reader
	columns int
	inOrder bool // of the frames, or else the log is refused
}

func newScanner(r io.Reader) (*scanner, error) {
	s := &scanner{lines: bufio.NewReaderSize(r, maxLine), inOrder: true}
	first, length, err := readLine(s.lines)
	s.header, s.length, s.columns = string(first), length, bytes.Count(first, []byte{','})+1
	if err != nil || !strings.HasPrefix(s.header+",", fixedHeader+",") {
		return s, fmt.Errorf("1: not a frame log: it must begin with the line %s; if a spreadsheet or an editor has saved it, restore it, or begin a new run with --start", fixedHeader)
	}
	return s, nil
}

// scan adds the next whole row to the history, or returns io.EOF.
func (s *scanner) scan() error {
	number := s.Rows + 2
	line, length, err := readLine(s.lines)
	var row Row
	switch {
	case errors.Is(err, io.EOF):
		s.Torn = length > 0
		return io.EOF
	case err == nil:
		row, err = parseRow(line, s.columns)
	case !errors.Is(err, bufio.ErrTooLong):
		return fmt.Errorf("%d: %w", number, err)
	}
	if err != nil {
		// A row that was being confirmed in place can be torn and yet end in a newline.
		if _, end := s.lines.Peek(1); end == io.EOF {
			s.Torn = true
			return io.EOF
		}
		return fmt.Errorf("%d: %w; a crash can damage only the last line, so the log has been edited: restore it", number, err)
	}
	if s.inOrder && row.Frame < s.Next(0) {
		return fmt.Errorf("%d: frame %d comes after frame %d; the log has been sorted or edited: restore it", number, row.Frame, s.Last.Frame)
	}
	s.add(row, length)
	return nil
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
