package pairing

import (
	"image"
	"math"
	"math/cmplx"
)

// A camera says where light falls: that of an angle f, in λ/D, at center + axis·f, or
// with f's conjugate if it is mirrored. Columns are real, and rows imaginary.
type camera struct {
	center, axis complex128
	mirrored     bool
}

// step returns how far an angle moves the light.
func (c camera) step(f complex128) complex128 {
	if c.mirrored {
		f = cmplx.Conj(f)
	}
	return c.axis * f
}

// A window is the part of the sensor round the first order, in cells of bin × bin pixels.
type window struct {
	corner, cells image.Point
	bin           int
}

// newWindow has at least 2 cells to λ/D, where the pixels allow.
func (m *matcher) newWindow(center complex128, resolution, reach float64) window {
	bin, radius := max(int(resolution/2), 1), int(reach*resolution)
	square := image.Rect(-radius, -radius, radius, radius).Inset(-3 * bin).Add(image.Pt(int(real(center)), int(imag(center))))
	square = square.Intersect(image.Rect(0, 0, m.Width, m.Height))
	return window{square.Min, square.Size().Div(bin), bin}
}

// cut returns an image's cells, above black.
func (w window) cut(pixels []float32, width int, black float32) []float32 {
	cells, share := make([]float32, w.cells.X*w.cells.Y), 1/float32(w.bin*w.bin)
	for y := range w.cells.Y * w.bin {
		row, source := cells[y/w.bin*w.cells.X:][:w.cells.X], pixels[(w.corner.Y+y)*width+w.corner.X:]
		for k := range w.bin {
			for x := range row {
				row[x] += (source[x*w.bin+k] - black) * share
			}
		}
	}
	return cells
}

// origin returns the column and row of the first cell's middle.
func (w window) origin() complex128 {
	half := float64(w.bin-1) / 2
	return complex(float64(w.corner.X)+half, float64(w.corner.Y)+half)
}

// moments returns the light within a circle, whose edge is soft, its first moment about the
// centre, and the variance that cells of unit variance give that.
func (w window) moments(cells []float32, center complex128, radius float64) (light float64, moment complex128, variance float64) {
	first := w.origin() - center
	for y := range w.cells.Y {
		for x, v := range cells[y*w.cells.X:][:w.cells.X] {
			at := first + complex(float64(x*w.bin), float64(y*w.bin))
			if weight := min(3*(1-norm(at)/(radius*radius)), 1); weight > 0 {
				light, moment, variance = light+weight*float64(v), moment+scaled(at, weight*float64(v)), variance+weight*weight*norm(at)
			}
		}
	}
	return light, moment, variance
}

// A tap interpolates the cells at one place, by Catmull and Rom's cubic.
type tap struct {
	first        int
	across, down [4]float32
}

func (w window) tapAt(at complex128) (t tap, inside bool) {
	at = scaled(at-w.origin(), 1/float64(w.bin))
	x, y := math.Floor(real(at)), math.Floor(imag(at))
	cubic := func(t float32) [4]float32 {
		return [4]float32{t * (t*(2-t) - 1) / 2, (t*t*(3*t-5) + 2) / 2, t * (t*(4-3*t) + 1) / 2, t * t * (t - 1) / 2}
	}
	inside = x >= 1 && y >= 1 && x < float64(w.cells.X-2) && y < float64(w.cells.Y-2)
	return tap{int(y-1)*w.cells.X + int(x-1), cubic(float32(real(at) - x)), cubic(float32(imag(at) - y))}, inside
}

func (t *tap) read(cells []float32, width int) (sum float32) {
	for y, weight := range t.down {
		row := (*[4]float32)(cells[t.first+y*width:])
		sum += weight * (row[0]*t.across[0] + row[1]*t.across[1] + row[2]*t.across[2] + row[3]*t.across[3])
	}
	return sum
}
