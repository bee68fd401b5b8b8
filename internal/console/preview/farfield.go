package preview

import (
	"image"
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/palette/moreland"

	"github.com/slmrun/slmrun/internal/device/virtual"
)

// FarFieldScale describes a picture of the root of the intensity.
type FarFieldScale struct {
	// Peak is that of the brightest colour, where a flat wave gives 1.
	Peak float64 `json:"peak"`
	// Reach is the distance from the axis to each edge, in λ/D.
	Reach   float64  `json:"reach"`
	Colours []string `json:"colours"`
	Error   string   `json:"error"`
}

const (
	farFieldSide = 257 // odd, so that a pixel is on the axis
	leastReach   = 8   // λ/D
	// heldLight is the share of the light that the picture must hold.
	heldLight = 0.9
	// lobes is the half-width of the interpolation kernel, in samples.
	lobes = 3
)

var farFieldColours = func() (colours color.Palette) {
	for _, c := range moreland.BlackBody().Palette(256).Colors() {
		colours = append(colours, color.NRGBAModel.Convert(c))
	}
	return colours
}()

// paint enlarges the middle of the exposure. The intensity is band-limited and
// its root is not, so the root is taken last.
func (c *camera) paint(e *virtual.Exposure) (*image.Paletted, FarFieldScale) {
	c.reach = rescale(c.reach, lightReach(e), leastReach)
	reach := min(c.reach, float64(e.Size/2)/e.Resolution)
	intensity := resample(e, reach*e.Resolution)
	peak := max(slices.Max(intensity), math.SmallestNonzeroFloat32)
	picture := image.NewPaletted(image.Rect(0, 0, farFieldSide, farFieldSide), farFieldColours)
	for i, v := range intensity {
		if v > 0 {
			picture.Pix[i] = uint8(255*math.Sqrt(float64(v/peak)) + 0.5)
		}
	}
	return picture, FarFieldScale{Peak: float64(peak), Reach: reach, Colours: legend(farFieldColours)}
}

// lightReach returns, in λ/D, the half-width of the square that has heldLight.
func lightReach(e *virtual.Exposure) float64 {
	axis, total := e.Size/2, 0.0
	rings := make([]float64, axis+1)
	for y := range e.Size {
		across := max(y-axis, axis-y)
		for x, v := range e.Pix[y*e.Size:][:e.Size] {
			rings[max(across, x-axis, axis-x)] += float64(v)
			total += float64(v)
		}
	}
	ring := 0
	for held := rings[0]; held < heldLight*total && ring < axis; held += rings[ring] {
		ring++
	}
	return float64(ring) / e.Resolution
}

// resample spreads the samples within reach of the axis over the picture, by a
// Lanczos kernel along each axis in turn.
func resample(e *virtual.Exposure, reach float64) []float32 {
	var firsts [farFieldSide]int
	var weights [farFieldSide][2 * lobes]float32
	for i := range farFieldSide {
		at := float64(e.Size/2) + reach*(2*float64(i)/(farFieldSide-1)-1)
		firsts[i] = min(max(int(at)-lobes+1, 0), e.Size-2*lobes)
		for k := range weights[i] {
			weights[i][k] = lanczos(at - float64(firsts[i]+k))
		}
	}
	from, to := firsts[0], firsts[farFieldSide-1]+2*lobes
	out, line := make([]float32, farFieldSide*farFieldSide), make([]float32, to-from)
	for y := range farFieldSide {
		clear(line)
		for k, weight := range weights[y] {
			for x, v := range e.Pix[(firsts[y]+k)*e.Size+from:][:len(line)] {
				line[x] += weight * v
			}
		}
		for x := range farFieldSide {
			var sum float32
			for k, v := range (*[2 * lobes]float32)(line[firsts[x]-from:]) {
				sum += weights[x][k] * v
			}
			out[y*farFieldSide+x] = sum
		}
	}
	return out
}

func lanczos(x float64) float32 {
	x = math.Abs(x)
	switch {
	case x == 0:
		return 1
	case x >= lobes:
		return 0
	}
	x *= math.Pi
	return float32(lobes * math.Sin(x) * math.Sin(x/lobes) / (x * x))
}
