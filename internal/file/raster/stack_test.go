package raster

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"image"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/slmrun/slmrun/internal/file/array"
	"github.com/slmrun/slmrun/internal/file/fits"
	"github.com/slmrun/slmrun/internal/file/mat"
	"github.com/slmrun/slmrun/internal/file/npy"
	"github.com/slmrun/slmrun/internal/file/tiff"
)

func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func npyFile(t testing.TB, values []float32, shape ...int) []byte {
	var file bytes.Buffer
	check(t, npy.Write(&file, values, shape...))
	return file.Bytes()
}

// hollow is a file of zeros, but for some pieces.
type hollow map[int64][]byte

func (h hollow) ReadAt(p []byte, offset int64) (int, error) {
	clear(p)
	for at, piece := range h {
		if at < offset+int64(len(p)) && at+int64(len(piece)) > offset {
			copy(p[max(at-offset, 0):], piece[max(offset-at, 0):])
		}
	}
	return len(p), nil
}

func TestAFrameOfAHugeStackTakesLittleMemory(t *testing.T) {
	const side, frameBytes = 2048, 4 * 2048 * 2048
	float := array.Type{Kind: array.Float, Bytes: 4}
	seven := binary.LittleEndian.AppendUint32(nil, math.Float32bits(7))
	packed := func(header, last []byte, frames int64) (hollow, int64) {
		size := int64(len(header)) + frames*frameBytes
		return hollow{0: header, size - 4: last}, size
	}
	for name, lay := range map[string]func() (hollow, int64){
		"npy": func() (hollow, int64) { return packed(npy.Header[float32](1280, side, side), seven, 1280) },
		"fits": func() (hollow, int64) {
			return packed(fits.NewHeader(fits.Float32, 1280, side, side).Bytes(), []byte{seven[3], seven[2], 0, 0}, 1280)
		},
		"mat": func() (hollow, int64) {
			header, _, err := mat.Envelope("frames", "a test", float, side, side, 127)
			check(t, err)
			return packed(header, seven, 127)
		},
		"tif": func() (hollow, int64) {
			layout, file, size := tiff.Layout{Pages: 300, Width: side, Height: side, Channels: 1, Element: float}, hollow{}, int64(0)
			for k := range layout.Pages {
				file[size] = layout.AppendPreface(nil, k)
				size += int64(len(file[size])) + frameBytes
			}
			file[size-4] = seven
			return file, size
		},
	} {
		file, size := lay()
		frame := make([]float32, side*side)
		var before, after runtime.MemStats
		runtime.ReadMemStats(&before)
		s, err := open(name, file, size, false)
		check(t, err)
		check(t, s.Read(s.Frames-1, frame))
		runtime.ReadMemStats(&after)
		if spent := after.TotalAlloc - before.TotalAlloc; frame[len(frame)-1] != 7 || spent > frameBytes/8 {
			t.Errorf("%s of %d bytes ends in %g, and took %d bytes", name, size, frame[len(frame)-1], spent)
		}
	}
}

func TestAFolderIsAStackInTheOrderOfItsNumbers(t *testing.T) {
	folder := t.TempDir()
	save := func(name string, data []byte) { check(t, os.WriteFile(filepath.Join(folder, name), data, 0o666)) }
	for _, n := range []float32{10, 9, 100} {
		save(fmt.Sprint("img", n, ".npy"), npyFile(t, []float32{n, 0, 0, 0}, 2, 2))
	}
	save("._img1.npy", nil)
	save("notes.txt", nil)
	save("img101.npy", npyFile(t, make([]float32, 6), 2, 3))
	save("img102.npy", nil)
	s, err := OpenStack(folder)
	check(t, err)
	for k, want := range []float32{9, 10, 100} {
		if r, err := s.Frame(k); err != nil || r.Values[0] != want {
			t.Errorf("frame %d: %v, %v", k, r, err)
		}
	}
	for k, want := range map[int]string{3: "img101.npy: it is 3×2 px", 4: "img102.npy: the file is cut short", 5: "holds 5 images"} {
		if _, err := s.Frame(k); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
	check(t, s.Close())
}

func TestOnlyAWindowLetsNaNPass(t *testing.T) {
	s, err := DecodeStack("a.npy", npyFile(t, []float32{0, 0, 0, 0, 1, 2, float32(math.NaN()), 4}, 2, 2, 2))
	check(t, err)
	frame := make([]float32, 4)
	check(t, s.ReadWindow(1, image.Rect(0, 0, 2, 2), frame))
	if err := s.Read(1, frame); err == nil || !strings.Contains(err.Error(), "a.npy, image 2: the value at row 1, column 0 is NaN") {
		t.Errorf("got %v", err)
	}
}

func TestFramesAlongTheOtherEnd(t *testing.T) {
	s, err := DecodeStack("a.npy", npyFile(t, []float32{1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12}, 2, 2, 3))
	check(t, err)
	s.PreferSquare()
	if r, err := s.Frame(2); err != nil || s.Frames != 3 || !slices.Equal(r.Values, []float32{3, 6, 9, 12}) {
		t.Errorf("%v, %v", r, err)
	}
}

func TestOneFrameIsAnImageAndAVectorIsNoStack(t *testing.T) {
	six := []float32{1, 2, 3, 4, 5, 6}
	if r, err := Decode("a.npy", npyFile(t, six, 1, 2, 3), nil); err != nil || r.Width != 3 || !slices.Equal(r.Values, six) {
		t.Errorf("%v, %v", r, err)
	}
	if _, err := Decode("a.npy", npyFile(t, make([]float32, 8), 2, 2, 2), nil); err == nil || !strings.Contains(err.Error(), "holds 2 images") {
		t.Errorf("got %v", err)
	}
	for _, data := range [][]byte{npyFile(t, six, 6), []byte("0,1\n2,3\n")} {
		if _, err := DecodeStack("a", data); !errors.Is(err, ErrNoImages) {
			t.Errorf("got %v", err)
		}
	}
}

func BenchmarkRead(b *testing.B) {
	const side = 1024
	header, _, _ := mat.Envelope("frames", "a test", array.Type{Kind: array.Float, Bytes: 4}, side, side)
	layout := tiff.Layout{Pages: 1, Width: side, Height: side, Channels: 1, Element: array.Type{Kind: array.Float, Bytes: 4}}
	for name, header := range map[string][]byte{"npy": npy.Header[float32](side, side), "mat": header, "tif": layout.AppendPreface(nil, 0)} {
		s, err := DecodeStack(name, append(header, make([]byte, 4*side*side)...))
		check(b, err)
		frame := make([]float32, side*side)
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				check(b, s.Read(0, frame))
			}
		})
	}
}
