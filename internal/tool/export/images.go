package export

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"image/png"
	"io"
	"math"
	"os"
	"strconv"

	"golang.org/x/image/bmp"

	"github.com/slmrun/slmrun/internal/file/safefile"
)

// imageEncoder turns frames into files of the kinds that vendors' players take:
// 8-bit gray or 24-bit colour, with no alpha, gamma or colour profile.
type imageEncoder struct {
	picture image.Image
	fill    func(pixels []byte)
	encode  func(io.Writer, image.Image) error
	file    bytes.Buffer
}

func newImageEncoder(r Request, s *source) (*imageEncoder, error) {
	e, bounds := &imageEncoder{encode: bmp.Encode}, image.Rect(0, 0, s.width, s.height)
	if r.Format == PNG {
		e.encode = (&png.Encoder{CompressionLevel: png.BestSpeed, BufferPool: &oneBuffer{}}).Encode
	}
	switch {
	case r.Data == RGB:
		picture := image.NewRGBA(bounds)
		e.picture, e.fill = picture, func(rgb []byte) {
			for i := range len(rgb) / 3 {
				*(*[4]byte)(picture.Pix[4*i:]) = [4]byte{rgb[3*i], rgb[3*i+1], rgb[3*i+2], 0xff}
			}
		}
	case s.bits == 8:
		picture := image.NewGray(bounds)
		e.picture, e.fill = picture, func(gray []byte) { copy(picture.Pix, gray) }
	case r.Format == BMP:
		return nil, fmt.Errorf("BMP cannot hold %d-bit gray; --data rgb gives the video that the panel takes, and PNG holds 16 bits", s.bits)
	default:
		picture := image.NewGray16(bounds)
		e.picture, e.fill = picture, func(gray []byte) {
			for i := 0; i < len(gray); i += 2 {
				picture.Pix[i], picture.Pix[i+1] = gray[i+1], gray[i]
			}
		}
	}
	return e, nil
}

// bytes returns a buffer that the next call fills afresh.
func (e *imageEncoder) bytes(pixels []byte) ([]byte, error) {
	e.fill(pixels)
	e.file.Reset()
	if err := e.encode(&e.file, e.picture); err != nil {
		return nil, err
	}
	spellOutPalette(e.file.Bytes())
	return e.file.Bytes(), nil
}

// spellOutPalette makes an 8-bit BMP's header as Hamamatsu's own files have it,
// for simple readers: the colours are counted, and their reserved bytes are 0.
func spellOutPalette(file []byte) {
	const depthAt, usedAt, importantAt, paletteAt, colours = 28, 46, 50, 54, 256
	if !bytes.HasPrefix(file, []byte("BM")) || file[depthAt] != 8 {
		return
	}
	binary.LittleEndian.PutUint32(file[usedAt:], colours)
	binary.LittleEndian.PutUint32(file[importantAt:], colours)
	for i := range colours {
		file[paletteAt+4*i+3] = 0
	}
}

type oneBuffer struct{ buffer *png.EncoderBuffer }

func (o *oneBuffer) Get() *png.EncoderBuffer       { return o.buffer }
func (o *oneBuffer) Put(buffer *png.EncoderBuffer) { o.buffer = buffer }

func newImages(r Request, s *source) (sink, error) {
	encoder, err := newImageEncoder(r, s)
	if err != nil {
		return nil, err
	}
	if err := checkImageSpace(r, s, encoder); err != nil {
		return nil, err
	}
	if !r.isFolder() {
		file, err := safefile.Create(r.Path)
		return &singleImage{file, encoder}, err
	}
	// Names have one length, in slices too, so that they sort as the frames do.
	const leastDigits = 8
	digits := max(leastDigits, len(strconv.FormatInt(r.Start+r.Frames-1, 10)))
	dir, err := safefile.CreateDir(r.Path)
	return &folder{dir, encoder, fmt.Sprintf("frame_%%0%dd.%s", digits, r.Format)}, err
}

// checkImageSpace judges by the larger of the first and the last image, since
// the first may be a flat, and a sweep's end the stronger.
func checkImageSpace(r Request, s *source, encoder *imageEncoder) error {
	const diskBlock, spread = 4096, 1.1
	largest := 0.0
	for _, number := range []int64{r.Start + r.Frames - 1, r.Start} {
		pixels, err := s.frame(number)
		if err != nil {
			return err
		}
		file, err := encoder.bytes(pixels)
		if err != nil {
			return err
		}
		largest = max(largest, float64(len(file)))
	}
	if r.Format == PNG {
		largest *= spread
	}
	return safefile.CheckSpace(r.Path, float64(r.Frames)*diskBlock*math.Ceil(largest/diskBlock))
}

type singleImage struct {
	*safefile.File
	encoder *imageEncoder
}

func (s *singleImage) write(_ int64, pixels []byte) error {
	data, err := s.encoder.bytes(pixels)
	if err == nil {
		_, err = s.Write(data)
	}
	return err
}

type folder struct {
	*safefile.Dir
	encoder *imageEncoder
	pattern string
}

func (f *folder) write(frame int64, pixels []byte) error {
	data, err := f.encoder.bytes(pixels)
	if err != nil {
		return err
	}
	file, err := os.Create(f.Join(fmt.Sprintf(f.pattern, frame)))
	if err != nil {
		return err
	}
	_, err = file.Write(data)
	return errors.Join(err, file.Sync(), file.Close())
}
