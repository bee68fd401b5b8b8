package analysis

import (
	"image"
	"math"
	"math/cmplx"

	"github.com/slmrun/slmrun/internal/compute/fft"
	"github.com/slmrun/slmrun/internal/compute/kernels"
)

// A canvas is a square of cells round the first order. A cell is the mean of
// bin × bin pixels, and cells that leave the sensor are 0.
type canvas struct {
	center image.Point // a pixel of the middle cell
	reach  int         // cells from the middle one to an edge
	bin    int
	sensor image.Rectangle
}

func (c canvas) side() int { return 2*c.reach + 1 }
func (c canvas) area() int { return c.side() * c.side() }

func (c canvas) middle() image.Point { return image.Pt(c.reach, c.reach) }

// corner returns the first pixel of the first cell.
func (c canvas) corner() image.Point {
	return c.center.Sub(image.Pt(1, 1).Mul(c.reach*c.bin + c.bin/2))
}

// cells returns those that lie on the sensor.
func (c canvas) cells() image.Rectangle {
	from, to := c.sensor.Min.Sub(c.corner()), c.sensor.Max.Sub(c.corner())
	return image.Rect(max(from.X+c.bin-1, 0)/c.bin, max(from.Y+c.bin-1, 0)/c.bin, min(to.X/c.bin, c.side()), min(to.Y/c.bin, c.side()))
}

// fill sets the cells on the sensor to an image's light above black.
func (c canvas) fill(dst, pixels []float32, black float64) {
	cells, corner, level, share := c.cells(), c.corner(), float32(black), 1/float32(c.bin*c.bin)
	for y := cells.Min.Y; y < cells.Max.Y; y++ {
		row := dst[y*c.side():][cells.Min.X:cells.Max.X]
		source := pixels[(corner.Y+y*c.bin)*c.sensor.Dx()+corner.X+cells.Min.X*c.bin:]
		if c.bin == 1 {
			for x, v := range source[:len(row)] {
				row[x] = v - level
			}
			continue
		}
		for x := range row {
			var sum float32
			for line := range c.bin {
				for _, v := range source[line*c.sensor.Dx()+x*c.bin:][:c.bin] {
					sum += v
				}
			}
			row[x] = sum*share - level
		}
	}
}

// radial returns a function of the distance from the middle, as a share of the
// reach, on the cells of the sensor.
func (c canvas) radial(profile func(share float64) float64) []float32 {
	values, cells := make([]float32, c.area()), c.cells()
	for y := cells.Min.Y; y < cells.Max.Y; y++ {
		for x := cells.Min.X; x < cells.Max.X; x++ {
			dx, dy := x-c.reach, y-c.reach
			values[y*c.side()+x] = float32(profile(math.Sqrt(float64(dx*dx+dy*dy)) / float64(c.reach)))
		}
	}
	return values
}

// fade is 1 up to 0.7, and falls smoothly to 0 at 1.
func fade(share float64) float64 { return (1 + math.Cos(math.Pi*min(max(share-0.7, 0)/0.3, 1))) / 2 }

// inner returns the middle of a canvas's values, for a smaller reach.
func (c canvas) inner(values []float32, reach int) []float32 {
	side, margin := 2*reach+1, c.reach-reach
	part := make([]float32, 0, side*side)
	for y := range side {
		part = append(part, values[(margin+y)*c.side()+margin:][:side]...)
	}
	return part
}

// peakOffset returns where, within the middle cell, a spot peaks: the vertex of a
// parabola through the logarithms, along a row and down a column.
func (c canvas) peakOffset(light []float32) (offset [2]float64) {
	middle := c.area() / 2
	for axis, stride := range []int{1, c.side()} {
		before, at, after := math.Log(float64(light[middle-stride])), math.Log(float64(light[middle])), math.Log(float64(light[middle+stride]))
		if vertex := (before - after) / (2 * (before - 2*at + after)); math.Abs(vertex) < 1 {
			offset[axis] = vertex
		}
	}
	return offset
}

func product(a, b []float32) []float32 {
	result := make([]float32, len(a))
	for i := range result {
		result[i] = a[i] * b[i]
	}
	return result
}

func total(values []float32) (sum float64) {
	for _, v := range values {
		sum += float64(v)
	}
	return sum
}

// A spectrum is the Fourier transform of a canvas's values, padded with zeros to n × n.
type spectrum struct {
	n      int
	re, im []float32
}

// newPlan leaves room for the light that a convolution spreads beyond the canvas.
func (c canvas) newPlan() (*fft.Plan, int) {
	n := fft.Size(3*c.reach + 2)
	return fft.NewPlan(n), n
}

func (c canvas) transform(plan *fft.Plan, n int, values []float32) spectrum {
	s := spectrum{n, kernels.Floats(n * n), kernels.Floats(n * n)}
	for y := range c.side() {
		copy(s.re[y*n:], values[y*c.side():][:c.side()])
	}
	plan.Forward(s.re, s.im)
	return s
}

// frequency returns that of an element, in cycles a cell along a row and down a column.
func (s spectrum) frequency(i int) (u, v float64) {
	signed := func(k int) float64 { return float64((k+s.n/2)%s.n-s.n/2) / float64(s.n) }
	return signed(i % s.n), signed(i / s.n)
}

func (s spectrum) at(i int) complex128 { return complex(float64(s.re[i]), float64(s.im[i])) }

// ringMeans averages a function of the elements over rings, up to half a cycle a
// cell, and returns each ring's mean frequency too.
func (s spectrum) ringMeans(value func(i int) float64) (frequencies, means []float64) {
	frequencies, means = make([]float64, s.n/2), make([]float64, s.n/2)
	counts := make([]float64, s.n/2)
	for i := range s.re {
		u, v := s.frequency(i)
		f := math.Sqrt(u*u + v*v)
		if ring := int(f*float64(s.n) + 0.5); ring < len(means) {
			frequencies[ring], means[ring], counts[ring] = frequencies[ring]+f, means[ring]+value(i), counts[ring]+1
		}
	}
	for ring, count := range counts {
		frequencies[ring], means[ring] = frequencies[ring]/count, means[ring]/count
	}
	return frequencies, means
}

// radialTransfer returns the real transfer function of a spot about its peak, in
// rings. For cells that gather the light of their whole area, it undoes that blur.
func (c canvas) radialTransfer(light []float32, gathering bool) (frequencies, transfer []float64) {
	plan, n := c.newPlan()
	s, offset := c.transform(plan, n, product(light, c.radial(fade))), c.peakOffset(light)
	return s.ringMeans(func(i int) float64 {
		u, v := s.frequency(i)
		value := real(s.at(i) * cmplx.Rect(1, 2*math.Pi*(u*(float64(c.reach)+offset[0])+v*(float64(c.reach)+offset[1]))))
		if gathering {
			value /= sinc(u) * sinc(v)
		}
		return value
	})
}

// sinc is the transfer function of a cell, at a frequency in cycles a cell.
func sinc(frequency float64) float64 {
	if frequency == 0 {
		return 1
	}
	return math.Sin(math.Pi*frequency) / (math.Pi * frequency)
}

func squared(x float64) float64 { return x * x }
