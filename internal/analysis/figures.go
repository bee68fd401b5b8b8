// Package analysis turns the images of a camera in the focus into figures of the
// turbulence. It knows no device and no settings.
//
// A [Square] gives a few cheap [Figures] of each image, and [Running] sums them up
// while a run goes on. The careful measurement comes afterwards: [Locate] finds
// the spot in a run's images, and [View.Measure] holds them against the flats.
package analysis

import (
	"image"
	"strconv"

	"github.com/slmrun/slmrun/internal/sensor"
)

// A Square is the part of an image round the first order.
type Square struct {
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

// Figures measures an image, and allocates nothing. It runs on the caller's goroutine
// alone, so it takes no workers from a run's producer.
func (s Square) Figures(img *sensor.Image) (f Figures) {
	whole := img.Bounds()
	square := squareAbout(s.Center, s.Reach).Intersect(whole)
	if s.Reach == 0 || square.Empty() {
		square = whole
	}
	var total, edge, edgePixels int
	var peak uint16
	for y := square.Min.Y; y < square.Max.Y; y++ {
		for x := square.Min.X; x < square.Max.X; x++ {
			counts := img.At(x, y)
			total, peak = total+int(counts), max(peak, counts)
			if int(counts) >= img.FullScale {
				f.Saturated++
			}
			if y == square.Min.Y || y == square.Max.Y-1 || x == square.Min.X || x == square.Max.X-1 {
				edge, edgePixels = edge+int(counts), edgePixels+1
			}
		}
	}
	f.Black = float64(edge) / float64(edgePixels)
	f.Power, f.Peak = float64(total)-f.Black*float64(square.Dx()*square.Dy()), float64(peak)-f.Black
	if s.Center.In(whole) {
		f.OnAxis = float64(img.At(s.Center.X, s.Center.Y)) - f.Black
	}
	threshold := f.Black + f.Peak/10
	at, radius := sensor.Centroid(square, func(x, y int) float64 { return float64(img.At(x, y)) - threshold })
	f.Column, f.Row, f.Radius = at.X, at.Y, radius
	return f
}
