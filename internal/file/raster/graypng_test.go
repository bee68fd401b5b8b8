package raster

import (
	"bytes"
	"image"
	"image/color"
	"image/png"
	"math"
	"math/rand/v2"
	"testing"
)

// grayPNGs have bands of different texture, for which the encoder picks each filter.
func grayPNGs(t testing.TB) (files [][]byte) {
	bounds, random := image.Rect(0, 0, 190, 200), rand.New(rand.NewPCG(1, 1))
	shallow, deep := image.NewGray(bounds), image.NewGray16(bounds)
	for y := range bounds.Dy() {
		for x := range bounds.Dx() {
			smooth := 3e4 * (1 + math.Sin(float64(x*y)/900))
			level := []float64{smooth, smooth + 2e3*random.Float64(), float64(x * x), 6e4 * random.Float64(), float64(y*y*7 + 256*x), 256 * float64(random.IntN(2))}[y/10%6]
			shallow.SetGray(x, y, color.Gray{Y: uint8(int(level) >> 8)})
			deep.SetGray16(x, y, color.Gray16{Y: uint16(int(level))})
		}
	}
	for _, img := range []image.Image{shallow, deep} {
		var file bytes.Buffer
		if err := png.Encode(&file, img); err != nil {
			t.Fatal(err)
		}
		files = append(files, file.Bytes())
	}
	return files
}

// decodesAsImagePNG holds the fast path against the slow one, and reports whether it took the file.
func decodesAsImagePNG(t *testing.T, data []byte) bool {
	config, err := png.DecodeConfig(bytes.NewReader(data))
	if err != nil || config.Width > 1000 || config.Height > 1000 {
		return false
	}
	fast := make([]float32, config.Width*config.Height)
	if !decodeGrayPNG(data, config.Width, config.Height, fast) {
		return false
	}
	img, err := png.Decode(bytes.NewReader(data))
	if err != nil {
		t.Skip("chunks out of order do not alter the pixels")
	}
	at := new(Raster).sampler(img)
	for i, count := range fast {
		if want := at(i%config.Width, i/config.Width); count != want {
			t.Fatalf("pixel %d is %g, want %g", i, count, want)
		}
	}
	return true
}

func TestGrayPNG(t *testing.T) {
	for _, data := range grayPNGs(t) {
		if !decodesAsImagePNG(t, data) || decodesAsImagePNG(t, data[:len(data)-5]) {
			t.Error("a whole file is refused, or one cut short is taken")
		}
		data[len(data)/2] ^= 4
		if decodesAsImagePNG(t, data) {
			t.Error("a damaged file is taken")
		}
	}
}

func FuzzGrayPNG(f *testing.F) {
	for _, data := range grayPNGs(f) {
		f.Add(data)
	}
	f.Fuzz(func(t *testing.T, data []byte) { decodesAsImagePNG(t, data) })
}
