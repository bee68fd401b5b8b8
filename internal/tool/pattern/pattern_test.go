package pattern

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/slmrun/slmrun/internal/file/npy"
	"github.com/slmrun/slmrun/wrap"
)

// panel is 8×8 px and reaches 2π at gray 200.
func panel(t *testing.T, bits int) wrap.Config {
	lut, err := wrap.Linear(bits, 200)
	if err != nil {
		t.Fatal(err)
	}
	whole := image.Rect(0, 0, 8, 8)
	return wrap.Config{Width: 8, Height: 8, LUT: lut, Region: whole, Aperture: whole}
}

func line(f *wrap.Frame, from, step image.Point) (grays []uint16) {
	for p := from; p.X < f.Width && p.Y < f.Height; p = p.Add(step) {
		grays = append(grays, f.At(p.X, p.Y))
	}
	return grays
}

var right, down = image.Pt(1, 0), image.Pt(0, 1)

func TestKinds(t *testing.T) {
	for _, c := range []struct {
		name       string
		bits       int
		options    Options
		from, step image.Point
		want       []uint16
	}{
		{"flat", 8, Options{Gray: Unset, PeriodPx: 4}, down, right, []uint16{0, 0, 0, 0, 0, 0, 0, 0}},
		{"flat", 10, Options{Gray: 1023, PeriodPx: 4}, image.Pt(6, 0), right, []uint16{1023, 1023}},
		{"grating", 8, Options{Gray: Unset, PeriodPx: 4}, down, right, []uint16{0, 0, 100, 100, 0, 0, 100, 100}},
		{"grating", 8, Options{Gray: 7, PeriodPx: 2, AngleDeg: 90}, right, down, []uint16{0, 7, 0, 7, 0, 7, 0, 7}},
		{"checkerboard", 8, Options{Gray: 9, PeriodPx: 4}, image.Pt(0, 2), right, []uint16{9, 9, 0, 0, 9, 9, 0, 0}},
		{"ramp", 8, Options{PeriodPx: 4}, down, right, []uint16{16, 48, 80, 112, 144, 176, 208, 240}},
		{"ramp", 10, Options{PeriodPx: 4, AngleDeg: 180}, image.Pt(6, 0), right, []uint16{192, 64}},
		{"bits", 8, Options{Bit: Unset, PeriodPx: 2}, right, down, []uint16{1, 2, 4, 8, 16, 32, 64, 128}},
		{"bits", 10, Options{Bit: 9, PeriodPx: 4}, down, right, []uint16{0, 0, 512, 512, 0, 0, 512, 512}},
		{"blaze", 8, Options{PeriodPx: 4}, image.Point{}, right, []uint16{25, 75, 125, 175, 25, 75, 125, 175}},
	} {
		frame := wrap.NewFrame(8, 8, c.bits)
		if err := Draw(frame, c.name, c.options, panel(t, c.bits)); err != nil {
			t.Fatal(err)
		}
		if got := line(frame, c.from, c.step); !slices.Equal(got, c.want) {
			t.Errorf("%s %+v: %v, want %v", c.name, c.options, got, c.want)
		}
	}
}

func TestFilesAreCentredAndNeverAltered(t *testing.T) {
	pngOf := func(img image.Image) []byte {
		var file bytes.Buffer
		if err := png.Encode(&file, img); err != nil {
			t.Fatal(err)
		}
		return file.Bytes()
	}
	var radians bytes.Buffer
	if err := npy.Write(&radians, []float32{math.Pi, -math.Pi / 2}, 1, 2); err != nil {
		t.Fatal(err)
	}
	red := image.NewRGBA(image.Rect(0, 0, 1, 1))
	red.Set(0, 0, color.RGBA{R: 255, A: 255})
	for name, c := range map[string]struct {
		data  []byte
		phase bool
		want  []uint16
		fault string
	}{
		"gray.png":   {data: pngOf(&image.Gray{Pix: []byte{255, 3}, Stride: 2, Rect: image.Rect(0, 0, 2, 1)}), want: []uint16{0, 0, 0, 255, 3, 0, 0, 0}},
		"phase.npy":  {data: radians.Bytes(), phase: true, want: []uint16{0, 0, 0, 100, 150, 0, 0, 0}},
		"gray.npy":   {data: radians.Bytes(), fault: "give --phase"},
		"deep.png":   {data: pngOf(&image.Gray16{Pix: []byte{1, 0}, Stride: 2, Rect: image.Rect(0, 0, 1, 1)}), fault: "holds 256 at row 0, column 0"},
		"wide.png":   {data: pngOf(image.NewGray(image.Rect(0, 0, 9, 1))), fault: "is 9×1 px, and the panel has room for 8×8"},
		"colour.png": {data: pngOf(red), fault: "is in colour"},
	} {
		path, frame := filepath.Join(t.TempDir(), name), wrap.NewFrame(8, 8, 8)
		if err := os.WriteFile(path, c.data, 0o666); err != nil {
			t.Fatal(err)
		}
		err := Draw(frame, path, Options{PeriodPx: 2, Phase: c.phase}, panel(t, 8))
		if c.fault != "" {
			if err == nil || !strings.Contains(err.Error(), c.fault) {
				t.Errorf("%s: %v, want %q", name, err, c.fault)
			}
		} else if got := line(frame, image.Pt(0, 3), right); err != nil || !slices.Equal(got, c.want) {
			t.Errorf("%s: %v (%v), want %v", name, got, err, c.want)
		}
	}
}
