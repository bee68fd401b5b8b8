// Package raster reads planes of values as the file has them, never scaled: one
// from an image, an array or a table, or any frame of a stack of any length.
//
// Every format is opened as a [Stack], of which [Decode] takes the one frame.
package raster

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"path/filepath"
	"slices"
	"strings"

	"github.com/slmrun/slmrun/internal/file/array"
	"github.com/slmrun/slmrun/internal/file/dataset"
	"github.com/slmrun/slmrun/internal/file/filename"
	"github.com/slmrun/slmrun/internal/file/table"
	"github.com/slmrun/slmrun/internal/file/text"
	"github.com/slmrun/slmrun/internal/file/tiff"
)

const (
	maxPixels = tiff.MaxPixels // 8192×8192
	// MaxBytes is the largest file that is read whole.
	MaxBytes = 256 << 20
)

var (
	// ErrCutShort matches the error of a file that is empty or ends too early, as
	// one does while a camera's program is still writing it.
	ErrCutShort = array.ErrCutShort
	// ErrNoImages matches the error of a file that may be a table, but is no stack.
	ErrNoImages = errors.New("holds no image")
)

// A Raster is one plane of values, row by row from the top.
type Raster struct {
	Width, Height int
	Values        []float32
	Levels        float64 // that an image format holds; 0 for arrays, and signed or floating pixels
	Bits          int     // of the integers in the file; 0 for floats and text
	Unit          string  // that the file names, or ""
	Coloured      bool    // the channels differed, and Values is their mean
}

// Bounds returns the rectangle of the pixels.
func (r *Raster) Bounds() image.Rectangle { return image.Rect(0, 0, r.Width, r.Height) }

// Row returns row y of a region.
func (r *Raster) Row(region image.Rectangle, y int) []float32 {
	return r.Values[(region.Min.Y+y)*r.Width+region.Min.X:][:region.Dx()]
}

func extension(name string) string { return strings.ToLower(filepath.Ext(filename.File(name))) }

// IsImageName reports whether a file has the extension of an image.
func IsImageName(name string) bool {
	return slices.Contains([]string{".png", ".bmp", ".tif", ".tiff", ".btf", ".jpg", ".jpeg"}, extension(name))
}

// IsFrameName reports whether a file has the extension of an image or of an array.
func IsFrameName(name string) bool {
	return IsImageName(name) || slices.Contains([]string{".npy", ".npz", ".mat", ".fits", ".fit", ".fts"}, extension(name))
}

// Read is Decode for the file at path.
func Read(path string, accept func(width, height int) error) (*Raster, error) {
	data, err := text.ReadFile(path, MaxBytes)
	if err != nil {
		return nil, err
	}
	return Decode(path, data, accept)
}

// Decode decodes an image, an array or a table; of a TIFF file, the first page.
// The name may end in ::NAME. It calls accept, unless that is nil, with the size
// before any memory is spent on the pixels.
func Decode(name string, data []byte, accept func(width, height int) error) (*Raster, error) {
	if accept == nil {
		accept = func(_, _ int) error { return nil }
	}
	s, err := open(name, bytes.NewReader(data), int64(len(data)), true)
	if errors.Is(err, ErrNoImages) && !dataset.Is(data) {
		return decodeGrid(name, data, accept)
	}
	if err == nil {
		err = s.checkSingle()
	}
	if err == nil {
		err = accept(s.Width, s.Height)
	}
	if err != nil {
		return nil, err
	}
	return s.Frame(0)
}

// FromArray returns rows of finite values as a raster. The name is for errors.
func FromArray(name string, values []float64, width int) (*Raster, error) {
	r := &Raster{Width: width, Height: len(values) / width, Values: make([]float32, len(values))}
	for i, v := range values {
		r.Values[i] = float32(v)
	}
	if err := checkFinite(r.Values, width); err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	return r, nil
}

func checkFinite(values []float32, width int) error {
	for i, v := range values {
		if !(-1e30 < v && v < 1e30) {
			return fmt.Errorf("the value at row %d, column %d is %g; replace it with a finite number", i/width, i%width, v)
		}
	}
	return nil
}

func checkSize(width, height int) error {
	if width < 1 || height < 1 || width > maxPixels/height {
		return fmt.Errorf("%d×%d pixels; the limit is 1 to %d in all", width, height, maxPixels)
	}
	return nil
}

// decodeGrid reads a table as a raster, without the column of row numbers that
// Santec's files begin with.
func decodeGrid(name string, data []byte, accept func(width, height int) error) (*Raster, error) {
	t, err := table.Parse(name, data)
	if err != nil {
		return nil, err
	}
	r := &Raster{Width: t.Width(), Height: t.Rows()}
	if first, err := t.Column(0); err == nil && t.Header != nil && countsRows(first) {
		r.Width--
		if slices.Equal(table.Words(t.Header[0]), []string{"y", "x"}) {
			r.Levels = 1024
		}
	}
	if err := accept(r.Width, r.Height); err != nil {
		return nil, err
	}
	r.Values = make([]float32, r.Width*r.Height)
	for x := range r.Width {
		column, err := t.Column(x + t.Width() - r.Width)
		if err != nil {
			return nil, err
		}
		for y, v := range column {
			r.Values[y*r.Width+x] = float32(v)
		}
	}
	return r, nil
}

func countsRows(column []float64) bool {
	for i, v := range column {
		if v != float64(i) {
			return false
		}
	}
	return true
}
