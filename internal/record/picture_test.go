package record

import (
	"slices"
	"testing"

	"github.com/slmrun/slmrun/internal/file/raster"
	"github.com/slmrun/slmrun/internal/sensor"
)

func TestThePictureOfAFaintImageFillsTheScale(t *testing.T) {
	// Over a dark level of 100 counts, two pixels have 25 and 100 more.
	img := &sensor.Image{Width: 3, Height: 2, Bits: 12, Pix: []byte{99, 0, 100, 0, 100, 0, 100, 0, 125, 0, 200, 0}}
	path, err := WritePicture(t.TempDir(), img)
	if err != nil {
		t.Fatal(err)
	}
	if r, err := raster.Read(path, nil); err != nil || r.Bits != 8 || !slices.Equal(r.Values, []float32{0, 0, 0, 0, 128, 255}) {
		t.Errorf("%v, %v", r, err)
	}
}
