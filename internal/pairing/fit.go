package pairing

import (
	"math"
	"math/cmplx"

	"github.com/slmrun/slmrun/internal/compute/parallel"
)

// An example is an image that the model learns from, or is tried on.
type example struct {
	cells, roots []float32
	// choices are the screens that it may show, with their scores zs. It shows the best of them.
	choices  []*screen
	zs       []float64
	shows    *screen
	z        float64
	pointing complex128
	slope    []complex64 // its part of the gradient
}

// example gives an image's cells the choice of the screens at some shifts.
func (m *model) example(cells []float32, image int, shifts []int) (*example, error) {
	e := &example{cells: cells}
	for _, shift := range shifts {
		s, err := m.screens.at(image + shift)
		if err != nil {
			return nil, err
		}
		e.choices = append(e.choices, s)
	}
	return e, nil
}

// place compares each example with its choices.
func (m *model) place(examples []*example) {
	parallel.ForWorker(len(examples), func(worker, k int) {
		e := examples[k]
		e.roots, e.z, e.zs = m.roots(e.cells), math.Inf(-1), e.zs[:0]
		for _, s := range e.choices {
			z, pointing := m.compare(m.desks[worker], e.roots, s)
			if e.zs = append(e.zs, z); z > e.z {
				e.shows, e.z, e.pointing = s, z, pointing
			}
		}
	})
}

func zOf(e *example) float64 { return e.z }

// fit finds the beam, and corrects the camera's angle and scale. The known screens make
// this a phase retrieval with diversity, which needs no first guess but even light.
func (m *model) fit(examples []*example, noise float64) {
	var light float64
	peaks := valuesOf(examples, func(e *example) (peak float64) {
		for k := range m.points {
			v := float64(m.points[k].tap.read(e.cells, m.window.cells.X))
			light, peak = light+v/float64(len(examples)), max(peak, v)
		}
		return peak
	})
	m.floor = float32(3*noise + quantile(peaks, 0.5)/200)
	for i := range m.beam {
		m.beam[i] = complex(float32(math.Sqrt(max(light, 0)*4/math.Pi)/float64(m.n*m.screens.side)), 0)
	}
	for _, e := range examples {
		e.roots, e.shows, e.pointing, e.slope = m.roots(e.cells), e.choices[0], 0, make([]complex64, len(m.beam))
	}
	const rounds, closeEnough = 8, 3
	good, before := examples, 0.0
	for round := range rounds {
		m.descend(good)
		m.place(examples)
		// The worst may be of other frames.
		worst, median := quantile(valuesOf(examples, zOf), 0.15), quantile(valuesOf(examples, zOf), 0.5)
		good = those(examples, func(e *example) bool { return e.z >= worst })
		if round > 0 && (median < 1.03*before || median > closeEnough) {
			break
		}
		before = median
		m.turn(spread(good, 10))
		m.place(examples)
	}
}

// descend improves the beam by error reduction, with momentum. Each step is smoothed, so
// that the beam cannot learn the noise.
func (m *model) descend(examples []*example) {
	const steps, momentum, finest = 10, 0.8, 7 // cycles across the aperture
	side, d := m.screens.side, m.desks[0]
	velocity, smooth := make([]complex64, len(m.beam)), make([]float32, m.n)
	for k := range smooth {
		smooth[k] = float32(math.Exp(-math.Pow(float64(min(k, m.n-k))*m.pitch/finest, 4)) / float64(m.n))
		if smooth[k] < 1e-9 {
			smooth[k] = 0
		}
	}
	for range steps {
		parallel.ForWorker(len(examples), func(worker, k int) { m.gradient(m.desks[worker], examples[k]) })
		clear(d.re)
		clear(d.im)
		for _, e := range examples {
			for y := range side {
				for x, u := range e.slope[y*side:][:side] {
					d.re[y*m.n+x] += real(u)
					d.im[y*m.n+x] += imag(u)
				}
			}
		}
		d.plan.Forward(d.re, d.im)
		for v, down := range smooth {
			for u, across := range smooth {
				d.re[v*m.n+u] *= down * across
				d.im[v*m.n+u] *= down * across
			}
		}
		d.plan.Inverse(d.re, d.im)
		rate := complex(1.5/float32(len(examples)*m.n*m.n), 0)
		for i := range m.beam {
			at := i/side*m.n + i%side
			velocity[i] = momentum*velocity[i] + rate*complex(d.re[at], d.im[at])
			m.beam[i] += velocity[i]
		}
	}
}

// gradient sets an example's slope to the change of the beam that would give its image, times n².
func (m *model) gradient(d *desk, e *example) {
	predicted, side := m.predict(d, e.shows, e.pointing), m.screens.side
	clear(d.re2)
	clear(d.im2)
	for k := range m.points {
		i, excess := m.points[k].index, e.roots[k]/predicted[k]-1
		d.re2[i], d.im2[i] = d.re[i]*excess, d.im[i]*excess
	}
	d.plan.Inverse(d.re2, d.im2)
	for y, down := range d.down {
		for x, across := range d.across {
			u := times(e.shows.field[y*side+x], times(across, down))
			e.slope[y*side+x] = times(complex(d.re2[y*m.n+x], d.im2[y*m.n+x]), complex(real(u), -imag(u)))
		}
	}
}

// turn moves the camera's scale, and then its angle, toward a better match.
func (m *model) turn(examples []*example) {
	score := func(c camera) (sum float64) {
		m.aim(c)
		zs := make([]float64, len(examples))
		parallel.ForWorker(len(examples), func(worker, k int) {
			zs[k], _ = m.compare(m.desks[worker], m.roots(examples[k].cells), examples[k].shows)
		})
		for _, z := range zs {
			sum -= math.Exp(-2 * z) // the residual's variance is nearer a parabola than z
		}
		return sum
	}
	c, step := m.camera, min(0.8/m.screens.halo, 0.08)
	for _, direction := range []complex128{1, 1i} {
		moved := func(steps float64) camera {
			return camera{c.center, c.axis * cmplx.Exp(scaled(direction, steps*step)), c.mirrored}
		}
		c = moved(vertex(score(moved(-1)), score(c), score(moved(1))))
	}
	m.aim(c)
}
