package stats

import (
	"image"
	"math"

	"github.com/slmrun/slmrun/internal/physics/split"
	"github.com/slmrun/slmrun/screens"
)

// Medium is the structure function of a spectrum, quick enough to be asked
// millions of times. It is not for concurrent use.
type Medium struct {
	spectrum screens.Spectrum
	pitch    float64
	logs     map[int]float64 // of D, at radii that are evenly spaced in log r
	octant   [][]float64     // D at the lags of whole pixels that were asked for, or 0
}

// nodesPerFold keeps the interpolation within 1e-6. A power law is exact.
const nodesPerFold = 64

// NewMedium takes the length in metres that a pixel stands for.
func NewMedium(spectrum screens.Spectrum, pitch float64) *Medium {
	return &Medium{spectrum: spectrum, pitch: pitch, logs: map[int]float64{}}
}

// At returns D between points x and y pixels apart.
func (m *Medium) At(x, y float64) float64 {
	if x == 0 && y == 0 {
		return 0
	}
	place := nodesPerFold * math.Log(x*x+y*y) / 2
	below, sum := math.Floor(place), 0.0
	for i, weight := range split.CatmullRom(place - below) {
		node := int(below) + i - 1
		value, known := m.logs[node]
		if !known {
			d := screens.StructureFunction(m.spectrum, m.pitch*math.Exp(float64(node)/nodesPerFold))
			value = math.Log(max(d, math.SmallestNonzeroFloat64))
			m.logs[node] = value
		}
		sum += weight * value
	}
	return math.Exp(sum)
}

// Structure is At on the grid of pixels.
func (m *Medium) Structure(lag image.Point) float64 {
	x, y := max(lag.X, -lag.X), max(lag.Y, -lag.Y)
	long, short := max(x, y), min(x, y)
	if long >= len(m.octant) {
		m.octant = append(m.octant, make([][]float64, long+1-len(m.octant))...)
	}
	if m.octant[long] == nil {
		m.octant[long] = make([]float64, long+1)
	}
	value := &m.octant[long][short]
	if *value == 0 {
		*value = m.At(float64(long), float64(short))
	}
	return *value
}

// Blur is what cubic interpolation does to the covariance of two screens: it
// averages it over 7×7 lags.
type Blur struct {
	centre  image.Point
	weights [7][7]float64
}

// NewBlur is for a pattern seen after it has moved by a, and again by b, both
// as x + iy. It is centred on b − a.
func NewBlur(a, b complex128) *Blur {
	var blur Blur
	var across, down [7]float64
	blur.centre.X, across = overlap(real(a), real(b))
	blur.centre.Y, down = overlap(imag(a), imag(b))
	for i := range blur.weights {
		for j := range blur.weights {
			blur.weights[i][j] = down[i] * across[j]
		}
	}
	return &blur
}

func overlap(a, b float64) (centre int, weights [7]float64) {
	wholeA, wholeB := math.Floor(a), math.Floor(b)
	for i, first := range split.CatmullRom(a - wholeA) {
		for j, second := range split.CatmullRom(b - wholeB) {
			weights[3+j-i] += first * second
		}
	}
	return int(wholeB - wholeA), weights
}

// Mix adds a share of another blur that has the same centre.
func (b *Blur) Mix(other *Blur, share float64) {
	for i := range b.weights {
		for j := range b.weights {
			b.weights[i][j] += share * other.weights[i][j]
		}
	}
}

// Average returns the weighted mean of f about the blur's centre plus a lag.
func (b *Blur) Average(f Structure, lag image.Point) (sum float64) {
	for i := range b.weights {
		for j, weight := range b.weights[i] {
			if weight != 0 {
				sum += weight * f(lag.Add(b.centre).Add(image.Pt(j-3, i-3)))
			}
		}
	}
	return sum
}

// Apply returns the structure function of one interpolated screen.
func (b *Blur) Apply(d Structure) Structure {
	lost := b.Average(d, image.Point{})
	return func(lag image.Point) float64 { return b.Average(d, lag) - lost }
}
