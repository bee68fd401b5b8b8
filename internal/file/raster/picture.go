package raster

import (
	"bytes"
	"errors"
	"fmt"
	"image"
	"image/color"
	_ "image/jpeg" // formats that cameras and vendors write
	_ "image/png"
	"io"
	"math"
	"slices"

	_ "golang.org/x/image/bmp"

	"github.com/slmrun/slmrun/internal/file/array"
	"github.com/slmrun/slmrun/internal/file/tiff"
)

func (s *Stack) openPages(r io.ReaderAt, size int64, firstOnly bool) error {
	most := math.MaxInt
	if firstOnly {
		most = 1
	}
	file, err := tiff.Open(r, size, most)
	if err != nil {
		return err
	}
	first, err := file.Page(0)
	if err != nil {
		return err
	}
	s.Frames, s.Width, s.Height, s.Bits = file.Pages(), first.Width, first.Height, first.Bits
	if first.Bits > 0 && !first.Signed {
		s.Levels = math.Ldexp(1, first.Bits)
	}
	s.decode = func(k int, dst []float32) (bool, error) {
		page, err := file.Page(k)
		if err == nil {
			err = s.checkSame(page.Width, page.Height)
		}
		if err != nil {
			return false, err
		}
		return page.Read(dst)
	}
	if _, err := file.Page(s.Frames - 1); err != nil {
		return fmt.Errorf("page %d: %w", s.Frames, err)
	}
	return nil
}

// isPicture reports whether head is the start of a PNG, JPEG or BMP file.
func isPicture(head []byte) bool {
	return bytes.HasPrefix(head, []byte("\x89PNG")) || bytes.HasPrefix(head, []byte("\xff\xd8\xff")) || isBMP(head)
}

func (s *Stack) openPicture(r io.ReaderAt, size int64) error {
	if size > MaxBytes {
		return fmt.Errorf("it is larger than the limit of %d MiB for a PNG, BMP or JPEG", MaxBytes>>20)
	}
	data := make([]byte, size)
	err := array.ReadAt(r, data, 0)
	if err == nil && isBMP(data) {
		data, err = plainBMP(data)
	}
	if err != nil {
		return err
	}
	config, _, err := image.DecodeConfig(bytes.NewReader(data))
	if err != nil {
		return pictureFault(data, err)
	}
	s.Width, s.Height, s.Levels, s.Bits = config.Width, config.Height, 256, 8
	if _, isPalette := config.ColorModel.(color.Palette); !isPalette && slices.Contains(deepModels, config.ColorModel) {
		s.Levels, s.Bits = 65536, 16
	}
	s.decode = func(_ int, dst []float32) (bool, error) {
		if decodeGrayPNG(data, s.Width, s.Height, dst) {
			return false, nil
		}
		img, _, err := image.Decode(bytes.NewReader(data))
		if err != nil {
			return false, pictureFault(data, err)
		}
		r := &Raster{Levels: s.Levels}
		at, origin := r.sampler(img), img.Bounds().Min
		for y := range s.Height {
			for x := range s.Width {
				dst[y*s.Width+x] = at(origin.X+x, origin.Y+y)
			}
		}
		return r.Coloured, nil
	}
	return checkSize(s.Width, s.Height)
}

var deepModels = []color.Model{color.Gray16Model, color.RGBA64Model, color.NRGBA64Model}

// pictureFault tells a file that lacks its end from one that is damaged.
func pictureFault(data []byte, err error) error {
	lacksEnd := data[0] == 0x89 && !bytes.HasSuffix(data, []byte("IEND\xae\x42\x60\x82")) || data[0] == 0xff && !bytes.HasSuffix(data, []byte("\xff\xd9"))
	if lacksEnd || errors.Is(err, io.ErrUnexpectedEOF) || errors.Is(err, io.EOF) {
		return fmt.Errorf("%w (%w)", ErrCutShort, err)
	}
	return fmt.Errorf("the image is damaged, or of a kind that is not read (%w); save it as PNG or TIFF", err)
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
