// Package analysis turns the images of a camera in the focus into figures of the
// turbulence. It knows no device and no settings.
//
// A [Meter] gives a few cheap [Figures] of each image, and [Running] sums them up
// while a run goes on. The careful measurement comes afterwards: [Locate] finds
// the spot in a run's images, and [View.Measure] holds them against the flats.
package analysis

import (
	"image"
	"math"
	"strconv"

	"github.com/slmrun/slmrun/wrap"
)

// A Meter takes the figures of a square round the first order. It runs on the
// caller's goroutine alone, so it takes no workers from a run's producer.
type Meter struct {
	// Center is the pixel on which a flat's first order peaks.
	Center image.Point
	// Reach, in pixels, is half the square's side. It should stop well short of
	// the zero order; 0 takes the whole image.
	Reach int
}

// Figures describe one image. Light is in counts above the black level.
type Figures struct {
	// Black is the mean of the square's edge.
	Black float64
	// Power is the sum over the square, Peak its brightest pixel, and OnAxis the one at Center.
	Power, Peak, OnAxis float64
	// Column and Row are the centroid, and Radius the rms distance from it, of the
	// light above a tenth of the peak.
	Column, Row, Radius float64
	// Saturated counts the square's pixels at full scale.
	Saturated int
}

// FigureColumns names the cells that [Figures.AppendCSV] writes.
const FigureColumns = "black,power,peak,on_axis,column,row,radius_px,saturated"

// AppendCSV appends the figures, with commas between them.
func (f Figures) AppendCSV(dst []byte) []byte {
	for _, v := range [...]float64{f.Black, f.Power, f.Peak, f.OnAxis, f.Column, f.Row, f.Radius} {
		dst = append(strconv.AppendFloat(dst, v, 'g', 7, 64), ',')
	}
	return strconv.AppendInt(dst, int64(f.Saturated), 10)
}

// Figures measures an image, and allocates nothing.
func (m Meter) Figures(img *wrap.Frame) (f Figures) {
	whole := image.Rect(0, 0, img.Width, img.Height)
	square := squareAbout(m.Center, m.Reach).Intersect(whole)
	if m.Reach == 0 || square.Empty() {
		square = whole
	}
	var total, edge, edgePixels int
	var peak uint16
	for y := square.Min.Y; y < square.Max.Y; y++ {
		for x := square.Min.X; x < square.Max.X; x++ {
			counts := img.At(x, y)
			total, peak = total+int(counts), max(peak, counts)
			if int(counts) >= 1<<img.Bits-1 {
				f.Saturated++
			}
			if y == square.Min.Y || y == square.Max.Y-1 || x == square.Min.X || x == square.Max.X-1 {
				edge, edgePixels = edge+int(counts), edgePixels+1
			}
		}
	}
	f.Black = float64(edge) / float64(edgePixels)
	f.Power, f.Peak = float64(total)-f.Black*float64(square.Dx()*square.Dy()), float64(peak)-f.Black
	if m.Center.In(whole) {
		f.OnAxis = float64(img.At(m.Center.X, m.Center.Y)) - f.Black
	}
	threshold := f.Black + f.Peak/10
	f.Column, f.Row, f.Radius = centroid(square, func(x, y int) float64 { return float64(img.At(x, y)) - threshold })
	return f
}

// centroid returns the mean place of the light that is positive, and its rms
// distance from there. Without any it returns the square's middle.
func centroid(square image.Rectangle, light func(x, y int) float64) (column, row, radius float64) {
	var sum, sumX, sumY, sumSquares float64
	for y := square.Min.Y; y < square.Max.Y; y++ {
		for x := square.Min.X; x < square.Max.X; x++ {
			if w := light(x, y); w > 0 {
				sum, sumX, sumY, sumSquares = sum+w, sumX+w*float64(x), sumY+w*float64(y), sumSquares+w*float64(x*x+y*y)
			}
		}
	}
	if sum == 0 {
		return float64(square.Min.X+square.Max.X-1) / 2, float64(square.Min.Y+square.Max.Y-1) / 2, 0
	}
	column, row = sumX/sum, sumY/sum
	return column, row, math.Sqrt(max(sumSquares/sum-column*column-row*row, 0))
}
