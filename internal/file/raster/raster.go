// Package raster reads one plane of values from an image, a NumPy array or a
// text table.
package raster

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	_ "image/jpeg" // formats that cameras and vendors write
	_ "image/png"
	"math"
	"path/filepath"
	"slices"
	"strings"

	_ "golang.org/x/image/bmp"
	_ "golang.org/x/image/tiff"

	"github.com/slmrun/slmrun/internal/file/npy"
	"github.com/slmrun/slmrun/internal/file/table"
)

const (
	maxPixels = 1 << 26 // 8192×8192
	// MaxBytes is the largest file worth reading.
	MaxBytes = 256 << 20
)

// A Raster is one plane of values, row by row from the top.
type Raster struct {
	Width, Height int
	Values        []float32
	Levels        float64 // that the file's format holds; 0 if it does not say
	Coloured      bool    // the channels differed, and Values is their mean
}

// Bounds returns the rectangle of the pixels.
func (r *Raster) Bounds() image.Rectangle { return image.Rect(0, 0, r.Width, r.Height) }

// Row returns row y of a region.
func (r *Raster) Row(region image.Rectangle, y int) []float32 {
	return r.Values[(region.Min.Y+y)*r.Width+region.Min.X:][:region.Dx()]
}

// IsImageName reports whether a file has the extension of an image.
func IsImageName(name string) bool {
	return slices.Contains([]string{".png", ".bmp", ".tif", ".tiff", ".jpg", ".jpeg"}, strings.ToLower(filepath.Ext(name)))
}

// Decode decodes an image, a .npy array or a text table. It calls accept
// with an image's size before any memory is spent on its pixels.
func Decode(name string, data []byte, accept func(width, height int) error) (*Raster, error) {
	if IsImageName(name) {
		return decodeImage(name, data, accept)
	}
	if !npy.Is(data) {
		return decodeGrid(name, data, accept)
	}
	a, err := npy.Decode(data)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	if len(a.Shape) != 2 || len(a.Data) == 0 {
		return nil, fmt.Errorf("%s: the array has the shape %v; save rows and columns of one image", name, a.Shape)
	}
	if err := accept(a.Shape[1], a.Shape[0]); err != nil {
		return nil, err
	}
	return FromArray(name, a.Data, a.Shape[1])
}

// FromArray returns rows of finite values as a raster. The name is for errors.
func FromArray(name string, values []float64, width int) (*Raster, error) {
	r := &Raster{Width: width, Height: len(values) / width, Values: make([]float32, len(values))}
	for i, v := range values {
		if !(math.Abs(v) < 1e30) {
			return nil, fmt.Errorf("%s: the value at row %d, column %d is %g; replace it with a finite number", name, i/width, i%width, v)
		}
		r.Values[i] = float32(v)
	}
	return r, nil
}

func decodeImage(name string, data []byte, accept func(width, height int) error) (*Raster, error) {
	config, _, err := image.DecodeConfig(bytes.NewReader(data))
	if err != nil {
		return nil, fmt.Errorf("%s: not a readable PNG, BMP, TIFF or JPEG (%w)", name, err)
	}
	w, h := config.Width, config.Height
	if w < 1 || h < 1 || w > maxPixels/h {
		return nil, fmt.Errorf("%s: %d×%d pixels; the limit is 1 to %d in all", name, w, h, maxPixels)
	}
	if err := accept(w, h); err != nil {
		return nil, err
	}
	img, _, err := image.Decode(bytes.NewReader(data))
	if err != nil {
		return nil, fmt.Errorf("%s: the image is damaged or cut short (%w)", name, err)
	}
	r := &Raster{Width: w, Height: h, Values: make([]float32, w*h), Levels: 256}
	if slices.Contains([]color.Model{color.Gray16Model, color.RGBA64Model, color.NRGBA64Model}, modelOf(img)) {
		r.Levels = 65536
	}
	at := r.sampler(img)
	origin := img.Bounds().Min
	for i := range r.Values {
		r.Values[i] = at(origin.X+i%w, origin.Y+i/w)
	}
	return r, nil
}

// modelOf returns nil for a palette, which cannot be compared.
func modelOf(img image.Image) color.Model {
	if _, ok := img.(*image.Paletted); ok {
		return nil
	}
	return img.ColorModel()
}

// sampler returns a reader of img's pixels in the file's own counts.
func (r *Raster) sampler(img image.Image) func(x, y int) float32 {
	switch m := img.(type) {
	case *image.Gray:
		return func(x, y int) float32 { return float32(m.GrayAt(x, y).Y) }
	case *image.Gray16:
		return func(x, y int) float32 { return float32(m.Gray16At(x, y).Y) }
	case *image.Paletted:
		// A gray palette holds the values. A false-colour one only displays them.
		var level [256]float32
		falseColour := false
		for i, c := range m.Palette[:min(256, len(m.Palette))] {
			red, green, blue, _ := c.RGBA()
			level[i], falseColour = float32(red>>8), falseColour || red != green || red != blue
		}
		if falseColour {
			return func(x, y int) float32 { return float32(m.ColorIndexAt(x, y)) }
		}
		return func(x, y int) float32 { return level[m.ColorIndexAt(x, y)] }
	}
	divisor := float32(3 * 65535 / (r.Levels - 1))
	return func(x, y int) float32 {
		red, green, blue, _ := img.At(x, y).RGBA()
		r.Coloured = r.Coloured || red != green || red != blue
		return float32(red+green+blue) / divisor
	}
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
