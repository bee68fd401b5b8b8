package pairing

import (
	"math"
	"math/cmplx"

	"github.com/slmrun/slmrun/internal/compute/fft"
	"github.com/slmrun/slmrun/internal/compute/kernels"
	"github.com/slmrun/slmrun/internal/compute/parallel"
)

// A model predicts a frame's image, as |FT(beam · exp(iφ))|². Images are compared by the
// root of their counts plus a floor, in which shot noise and read noise are about even.
type model struct {
	screens *screens
	window  window
	camera  camera
	beam    []complex64 // on the screens' grid
	floor   float32
	// The far field has n × n points, pitch λ/D apart, of which points are compared.
	n      int
	pitch  float64
	points []point
	desks  []*desk // for each worker
}

// A point of the far field lies within the reach, and on the sensor.
type point struct {
	index int
	// gain undoes the dimming by the mean over a cell of the screen.
	gain float32
	tap  tap
}

// A desk is the room for one comparison.
type desk struct {
	plan             *fft.Plan
	re, im, re2, im2 []float32
	predicted        []float32
	across, down     []complex64
}

func newModel(s *screens, w window, c camera) *model {
	n := fft.Size(s.side * 7 / 4)
	m := &model{screens: s, window: w, n: n, pitch: float64(s.Diameter) / float64(n*s.bin), beam: make([]complex64, s.side*s.side)}
	for range parallel.Workers() {
		m.desks = append(m.desks, &desk{fft.NewPlan(n), kernels.Floats(n * n), kernels.Floats(n * n), kernels.Floats(n * n), kernels.Floats(n * n),
			make([]float32, n*n), make([]complex64, s.side), make([]complex64, s.side)})
	}
	m.aim(c)
	return m
}

// aim sets the camera.
func (m *model) aim(c camera) {
	m.camera, m.points = c, m.points[:0]
	reach, bin := min(int(m.screens.reach/m.pitch), m.n/2-1), float64(m.screens.bin)
	gains := make([]float32, 2*reach+1)
	for k := range gains {
		angle := math.Pi * (float64(k-reach) + 1e-6) / float64(m.n)
		gains[k] = float32(math.Pow(bin*math.Sin(angle/bin)/math.Sin(angle), 2))
	}
	for v := -reach; v <= reach; v++ {
		for u := -reach; u <= reach; u++ {
			if u*u+v*v > reach*reach {
				continue
			}
			if tap, inside := m.window.tapAt(c.center + c.step(complex(float64(u)*m.pitch, float64(v)*m.pitch))); inside {
				m.points = append(m.points, point{m.index(u, v), gains[u+reach] * gains[v+reach], tap})
			}
		}
	}
}

func (m *model) index(u, v int) int { return (v+m.n)%m.n*m.n + (u+m.n)%m.n }

func root(v float32) float32 { return float32(math.Sqrt(float64(v))) }

// roots returns an image's at the points, from the cells of the window.
func (m *model) roots(cells []float32) []float32 {
	roots := make([]float32, len(m.points))
	for k := range m.points {
		if lifted := m.points[k].tap.read(cells, m.window.cells.X) + m.floor; lifted > 0 {
			roots[k] = root(lifted)
		}
	}
	return roots
}

// times is a·b without the detour through float64 that the operator takes.
func times(a, b complex64) complex64 {
	return complex(real(a)*real(b)-imag(a)*imag(b), real(a)*imag(b)+imag(a)*real(b))
}

// predict leaves a screen's far field on the desk, moved by an angle, and returns its roots.
func (m *model) predict(d *desk, s *screen, pointing complex128) []float32 {
	side := m.screens.side
	for k := range side {
		turn := 2 * math.Pi * (float64(k) - float64(side-1)/2) / (m.pitch * float64(m.n))
		d.across[k], d.down[k] = complex64(cmplx.Rect(1, turn*real(pointing))), complex64(cmplx.Rect(1, turn*imag(pointing)))
	}
	clear(d.re)
	clear(d.im)
	for y, down := range d.down {
		for x, across := range d.across {
			u := times(times(m.beam[y*side+x], s.field[y*side+x]), times(across, down))
			d.re[y*m.n+x], d.im[y*m.n+x] = real(u), imag(u)
		}
	}
	d.plan.Forward(d.re, d.im)
	for k := range m.points {
		p := &m.points[k]
		d.predicted[k] = root((d.re[p.index]*d.re[p.index]+d.im[p.index]*d.im[p.index])*p.gain + m.floor)
	}
	return d.predicted[:len(m.points)]
}

// compare returns an image's correlation with a screen's far field at the best pointing,
// as Fisher's z = artanh ρ. That grows by ln 2 as the residual's rms halves.
func (m *model) compare(d *desk, roots []float32, s *screen) (z float64, pointing complex128) {
	pointing = m.register(d, roots, m.predict(d, s, 0))
	return fisher(roots, m.predict(d, s, pointing)), pointing
}

func fisher(a, b []float32) float64 {
	var sumA, sumB float64
	for k := range a {
		sumA, sumB = sumA+float64(a[k]), sumB+float64(b[k])
	}
	meanA, meanB := sumA/float64(len(a)), sumB/float64(len(a))
	var ab, aa, bb float64
	for k := range a {
		x, y := float64(a[k])-meanA, float64(b[k])-meanB
		ab, aa, bb = ab+x*y, aa+x*x, bb+y*y
	}
	if !(aa*bb > 0) {
		return 0
	}
	const closest = 0.9999
	return math.Atanh(min(max(ab/math.Sqrt(aa*bb), -closest), closest))
}

// register returns the angle at which the cross-correlation of two sets of roots peaks.
func (m *model) register(d *desk, seen, predicted []float32) complex128 {
	clear(d.re)
	clear(d.im)
	n, level := m.n, root(m.floor)
	for k := range m.points {
		d.re[m.points[k].index], d.im[m.points[k].index] = seen[k]-level, predicted[k]-level
	}
	d.plan.Forward(d.re, d.im) // both at once; each is real, so the opposite frequency parts them
	for v := range n {
		row, opposite := v*n, (n-v)%n*n
		for u := range n {
			i, j := row+u, opposite+n-u
			if u == 0 {
				j = opposite
			}
			a, b, c, e := d.re[i], d.im[i], d.re[j], d.im[j]
			d.re2[i], d.im2[i] = 2*(a*e+b*c), a*a+b*b-c*c-e*e
		}
	}
	d.plan.Inverse(d.re2, d.im2)
	reach, bestU, bestV, best := min(int(0.6*m.screens.reach/m.pitch), n/2-2), 0, 0, d.re2[0]
	for v := -reach; v <= reach; v++ {
		row := d.re2[m.index(0, v):][:n]
		for u := -reach; u <= reach; u++ {
			at := u
			if u < 0 {
				at += n
			}
			if row[at] > best {
				bestU, bestV, best = u, v, row[at]
			}
		}
	}
	at := func(u, v int) float64 { return float64(d.re2[m.index(bestU+u, bestV+v)]) }
	return scaled(complex(float64(bestU)+vertex(at(-1, 0), at(0, 0), at(1, 0)), float64(bestV)+vertex(at(0, -1), at(0, 0), at(0, 1))), m.pitch)
}
