package sensor

import (
	"errors"
	"image"
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r2"
)

// A Map says where light falls on a sensor: that of the frequency f, in cycles a panel
// pixel, at Origin + f.X·Along + f.Y·Down.
type Map struct{ Origin, Along, Down r2.Vec }

// At returns the place of a frequency.
func (m Map) At(f r2.Vec) r2.Vec {
	return r2.Add(m.Origin, r2.Add(r2.Scale(f.X, m.Along), r2.Scale(f.Y, m.Down)))
}

// Frequency is the inverse of At.
func (m Map) Frequency(at r2.Vec) r2.Vec {
	offset, area := r2.Sub(at, m.Origin), r2.Cross(m.Along, m.Down)
	return r2.Vec{X: r2.Cross(offset, m.Down) / area, Y: r2.Cross(m.Along, offset) / area}
}

// Scale returns the pixels for one cycle a panel pixel. Divided by an aperture's
// diameter in pixels, it is the pixels to λ/D.
func (m Map) Scale() float64 { return math.Sqrt(math.Abs(r2.Cross(m.Along, m.Down))) }

// Mirrored reports whether the image's columns are reversed.
func (m Map) Mirrored() bool { return r2.Cross(m.Along, m.Down) < 0 }

// RotationDeg returns the angle by which the image is turned, from higher columns
// toward higher rows, before any mirroring.
func (m Map) RotationDeg() float64 {
	hand := math.Copysign(1, r2.Cross(m.Along, m.Down))
	return math.Atan2(m.Along.Y-hand*m.Down.X, hand*m.Along.X+m.Down.Y) * 180 / math.Pi
}

// Distortion is 0 for axes that are equally long and at right angles, and else about
// the share by which the scale differs between two directions.
func (m Map) Distortion() float64 {
	return math.Hypot(r2.Norm2(m.Along)-r2.Norm2(m.Down), 2*r2.Dot(m.Along, m.Down)) / (2 * m.Scale() * m.Scale())
}

// Margin returns how far, in pixels, the light of a frequency is from the nearest edge
// of a sensor. It is negative outside.
func (m Map) Margin(f r2.Vec, sensor image.Rectangle) float64 {
	at := m.At(f)
	return min(at.X-float64(sensor.Min.X), float64(sensor.Max.X-1)-at.X, at.Y-float64(sensor.Min.Y), float64(sensor.Max.Y-1)-at.Y)
}

// A Sighting is where the first order of a grating was seen.
type Sighting struct{ Frequency, At r2.Vec }

// FitMap returns the map that is nearest to three or more sightings, and the rms
// distance in pixels by which it misses them.
func FitMap(sightings []Sighting) (m Map, miss float64, err error) {
	n := len(sightings)
	if n < 3 {
		return m, 0, errors.New("fewer than three gratings gave a spot")
	}
	terms, places := mat.NewDense(n, 3, nil), mat.NewDense(n, 2, nil)
	for i, s := range sightings {
		terms.SetRow(i, []float64{1, s.Frequency.X, s.Frequency.Y})
		places.SetRow(i, []float64{s.At.X, s.At.Y})
	}
	var solution mat.Dense
	if err := solution.Solve(terms, places); err != nil {
		return m, 0, errors.New("the gratings that gave a spot lie on one line")
	}
	row := func(i int) r2.Vec { return r2.Vec{X: solution.At(i, 0), Y: solution.At(i, 1)} }
	m = Map{row(0), row(1), row(2)}
	for _, s := range sightings {
		miss += r2.Norm2(r2.Sub(m.At(s.Frequency), s.At)) / float64(n)
	}
	return m, math.Sqrt(miss), nil
}

// Frequency returns that of a grating, in cycles a panel pixel. A period of 0 is no grating.
func Frequency(periodPx, angleDeg float64) r2.Vec {
	if periodPx == 0 {
		return r2.Vec{}
	}
	sin, cos := math.Sincos(angleDeg * math.Pi / 180)
	return r2.Vec{X: cos / periodPx, Y: sin / periodPx}
}

// Within returns the map in the columns and rows of an image that has an origin on the sensor.
func (m Map) Within(origin image.Point) Map {
	m.Origin = r2.Sub(m.Origin, r2.Vec{X: float64(origin.X), Y: float64(origin.Y)})
	return m
}

// Nearest returns the pixel in which a place lies.
func Nearest(at r2.Vec) image.Point { return image.Pt(int(math.Round(at.X)), int(math.Round(at.Y))) }
