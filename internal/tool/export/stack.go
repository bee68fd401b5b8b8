package export

import (
	"fmt"

	"github.com/slmrun/slmrun/internal/file/array"
	"github.com/slmrun/slmrun/internal/file/fits"
	"github.com/slmrun/slmrun/internal/file/mat"
	"github.com/slmrun/slmrun/internal/file/npy"
	"github.com/slmrun/slmrun/internal/file/safefile"
	"github.com/slmrun/slmrun/internal/file/tiff"
)

// stack is one file that holds every frame.
type stack struct {
	*safefile.File
	header, trailer []byte
	// encode returns what the file holds for its kth frame, and may alter pixels.
	encode  func(k int, pixels []byte) []byte
	written int
}

var elementTypes = map[fits.Element]array.Type{
	fits.Uint8: {Kind: array.Unsigned, Bytes: 1}, fits.Uint16: {Kind: array.Unsigned, Bytes: 2}, fits.Float32: {Kind: array.Float, Bytes: 4},
}

func newStack(r Request, s *source) (f *stack, err error) {
	frames, channels, element := int(r.Frames), 1, elementTypes[s.element]
	rowMajor, columnMajor := []int{frames, s.height, s.width}, []int{s.height, s.width, frames}
	if r.Data == RGB {
		channels, rowMajor, columnMajor = 3, append(rowMajor, 3), []int{s.height, s.width, 3, frames}
	}
	size := float64(r.Frames) * float64(s.bytes)
	var buffer []byte
	f = &stack{encode: func(_ int, pixels []byte) []byte { return pixels }}
	switch r.Format {
	case FITS:
		f.trailer = fits.Padding(r.Frames * int64(s.bytes))
		f.header, err = fitsHeader(r, s, rowMajor)
		f.encode = func(_ int, pixels []byte) []byte {
			s.element.FromLittleEndian(pixels)
			return pixels
		}
	case MAT:
		if f.header, f.trailer, err = mat.Envelope("frames", r.Creator, element, columnMajor...); err != nil {
			const headerBytes = 128
			err = fmt.Errorf("%s: %w; export at most %d frames at a time, with --start and --frames, or as .fits, which MATLAB's fitsread takes", r.Path, err, (mat.MaxBytes-headerBytes)/s.bytes)
		}
		buffer = make([]byte, s.bytes)
		f.encode = func(_ int, pixels []byte) []byte {
			mat.Transpose(buffer, pixels, s.width, s.height, channels, element.Bytes)
			return buffer
		}
	case TIFF:
		layout := tiff.Layout{Pages: frames, Width: s.width, Height: s.height, Channels: channels, Element: element}
		size = layout.Bytes()
		f.encode = func(k int, pixels []byte) []byte {
			buffer = append(layout.AppendPreface(buffer[:0], k), pixels...)
			return buffer
		}
	default:
		f.header = map[fits.Element]func(...int) []byte{fits.Uint8: npy.Header[uint8], fits.Uint16: npy.Header[uint16], fits.Float32: npy.Header[float32]}[s.element](rowMajor...)
	}
	if err == nil {
		err = safefile.CheckSpace(r.Path, size)
	}
	if err == nil {
		f.File, err = safefile.Create(r.Path)
	}
	return f, err
}

func (f *stack) write(_ int64, pixels []byte) error {
	if _, err := f.Write(f.header); err != nil {
		return err
	}
	_, err := f.Write(f.encode(f.written, pixels))
	f.header, f.written = nil, f.written+1
	return err
}

func (f *stack) Commit() error {
	if _, err := f.Write(f.trailer); err != nil {
		return err
	}
	return f.File.Commit()
}
