package record

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"image/color"
	"image/png"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"

	"github.com/klauspost/compress/zlib"

	"github.com/slmrun/slmrun/internal/file/safefile"
	"github.com/slmrun/slmrun/internal/sensor"
)

// ImageFolder, in a run folder, holds the camera's image of each frame.
const ImageFolder = "camera"

// ImagePath returns where the run folder dir keeps the image of a frame.
func ImagePath(dir string, frame int64) string {
	return filepath.Join(dir, ImageFolder, fmt.Sprintf("%06d.png", frame))
}

// ImageBytes returns about the most that an image takes on a disk.
func ImageBytes(width, height, bits int) float64 {
	const block = 4096
	return math.Ceil(float64((width*((bits+7)/8)+1)*height+128)/block) * block
}

// An ImageWriter stores images as gray PNG files of 8 or 16 bits, with the camera's
// own counts. It reuses its memory, and codes single bytes only: in a noisy image a
// search for repeats takes several times as long and gains little.
type ImageWriter struct {
	rows       []byte
	compressed bytes.Buffer
	compressor *zlib.Writer
	file       []byte
}

// Write returns once the image is on the disk. It replaces one that is there, which
// belongs to an unconfirmed trigger of the same frame.
func (w *ImageWriter) Write(dir string, frame int64, img *sensor.Image) error {
	w.compressed.Reset()
	if w.compressor == nil {
		w.compressor, _ = zlib.NewWriterLevel(nil, zlib.HuffmanOnly) // a valid level
	}
	w.compressor.Reset(&w.compressed)
	if _, err := w.compressor.Write(w.filter(img)); err != nil {
		return err
	}
	if err := w.compressor.Close(); err != nil {
		return err
	}
	header := binary.BigEndian.AppendUint32(nil, uint32(img.Width))
	header = binary.BigEndian.AppendUint32(header, uint32(img.Height))
	depth := byte(ShapeOf(img).Bits)
	w.file = append(w.file[:0], "\x89PNG\r\n\x1a\n"...)
	w.file = appendChunk(w.file, "IHDR", append(header, depth, 0, 0, 0, 0))
	w.file = appendChunk(w.file, "IDAT", w.compressed.Bytes())
	w.file = appendChunk(w.file, "IEND", nil)
	// A run folder that has gone is not made anew.
	if err := os.Mkdir(filepath.Join(dir, ImageFolder), 0o777); err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	return safefile.ReplaceBy(ImagePath(dir, frame), func(file io.Writer) error {
		_, err := file.Write(w.file)
		return err
	})
}

// filter returns the rows as PNG has them, each byte less the one above it.
func (w *ImageWriter) filter(img *sensor.Image) []byte {
	const filterUp = 2
	stride := len(img.Pix) / img.Height
	size := (stride + 1) * img.Height
	w.rows = slices.Grow(w.rows[:0], size)[:size]
	above := make([]byte, stride)
	for y := range img.Height {
		row, out := img.Pix[y*stride:][:stride], w.rows[y*(stride+1)+1:][:stride]
		w.rows[y*(stride+1)] = filterUp
		if img.Bits <= 8 {
			for i := range row {
				out[i] = row[i] - above[i]
			}
		} else {
			for i := 0; i+1 < len(row); i += 2 { // PNG is big-endian
				out[i], out[i+1] = row[i+1]-above[i+1], row[i]-above[i]
			}
		}
		above = row
	}
	return w.rows
}

func appendChunk(file []byte, kind string, data []byte) []byte {
	file = binary.BigEndian.AppendUint32(file, uint32(len(data)))
	start := len(file)
	file = append(append(file, kind...), data...)
	return binary.BigEndian.AppendUint32(file, crc32.ChecksumIEEE(file[start:]))
}

// An ImageShape is the size of a stored image, and its 8 or 16 bits.
type ImageShape struct{ Width, Height, Bits int }

// ShapeOf returns the shape in which an image is stored.
func ShapeOf(img *sensor.Image) ImageShape {
	return ImageShape{img.Width, img.Height, (img.Bits + 7) / 8 * 8}
}

func (s ImageShape) String() string {
	return fmt.Sprintf("%d×%d px of %d bits", s.Width, s.Height, s.Bits)
}

// StoredShape returns that of a frame's image, or the zero shape if it cannot be read.
func StoredShape(dir string, frame int64) ImageShape {
	file, err := os.Open(ImagePath(dir, frame))
	if err != nil {
		return ImageShape{}
	}
	defer func() { _ = file.Close() }()
	config, err := png.DecodeConfig(file)
	if err != nil {
		return ImageShape{}
	}
	if config.ColorModel == color.Gray16Model {
		return ImageShape{config.Width, config.Height, 16}
	}
	return ImageShape{config.Width, config.Height, 8}
}
