package optics

import (
	"math"
	"math/cmplx"

	"github.com/slmrun/slmrun/internal/compute/fft"
	"github.com/slmrun/slmrun/internal/compute/parallel"
)

// A grid is the field on n×n pixels: the aperture, and a guard band around it
// whose outer half absorbs. They take up side×side pixels; the rest is dark, and
// only makes up a size that transforms quickly.
type grid struct {
	n, side, guard int
	re, im         []float32
	plan           *fft.Plan
	absorber       []complex64 // the transmission along one axis
}

// newGrid returns a grid around an aperture of d pixels, with a guard band of
// guard pixels. Without a guard band it cannot diffract.
func newGrid(d, guard int) *grid {
	g := &grid{n: d, side: d + 2*guard, guard: guard}
	if guard > 0 {
		g.n = fft.Size(g.side)
		g.plan = fft.NewPlan(g.n)
		g.absorber = make([]complex64, g.n)
		// An error function has the narrowest spectrum that an edge can have, so
		// it diffracts least. It is shifted down to reach 0 where the band ends.
		edge := func(depth float64) float64 { return math.Erfc((1.0/3 - depth/float64(g.guard)) * 7 / math.Sqrt2) }
		for i := range g.side {
			depth := float64(min(i, g.side-1-i)) + 0.5
			g.absorber[i] = complex(float32((edge(depth)-edge(0))/(2-edge(0))), 0)
		}
	}
	g.re, g.im = make([]float32, g.n*g.n), make([]float32, g.n*g.n)
	return g
}

// read copies the aperture's square into dst.
func (g *grid) read(dst []complex64) {
	d := g.side - 2*g.guard
	for y := range d {
		first := (y+g.guard)*g.n + g.guard
		for x := range d {
			dst[y*d+x] = complex(g.re[first+x], g.im[first+x])
		}
	}
}

// A leg is a stretch of vacuum, taken in equal steps.
type leg struct {
	steps int
	// The transfer function of a step along one axis: of the first, which also
	// drops the light that will leave the grid, and of the others.
	first, other []complex64
}

// newLeg prepares a stretch of λz/pitch² square pixels.
//
// A wave of f cycles a pixel gains the phase −π·area·f² and walks area·f pixels
// sideways. Steps are so short that none can jump the absorber. Waves that walk
// further than the grid is wide are dropped at once, which bounds their number.
func (g *grid) newLeg(area float64) leg {
	if area == 0 {
		return leg{}
	}
	n := float64(g.n)
	kept, dropped := n, 1.25*n
	l := leg{first: make([]complex64, g.n), other: make([]complex64, g.n)}
	l.steps = int(math.Ceil(min(area/2, dropped) / (float64(g.guard) / 3)))
	for i := range g.n {
		f := float64(min(i, g.n-i)) / n
		h := cmplx.Rect(1/n, -math.Pi*area/float64(l.steps)*f*f) // 1/n an axis normalises the FFT
		fade := min(max((area*f-kept)/(dropped-kept), 0), 1)
		l.first[i] = complex64(h * complex((1+math.Cos(math.Pi*fade))/2, 0))
		if fade < 1 {
			l.other[i] = complex64(h)
		}
	}
	return l
}

// diffract carries the field along a leg.
func (g *grid) diffract(l leg) {
	transfer := l.first
	for range l.steps {
		g.multiply(g.absorber)
		g.plan.Forward(g.re, g.im)
		g.multiply(transfer)
		g.plan.Inverse(g.re, g.im)
		transfer = l.other
	}
}

// multiply multiplies the pixel x, y by axis[x]·axis[y].
func (g *grid) multiply(axis []complex64) {
	for y, b := range axis {
		re, im := g.re[y*g.n:][:len(axis)], g.im[y*g.n:][:len(axis)]
		for x, a := range axis {
			c, s := real(a)*real(b)-imag(a)*imag(b), real(a)*imag(b)+imag(a)*real(b)
			re[x], im[x] = flush(re[x]*c-im[x]*s), flush(re[x]*s+im[x]*c)
		}
	}
}

// flush rounds to 0 what is far below float32's resolution of the field. A
// beam's tails would otherwise be subnormal, which processors take slowly.
func flush(v float32) float32 {
	const tiny = 1e-18
	return v + tiny - tiny
}

// refract multiplies the field by e^(iφ).
func (g *grid) refract(screen Screen) {
	const rowsPerTask = 32
	parallel.For((g.side+rowsPerTask-1)/rowsPerTask, func(task int) {
		phase := make([]float32, g.side)
		for y := task * rowsPerTask; y < min((task+1)*rowsPerTask, g.side); y++ {
			screen.Row(phase, -g.guard, y-g.guard)
			re, im := g.re[y*g.n:][:len(phase)], g.im[y*g.n:][:len(phase)]
			for x, p := range phase {
				c, s := phasor(p)
				re[x], im[x] = re[x]*c-im[x]*s, re[x]*s+im[x]*c
			}
		}
	})
}

// circle holds e^(iφ) at equal steps of φ.
var circle = func() (c [1024]complex64) {
	for i := range c {
		c[i] = complex64(cmplx.Rect(1, 2*math.Pi*float64(i)/float64(len(c))))
	}
	return c
}()

// phasor returns cos φ and sin φ to float32's precision, several times faster
// than math.Sincos: the entry of circle next toward 0, turned by what is left.
func phasor(phase float32) (cos, sin float32) {
	const step = 2 * math.Pi / float64(len(circle))
	i := int64(float64(phase) * (1 / step))
	e, near := float32(float64(phase)-float64(i)*step), circle[i&int64(len(circle)-1)]
	c := 1 - e*e/2
	return real(near)*c - imag(near)*e, imag(near)*c + real(near)*e
}
