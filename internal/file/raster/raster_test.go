package raster

import (
	"bytes"
	"encoding/binary"
	"image"
	"image/color"
	"image/png"
	"io"
	"slices"
	"strings"
	"testing"

	"golang.org/x/image/bmp"
	"golang.org/x/image/tiff"

	"github.com/slmrun/slmrun/internal/file/npy"
)

func anySize(_, _ int) error { return nil }

// samples holds the rows 1 2 3 and 4 5 200 in each format.
func samples(t testing.TB) map[string][]byte {
	pix, bounds := []uint8{1, 2, 3, 4, 5, 200}, image.Rect(0, 0, 3, 2)
	gray, deep, rgb := &image.Gray{Pix: pix, Stride: 3, Rect: bounds}, image.NewGray16(bounds), image.NewRGBA(bounds)
	for i, v := range pix {
		deep.SetGray16(i%3, i/3, color.Gray16{Y: uint16(v)})
		rgb.Set(i%3, i/3, color.Gray{Y: v})
	}
	files := map[string][]byte{"plain.txt": []byte("1 2 3\n4 5 200\n"), "santec.csv": []byte("Y/X,0,1,2\r\n0,1,2,3\r\n1,4,5,200\r\n")}
	for name, write := range map[string]func(io.Writer) error{
		"gray.png":  func(w io.Writer) error { return png.Encode(w, gray) },
		"deep.png":  func(w io.Writer) error { return png.Encode(w, deep) },
		"gray.BMP":  func(w io.Writer) error { return bmp.Encode(w, gray) },
		"rgb.bmp":   func(w io.Writer) error { return bmp.Encode(w, rgb) },
		"deep.tif":  func(w io.Writer) error { return tiff.Encode(w, deep, nil) },
		"array.npy": func(w io.Writer) error { return npy.Write(w, pix, 2, 3) },
	} {
		var file bytes.Buffer
		if err := write(&file); err != nil {
			t.Fatal(err)
		}
		files[name] = file.Bytes()
	}
	return files
}

func TestEveryFormatGivesTheSameCounts(t *testing.T) {
	for name, data := range samples(t) {
		r, err := Decode(name, data, anySize)
		if err != nil || r.Width != 3 || r.Coloured || !slices.Equal(r.Values, []float32{1, 2, 3, 4, 5, 200}) {
			t.Errorf("%s: %+v, %v", name, r, err)
		}
	}
}

func TestAHugeImageIsRefusedFromItsHeader(t *testing.T) {
	data := samples(t)["rgb.bmp"]
	binary.LittleEndian.PutUint32(data[18:], 20000) // width
	binary.LittleEndian.PutUint32(data[22:], 20000) // height
	if _, err := Decode("huge.bmp", data, anySize); err == nil || !strings.Contains(err.Error(), "20000×20000 pixels; the limit") {
		t.Errorf("got %v", err)
	}
}

func FuzzDecode(f *testing.F) {
	for name, data := range samples(f) {
		f.Add(IsImageName(name), data)
	}
	small := func(w, h int) error {
		if w*h > 1<<12 {
			return io.ErrShortBuffer
		}
		return nil
	}
	f.Fuzz(func(t *testing.T, isImage bool, data []byte) {
		if r, err := Decode(map[bool]string{true: "a.png", false: "a.csv"}[isImage], data, small); err == nil && len(r.Values) != r.Width*r.Height {
			t.Errorf("%+v", r)
		}
	})
}
