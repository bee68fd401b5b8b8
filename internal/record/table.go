package record

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/slmrun/slmrun/internal/file/safefile"
)

// scanTable reads a table of the camera's, whose lines have at most maxLine bytes, and passes
// over a torn last one. accept gets the header as row −1. It returns the bytes of the whole lines.
func scanTable(r io.Reader, accept func(row int64, line string) bool) (size int64, err error) {
	lines := bufio.NewReaderSize(r, maxLine)
	for row := int64(-1); ; row++ {
		line, length, err := readLine(lines)
		switch {
		case errors.Is(err, io.EOF):
			return size, nil
		case err != nil && !errors.Is(err, bufio.ErrTooLong):
			return size, err
		case err != nil || !accept(row, string(line)):
			return size, fmt.Errorf("line %d is not as slmrun wrote it; restore the file, or move it away", row+2)
		}
		size += length
	}
}

// readTable is scanTable for a file, which has no rows if it is missing.
func readTable(path string, accept func(row int64, line string) bool) (size int64, err error) {
	file, err := os.Open(path)
	if errors.Is(err, fs.ErrNotExist) {
		return 0, nil
	} else if err != nil {
		return 0, err
	}
	defer func() { _ = file.Close() }()
	if size, err = scanTable(file, accept); err != nil {
		return 0, fmt.Errorf("%s: %w", path, err)
	}
	return size, nil
}

// A rowFilter returns a row as it is to stand in a place of its table, or "" to drop it.
type rowFilter func(line string, place int64) string

// openTable opens a table to add to the rows that keep leaves, and returns their number.
// If any whole row is dropped, the table as it was is set aside.
func (f *Folder) openTable(name, header string, accept func(int64, string) bool, keep rowFilter) (_ *held, rows int64, err error) {
	path, drops := OwnPath(f.dir, name), false
	size, err := readTable(path, func(row int64, line string) bool {
		if row >= 0 && keep(line, rows) == "" {
			drops = true
		} else if row >= 0 {
			rows++
		}
		return accept(row, line)
	})
	if err == nil && drops {
		size, err = f.filterTable(path, keep)
	}
	if err == nil {
		err = f.willCut(filepath.Base(path), size)
	}
	if err != nil {
		return nil, 0, err
	}
	table, err := f.hold(name)
	if err != nil {
		return nil, 0, err
	}
	if err = table.Truncate(size); err == nil && size == 0 {
		err = table.append([]byte(header + "\n"))
	}
	if err != nil {
		return nil, 0, errors.Join(err, table.Close())
	}
	return table, rows, nil
}

func (f *Folder) filterTable(path string, keep rowFilter) (size int64, err error) {
	aside, err := f.asidePath(path)
	if err != nil {
		return 0, err
	}
	old, err := os.Open(path)
	if err != nil {
		return 0, err
	}
	if err := errors.Join(safefile.Copy(aside, old), old.Close(), f.willCut(filepath.Base(path), 0)); err != nil {
		return 0, err
	}
	err = safefile.ReplaceBy(path, func(file io.Writer) error {
		kept, place := bufio.NewWriter(file), int64(0)
		_, err := readTable(aside, func(row int64, line string) bool {
			if row >= 0 {
				if line = keep(line, place); line == "" {
					return true
				}
				place++
			}
			n, _ := kept.WriteString(line + "\n") // Flush has the error
			size += int64(n)
			return true
		})
		return errors.Join(err, kept.Flush())
	})
	return size, err
}
