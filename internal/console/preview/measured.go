package preview

import (
	"cmp"
	"image"
	"math"
	"slices"

	"github.com/slmrun/slmrun/internal/analysis"
	"github.com/slmrun/slmrun/internal/run"
)

// A Measured describes the picture of the camera's latest image.
type Measured struct {
	Frame      int64   `json:"frame"`
	ExposureMS float64 `json:"exposure_ms"`
	// Peak is the brightest count in the picture, whose side is SidePx of the camera's pixels.
	Peak      int              `json:"peak"`
	FullScale int              `json:"full_scale"`
	SidePx    int              `json:"side_px"`
	Running   analysis.Summary `json:"running"`
}

// paintMeasured draws the root of the light round the first order, as the predicted far
// field is drawn, or of the whole image if it is not known where that falls.
func (p *painter) paintMeasured(latest run.CameraImage) (*image.Paletted, *Measured) {
	img := latest.Image
	whole := img.Bounds()
	center, reach := whole.Max.Div(2), max(img.Width, img.Height)/2
	if beam := latest.Beam; beam != nil {
		const leastReachPx = 16
		figures := beam.Figures(img)
		off := math.Hypot(figures.Column-float64(beam.Center.X), figures.Row-float64(beam.Center.Y))
		p.measuredReach = rescale(p.measuredReach, off+3*figures.Radius, leastReachPx)
		center, reach = beam.Center, min(int(p.measuredReach), cmp.Or(beam.Reach, reach))
	}
	// Each pixel of the picture takes the brightest of the camera's, so that no spot is lost.
	side := 2*reach + 1
	bin := (side + farFieldSide - 1) / farFieldSide
	n, corner := (side+bin-1)/bin, center.Sub(image.Pt(reach, reach))
	counts, least := make([]int, n*n), math.MaxInt
	square := image.Rect(0, 0, side, side).Add(corner).Intersect(whole)
	for y := square.Min.Y; y < square.Max.Y; y++ {
		for x := square.Min.X; x < square.Max.X; x++ {
			i := (y-corner.Y)/bin*n + (x-corner.X)/bin
			counts[i], least = max(counts[i], int(img.At(x, y))), min(least, int(img.At(x, y)))
		}
	}
	peak := slices.Max(counts)
	picture := image.NewPaletted(image.Rect(0, 0, n, n), farFieldColours)
	for i, count := range counts {
		if count > least {
			picture.Pix[i] = uint8(255*math.Sqrt(float64(count-least)/float64(peak-least)) + 0.5)
		}
	}
	return picture, &Measured{latest.Frame, 1e3 * img.Exposure.Seconds(), peak, img.FullScale, n * bin, latest.Running}
}
