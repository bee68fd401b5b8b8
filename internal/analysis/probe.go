package analysis

import (
	"math"
	"math/cmplx"

	"github.com/slmrun/slmrun/internal/compute/kernels"
)

// ImageFigures describe one image within the window round the first order.
type ImageFigures struct {
	// Power is the light in the window, and OnAxis that at the flat's peak, each over the flats'.
	Power, OnAxis float64
	// X and Y are the centroid's distance from the flats', in the camera's pixels.
	X, Y float64
	// Saturated counts the pixels at full scale.
	Saturated int

	// lowSquare and highSquare are the squared modulus of the transfer function at the probe's two lags.
	lowSquare, highSquare float64
}

// A probe takes from each image the few numbers that do not follow from their mean.
type probe struct {
	canvas canvas
	window []float32
	// axis weighs the cells near the middle, along a row and down a column, to give
	// the intensity at the flat's peak.
	axis [2][]float64
	// The transfer function is taken at two frequencies, in cycles a cell. Its phase at
	// the low one gives the centroid, with far less noise than a first moment would.
	low, high         float64
	lowWave, highWave []complex128
	flat              probed
}

// probed is what a probe finds, in counts.
type probed struct {
	power, onAxis float64
	low, high     [2]complex128 // along a row and down a column
}

// newProbe is for a long exposure whose spot has a standard deviation of width cells.
func newProbe(v *View, c canvas, width float64, flat []float32) *probe {
	r0 := 0.42 / width // in cycles a cell
	p := &probe{canvas: c, window: c.radial(fade), low: min(0.05/v.resolution, 0.22*r0), high: min(0.3/v.resolution, 0.6*r0)}
	for i := range c.side() {
		p.lowWave = append(p.lowWave, cmplx.Rect(1, 2*math.Pi*p.low*float64(i-c.reach)))
		p.highWave = append(p.highWave, cmplx.Rect(1, 2*math.Pi*p.high*float64(i-c.reach)))
	}
	for axis := range p.axis {
		p.axis[axis] = axisWeights(min(c.reach, 12), v.offset[axis], min(1.2*max(v.optics.Extent, 1)/v.resolution, 0.5), !v.optics.PointSampled || c.bin > 1)
	}
	p.flat = p.take(flat, 0)
	return p
}

// axisWeights interpolates to an offset from the middle cell, for light with no
// frequency above a cut-off, and undoes the blur of cells that gather their whole area.
func axisWeights(reach int, offset, cutOff float64, gathering bool) []float64 {
	const steps = 64
	weights := make([]float64, 2*reach+1)
	for i := range weights {
		distance := float64(i-reach) - offset
		for k := range steps {
			f, response := cutOff*(float64(k)+0.5)/steps, 1.0
			if gathering {
				response = sinc(f)
			}
			weights[i] += 2 * cutOff / steps * math.Cos(2*math.Pi*f*distance) / response
		}
		weights[i] *= squared(math.Cos(math.Pi / 2 * distance / float64(reach+1)))
	}
	return weights
}

// onAxis returns the intensity at the flat's peak.
func (p *probe) onAxis(cells []float32, black float64) (sum float64) {
	reach, lit := len(p.axis[0])/2, p.canvas.cells()
	first := p.canvas.reach - reach
	for y := max(first, lit.Min.Y); y < min(first+len(p.axis[1]), lit.Max.Y); y++ {
		for x := max(first, lit.Min.X); x < min(first+len(p.axis[0]), lit.Max.X); x++ {
			sum += p.axis[0][x-first] * p.axis[1][y-first] * (float64(cells[y*p.canvas.side()+x]) - black)
		}
	}
	return sum
}

func (p *probe) take(cells []float32, black float64) (found probed) {
	side, level := p.canvas.side(), float32(black)
	columns := make([]float32, side)
	for y := range side {
		var row float32
		window := p.window[y*side:][:side]
		for x, v := range cells[y*side:][:side] {
			light := window[x] * (v - level)
			row += light
			columns[x] += light
		}
		found.power += float64(row)
		found.low[1] += complex(float64(row), 0) * p.lowWave[y]
		found.high[1] += complex(float64(row), 0) * p.highWave[y]
	}
	for x, column := range columns {
		found.low[0] += complex(float64(column), 0) * p.lowWave[x]
		found.high[0] += complex(float64(column), 0) * p.highWave[x]
	}
	found.onAxis = p.onAxis(cells, black)
	return found
}

// meanSquare returns the mean squared modulus of a transfer function's two values.
func meanSquare(z [2]complex128) float64 {
	return real(z[0]*cmplx.Conj(z[0])+z[1]*cmplx.Conj(z[1])) / 2
}

func (p *probe) figures(cells []float32, black float64) ImageFigures {
	found := p.take(cells, black)
	shift := func(axis int) float64 {
		return cmplx.Phase(found.low[axis]*cmplx.Conj(p.flat.low[axis])) / (2 * math.Pi * p.low) * float64(p.canvas.bin)
	}
	return ImageFigures{Power: found.power / p.flat.power, OnAxis: found.onAxis / p.flat.onAxis, X: shift(0), Y: shift(1),
		lowSquare: meanSquare(found.low), highSquare: meanSquare(found.high)}
}

// centroidGain returns how far the probe's centroid moves for a step of a long
// exposure. It is less than 1 where the window cuts the halo, and holds it back.
func (p *probe) centroidGain(longExposure []float32) float64 {
	moved := func(step int) probed {
		cells := make([]float32, len(longExposure))
		copy(cells[max(step, 0):], longExposure[max(-step, 0):])
		return p.take(cells, 0)
	}
	side := p.canvas.side()
	turn := cmplx.Phase(moved(1).low[0]/moved(-1).low[0]) + cmplx.Phase(moved(side).low[1]/moved(-side).low[1])
	return turn / (8 * math.Pi * p.low)
}

// windowNoise returns the variance of a windowed sum, for cells of unit variance.
func (p *probe) windowNoise() float64 { return kernels.Dot(p.window, p.window) }

// axisNoise is the same for the intensity on the axis.
func (p *probe) axisNoise() float64 {
	variance := 1.0
	for _, weights := range p.axis {
		var squares float64
		for _, w := range weights {
			squares += w * w
		}
		variance *= squares
	}
	return variance
}
