package fft

import (
	"image"

	"github.com/slmrun/slmrun/internal/compute/kernels"
	"github.com/slmrun/slmrun/internal/compute/parallel"
)

// A Lattice is a square grid of frequencies, in cycles a sample, that may be
// turned and mirrored. Column i of row j is at First + i·Along + j·Down. Along and
// Down are at right angles and equally long.
type Lattice struct {
	Size               image.Point
	First, Along, Down [2]float64
}

// A Zoom gives the power spectrum of a complex array on any Lattice, with no
// interpolation. It is not for concurrent use.
//
// It is Bluestein's transform in two dimensions. If the matrix M of the lattice's
// steps is symmetric, then 2·pᵀMx = pᵀMp + xᵀMx − (p−x)ᵀM(p−x), and the sum over x
// is a convolution with a chirp. A mirrored rotation is symmetric, and any other
// becomes so when its rows are taken from the bottom.
type Zoom struct {
	in, out      image.Point
	upward       bool
	across, down line
	stride       int       // of the chirp's rows
	chirp        []float32 // a strip's element for each 16 columns of each row
	gains        []float32 // the kernel's spectrum, a strip for each 16 rows
	first, last  []float32 // strips of columns, before and after the pass along the rows
	spares       [][2][]float32
}

// NewZoom prepares for arrays of a size.
func NewZoom(in image.Point, l Lattice) *Zoom {
	z := &Zoom{in: in, out: l.Size, upward: l.Along[0]*l.Down[1] > l.Along[1]*l.Down[0], stride: wholeStrips(in.X)}
	if z.upward {
		for k := range 2 {
			l.First[k] += float64(l.Size.Y-1) * l.Down[k]
			l.Down[k] = -l.Down[k]
		}
	}
	halfQuadratic := func(x, y float64) float64 {
		return (l.Along[0]*x*x + (l.Along[1]+l.Down[0])*x*y + l.Down[1]*y*y) / 2
	}
	z.across, z.down = newLine(Size(in.X+l.Size.X-1)), newLine(Size(in.Y+l.Size.Y-1))
	for range parallel.Workers() {
		z.spares = append(z.spares, [2][]float32{kernels.Floats(z.across.n * element), kernels.Floats(z.across.n * element)})
	}
	z.chirp = kernels.Floats(2 * z.stride * in.Y)
	for s := range z.stride / lanes {
		for y := range in.Y {
			phasors(z.chirp[(s*in.Y+y)*element:], func(lane int) float64 {
				u, v := float64(s*lanes+lane), float64(y)
				return -(l.First[0]*u + l.First[1]*v + halfQuadratic(u, v))
			})
		}
	}
	z.transformKernel(halfQuadratic)
	z.first, z.last = kernels.Floats(2*z.stride*z.down.n), kernels.Floats(2*wholeStrips(l.Size.X)*z.down.n)
	return z
}

// wholeStrips rounds a number of columns up to a multiple of the lanes.
func wholeStrips(columns int) int { return (columns + lanes - 1) / lanes * lanes }

// phasors fills one element with exp(2πi·turns(lane)).
func phasors(dst []float32, turns func(lane int) float64) {
	var angles [lanes]uint32
	for lane := range angles {
		angles[lane] = uint32(int64(turns(lane) * (1 << 32)))
	}
	kernels.SinCos(dst[lanes:element], dst[:lanes], angles[:])
}

// transformKernel sets gains, for a kernel whose phase is given in turns.
func (z *Zoom) transformKernel(turns func(x, y float64) float64) {
	nx, ny := z.across.n, z.down.n
	offset := func(i, kept, n int) float64 {
		if i < kept {
			return float64(i)
		}
		return float64(i - n)
	}
	z.gains = kernels.Floats(2 * nx * ny)
	columns := kernels.Floats(ny * element)
	for s := range nx / lanes {
		for y, at := range z.down.position {
			phasors(columns[at*element:], func(lane int) float64 { return turns(offset(s*lanes+lane, z.out.X, nx), offset(y, z.out.Y, ny)) })
		}
		z.down.transform(columns)
		for t := range ny / lanes {
			transposeBlock(z.across.strip(z.gains, t), z.across.reversed, s*lanes, columns[t*lanes*element:])
		}
	}
	for t := range ny / lanes {
		z.across.transform(z.across.strip(z.gains, t))
	}
	for i := range z.gains {
		z.gains[i] /= float32(nx * ny)
	}
}

// transposeBlock turns 16 elements of src so that their lanes become the elements
// first…first+15 of dst.
func transposeBlock(dst []float32, to kernels.Targets, first int, src []float32) {
	kernels.Transpose(dst, to, first, src, element)
	kernels.Transpose(dst[lanes:], to, first, src[lanes:], element)
}

// Power sets dst, row by row, to |Σ f[y][x]·exp(−2πi(ux + vy))|² at each frequency
// u, v of the lattice. The real and imaginary parts of f are row-major.
func (z *Zoom) Power(dst, re, im []float32) {
	parallel.For(z.stride/lanes, func(s int) { z.transformColumns(s, re, im) })
	parallel.ForWorker(z.down.n/lanes, z.filterRows)
	parallel.For(wholeStrips(z.out.X)/lanes, func(s int) { z.deliverColumns(s, dst) })
}

func (z *Zoom) transformColumns(s int, re, im []float32) {
	strip, width := z.down.strip(z.first, s), min(lanes, z.in.X-s*lanes)
	clear(strip)
	for y := range z.in.Y {
		out, chirp := (*[element]float32)(strip[z.down.position[y]*element:]), (*[element]float32)(z.chirp[(s*z.in.Y+y)*element:])
		a, b := re[y*z.in.X+s*lanes:][:width], im[y*z.in.X+s*lanes:][:width]
		for i := range min(width, lanes) {
			out[i], out[i+lanes] = a[i]*chirp[i]-b[i]*chirp[i+lanes], a[i]*chirp[i+lanes]+b[i]*chirp[i]
		}
	}
	z.down.transform(strip)
}

func (z *Zoom) filterRows(worker, t int) {
	spectrum, filtered, gains := z.spares[worker][0], z.spares[worker][1], z.across.strip(z.gains, t)
	clear(spectrum)
	for s := range z.stride / lanes {
		transposeBlock(spectrum, z.across.reversed, s*lanes, z.down.strip(z.first, s)[t*lanes*element:])
	}
	z.across.transform(spectrum)
	for x, at := range z.across.position {
		f, g, out := (*[element]float32)(spectrum[x*element:]), (*[element]float32)(gains[x*element:]), (*[element]float32)(filtered[at*element:])
		for i := range lanes { // exchanging the real and imaginary parts inverts the transforms that follow
			out[i+lanes], out[i] = f[i]*g[i]-f[i+lanes]*g[i+lanes], f[i]*g[i+lanes]+f[i+lanes]*g[i]
		}
	}
	z.across.transform(filtered)
	for s := range wholeStrips(z.out.X) / lanes {
		transposeBlock(z.down.strip(z.last, s), z.down.reversed, t*lanes, filtered[s*lanes*element:])
	}
}

func (z *Zoom) deliverColumns(s int, dst []float32) {
	strip, width := z.down.strip(z.last, s), min(lanes, z.out.X-s*lanes)
	z.down.transform(strip)
	for y := range z.out.Y {
		row := y
		if z.upward {
			row = z.out.Y - 1 - y
		}
		f, out := (*[element]float32)(strip[y*element:]), dst[row*z.out.X+s*lanes:][:width]
		for i := range min(width, lanes) {
			out[i] = f[i]*f[i] + f[i+lanes]*f[i+lanes]
		}
	}
}
