package record

import (
	"bytes"
	"image"
	"image/png"
	"math"
	"path/filepath"

	"github.com/slmrun/slmrun/internal/file/safefile"
	"github.com/slmrun/slmrun/wrap"
)

// PictureName, in a run folder, shows the camera's last image to a person. The
// images themselves keep the camera's counts, which a viewer shows as nearly black.
const PictureName = "camera-picture.png"

// WritePicture stores an image with its median black and its peak white, on a
// square-root scale that brings out the halo. It returns the file's path.
func WritePicture(dir string, img *wrap.Frame) (string, error) {
	counts, peak := make([]int, 1<<16), 0
	for i := range img.Width * img.Height {
		level := int(img.At(i%img.Width, i/img.Width))
		counts[level]++
		peak = max(peak, level)
	}
	median := 0
	for below := counts[0]; 2*below < img.Width*img.Height; below += counts[median] {
		median++
	}
	picture := image.NewGray(image.Rect(0, 0, img.Width, img.Height))
	for i := range picture.Pix {
		if above := int(img.At(i%img.Width, i/img.Width)) - median; above > 0 {
			picture.Pix[i] = uint8(math.Round(255 * math.Sqrt(float64(above)/float64(peak-median))))
		}
	}
	var file bytes.Buffer
	if err := (&png.Encoder{CompressionLevel: png.BestSpeed}).Encode(&file, picture); err != nil {
		return "", err
	}
	path := filepath.Join(dir, PictureName)
	return path, safefile.Replace(path, file.Bytes())
}
