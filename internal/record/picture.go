package record

import (
	"bytes"
	"image"
	"image/png"
	"math"
	"path/filepath"
	"slices"

	"github.com/slmrun/slmrun/internal/file/safefile"
	"github.com/slmrun/slmrun/internal/sensor"
)

// PictureName, in a run folder, shows the camera's last image to a person. The
// images themselves keep the camera's counts, which a viewer shows as nearly black.
const PictureName = "camera-picture.png"

// WritePicture stores an image with its median black and its peak white, on a
// square-root scale that brings out the halo. It returns the file's path.
func WritePicture(dir string, img *sensor.Image) (string, error) {
	counts := img.Patch(sensor.Everywhere).Pix
	black, _ := sensor.Background(counts)
	picture, peak := image.NewGray(img.Bounds()), float64(slices.Max(counts))
	for i, count := range counts {
		if above := float64(count) - black; above > 0 {
			picture.Pix[i] = uint8(math.Round(255 * math.Sqrt(above/(peak-black))))
		}
	}
	var file bytes.Buffer
	if err := (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(&file, picture); err != nil {
		return "", err
	}
	path := filepath.Join(dir, PictureName)
	return path, safefile.Replace(path, file.Bytes())
}
