package record

import (
	"bufio"
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
)

// FiguresName is the table that stands for the images in a run that does not keep them.
const FiguresName = "figures.csv"

// Figures writes that table: one row for each confirmed frame.
type Figures struct {
	file *os.File
	size int64
}

// OpenFigures opens the table for a run that goes on at frame next. It drops any rows
// from there on, and a torn one, since their frames are taken again.
func (f *Folder) OpenFigures(columns string, next int64) (*Figures, error) {
	file, err := os.OpenFile(f.Path(FiguresName), os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return nil, err
	}
	t := &Figures{file: file}
	if err := t.keepRowsBefore(next, "frame,"+columns); err != nil {
		return nil, errors.Join(fmt.Errorf("%s: %w", file.Name(), err), file.Close())
	}
	return t, nil
}

func (t *Figures) keepRowsBefore(next int64, header string) error {
	lines := bufio.NewReaderSize(t.file, maxLine)
	for number := 1; ; number++ {
		line, length, err := readLine(lines)
		if errors.Is(err, io.EOF) {
			break
		}
		cell, _, _ := bytes.Cut(line, []byte{','})
		frame, notFrame := strconv.ParseInt(string(cell), 10, 64)
		if err != nil || number == 1 && string(line) != header || number > 1 && notFrame != nil {
			return fmt.Errorf("line %d is not as slmrun wrote it; restore the file, or move it away", number)
		}
		if number > 1 && frame >= next {
			break
		}
		t.size += length
	}
	if err := t.file.Truncate(t.size); err != nil || t.size > 0 {
		return err
	}
	return t.write([]byte(header))
}

// Append returns once a frame's row, whose cells have commas between them, is on the disk.
func (t *Figures) Append(frame int64, cells []byte) error {
	return t.write(append(fmt.Appendf(nil, "%d,", frame), cells...))
}

func (t *Figures) write(line []byte) error {
	n, err := t.file.WriteAt(append(line, '\n'), t.size)
	t.size += int64(n)
	return errors.Join(err, t.file.Sync())
}

// Close closes the file.
func (t *Figures) Close() error { return t.file.Close() }
