package record

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// FiguresName is the table that stands for the images in a run that does not keep them.
const FiguresName = "figures.csv"

// Figures writes that table: one row for each confirmed frame.
type Figures struct{ file *held }

// figuresRows accepts the lines of a table with those columns, and gives visit each row's frame.
func figuresRows(columns string, visit func(frame int64)) func(int64, string) bool {
	return func(row int64, line string) bool {
		if row < 0 {
			return line == "frame,"+columns
		}
		frame, ok := frameOfFigures(line)
		cells := strings.Split(line, ",")[1:]
		if ok = ok && len(cells) == strings.Count(columns, ",")+1 && !slices.ContainsFunc(cells, isNoNumber); ok {
			visit(frame)
		}
		return ok
	}
}

func isNoNumber(cell string) bool {
	_, err := strconv.ParseFloat(cell, 64)
	return err != nil
}

func frameOfFigures(line string) (frame int64, ok bool) {
	cell, _, _ := strings.Cut(line, ",")
	frame, err := strconv.ParseInt(cell, 10, 64)
	return frame, err == nil
}

// ReadFigures gives visit the frame of each row in a run folder's table, if it has one.
func ReadFigures(dir, columns string, visit func(frame int64)) error {
	_, err := readTable(filepath.Join(dir, FiguresName), figuresRows(columns, visit))
	return err
}

// OpenFigures opens the table for a run that goes on at frame next. It drops any rows
// from there on, and a torn one, since their frames are taken again.
func (f *Folder) OpenFigures(columns string, next int64) (*Figures, error) {
	file, _, err := f.openTable(FiguresName, "frame,"+columns, figuresRows(columns, func(int64) {}), func(line string, _ int64) string {
		if frame, _ := frameOfFigures(line); frame >= next {
			return ""
		}
		return line
	})
	if err != nil {
		return nil, err
	}
	return &Figures{file}, nil
}

// Append returns once a frame's row, whose cells have commas between them, is on the disk.
func (t *Figures) Append(frame int64, cells []byte) error {
	return errors.Join(t.file.append(fmt.Appendf(nil, "%d,%s\n", frame, cells)), t.file.Sync())
}

// Close closes the file.
func (t *Figures) Close() error { return t.file.Close() }
