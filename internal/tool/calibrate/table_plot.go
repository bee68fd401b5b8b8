package calibrate

import (
	"fmt"
	"image/color"
	"io"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/spatial/r2"

	"github.com/slmrun/slmrun/internal/analysis/wavefront"
	"github.com/slmrun/slmrun/internal/file/chart"
	"github.com/slmrun/slmrun/internal/physics/disc"
	"github.com/slmrun/slmrun/internal/physics/zernike"
	"github.com/slmrun/slmrun/internal/sensor"
)

func (s *session) plot(name string, columns int, charts ...*chart.Chart) error {
	return s.folder.write(name, func(w io.Writer) error { return chart.Write(w, name, columns, charts...) })
}

// rooted returns the roots of values as shares of a top value, which shows faint light.
func rooted(values []float64, top float64) []float64 {
	roots := make([]float64, len(values))
	for i, v := range values {
		roots[i] = math.Sqrt(max(v/top, 0))
	}
	return roots
}

// sensorChart draws the root of an image's counts above black, up to its peak.
func sensorChart(title string, img *sensor.Patch, black float64) *chart.Chart {
	const widest = 300 // values, so that a small spot stays visible
	n := (max(img.Rect.Dx(), img.Rect.Dy()) + widest - 1) / widest
	binned := img.Binned(n)
	values := make([]float64, len(binned.Pix))
	for i, counts := range binned.Pix {
		values[i] = float64(counts) - black*float64(n*n)
	}
	c := chart.New(title, "column", "row")
	left, top := float64(img.Rect.Min.X)-0.5, float64(img.Rect.Min.Y)-0.5
	c.Picture(chart.Picture{
		Values: rooted(values, max(slices.Max(values), 1)), Columns: binned.Rect.Dx(),
		Left: left, Right: left + float64(n*binned.Rect.Dx()), Top: top, Bottom: top + float64(n*binned.Rect.Dy()),
	})
	return c
}

// plotCamera draws the carrier's image, and the gratings' spots beside the fitted map.
func (s *session) plotCamera(img *sensor.Patch, sightings []sensor.Sighting) error {
	seen := sensorChart("The carrier's orders (root of the light)", img, s.black)
	places := chart.New(fmt.Sprintf("Spots of gratings, %.2f px to λ/D", s.resolution()), "column", "row")
	places.X.Min, places.X.Max, places.Y.Min, places.Y.Max, places.Y.Scale = seen.X.Min, seen.X.Max, seen.Y.Min, seen.Y.Max, seen.Y.Scale
	length := r2.Norm(s.carrier) / 2
	for i, axis := range []r2.Vec{{X: length}, {Y: length}} {
		from, to := s.places.Origin, s.places.At(axis)
		draw := []func(string, color.Color, []float64, []float64){places.Line, places.Dashed}[i]
		draw([]string{"along a row", "down a column"}[i], chart.Gray, []float64{from.X, to.X}, []float64{from.Y, to.Y})
	}
	var columns, rows []float64
	for _, sighting := range sightings {
		columns, rows = append(columns, sighting.At.X), append(rows, sighting.At.Y)
	}
	places.Points("seen", chart.Blue, columns, rows, nil)
	first := s.places.At(s.carrier)
	places.Points("carrier", chart.Red, []float64{first.X}, []float64{first.Y}, nil)
	return s.plot("camera.png", 2, seen, places)
}

func (s *session) plotSettling(samples []sample, wait time.Duration) error {
	c := chart.New(fmt.Sprintf("Settling: a run will wait %.0f ms", milliseconds(wait)), "time since the frame was shown, ms", "share of the step in the light")
	var delays []float64
	var reached [2][]float64
	for _, taken := range samples {
		if taken.delay <= max(3*wait/2, 10*time.Millisecond) {
			delays = append(delays, milliseconds(taken.delay))
			reached[0], reached[1] = append(reached[0], taken.reached[0]), append(reached[1], taken.reached[1])
		}
	}
	c.Points("order appears", chart.Blue, delays, reached[1], nil)
	c.Points("order vanishes", chart.Red, delays, reached[0], nil)
	c.Dashed("", chart.Gray, []float64{milliseconds(wait), milliseconds(wait)}, []float64{0, 1})
	c.Y.Max += 0.25 // room for the legend
	return s.plot("settle.png", 1, c)
}

// apertureChart draws values on side² points of the aperture, at their place on the panel.
func (s *session) apertureChart(title string, values []float64, side int, signed bool) *chart.Chart {
	laid := make([]float64, side*side)
	for i := range laid {
		x, y := i%side, i/side
		if from, to := disc.Chord(side, y); x < from || x >= to {
			laid[i] = math.NaN()
			continue
		}
		if s.layout.FlipX {
			x = side - 1 - x
		}
		if s.layout.FlipY {
			y = side - 1 - y
		}
		laid[i] = values[y*side+x]
	}
	c, a := chart.New(title, "column of the panel", "row"), s.layout.Aperture
	c.Picture(chart.Picture{
		Values: laid, Columns: side, Signed: signed,
		Left: float64(a.Min.X) - 0.5, Right: float64(a.Max.X) - 0.5, Top: float64(a.Min.Y) - 0.5, Bottom: float64(a.Max.Y) - 0.5,
	})
	return c
}

// plotWavefront draws the fitted field, and one pattern's image beside its prediction.
func (s *session) plotWavefront(fit *wavefront.Fit) error {
	const side = 128
	correction, phase, light := make([]float32, side*side), make([]float64, side*side), make([]float64, side*side)
	zernike.NewBasis(side, len(fit.Field.Phase)).Add(correction, fit.Field.Correction())
	for y := range side {
		from, to := disc.Chord(side, y)
		for x := from; x < to; x++ {
			phase[y*side+x] = -float64(correction[y*side+x])
			light[y*side+x] = math.Pow(fit.Field.Amplitude(disc.Coordinate(side, x), disc.Coordinate(side, y)), 2)
		}
	}
	most := max(floats.Norm(phase, math.Inf(1)), 0.1)
	floats.Scale(1/most, phase)
	floats.Scale(1/floats.Max(light), light)
	charts := []*chart.Chart{
		s.apertureChart(fmt.Sprintf("Aberration, %.2f rad rms; red is %.1f rad", fit.Field.Aberration(), most), phase, side, true),
		s.apertureChart("Intensity; white is the greatest", light, side, false),
	}
	measured, predicted, points := fit.Images()
	for i, values := range [][]float64{measured, predicted} {
		c, reach := chart.New([]string{"A pattern's image (root of the light)", "The fit's prediction of it"}[i], "λ/D", "λ/D"), float64(points)/4
		c.Picture(chart.Picture{Values: rooted(values, slices.Max(measured)), Columns: points, Left: -reach, Right: reach, Top: -reach, Bottom: reach})
		charts = append(charts, c)
	}
	return s.plot("wavefront.png", 2, charts...)
}

func (s *session) plotCheck(before, after focus) error {
	const reach = 10 // λ/D
	var charts []*chart.Chart
	for i, f := range []focus{before, after} {
		middle := sensor.NewPatch(sensor.Around(f.view.Map.Origin, reach*s.resolution()).Intersect(f.img.Rect)).Add(1, f.img)
		charts = append(charts, sensorChart(fmt.Sprintf("%s: Strehl ratio %.2f (root of the light)", []string{"Before", "After"}[i], f.strehl), middle, 0))
	}
	return s.plot("check.png", 2, charts...)
}
