package calibration

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

// The model of a sweep, with x from 0 to 1 along it, is
//
//	φ(x) = φ0 + ∫ exp η(x) dx
//	y(x) = L(x)·cos²(φ/2) + exp U(x)·sin²(φ/2), or for fringes y = φ.
//
// The phase can only rise. Its slope changes by orders of magnitude from a flat
// start to a plateau, while the logarithm η stays smooth. The floor L and the
// ceiling exp U are the levels of the nulls and the peaks. Each of η, L and U is
// a sum of fixed curves, whose weights have Gaussian priors.

// A family of weights has one prior width, which the data choose between limits.
type family struct{ width, least, most float64 }

// A term is one weight of the model.
type term struct {
	curve  []float64 // at each cell for η, and at each reading for L and U
	mean   float64
	family *family
	spread float64 // the prior's width for this weight, over its family's
}

func (t *term) width() float64 { return t.family.width * t.spread }

func fixed(width float64) *family { return &family{width, width, width} }

type model struct {
	x, y []float64
	// sides is +1 where y is only a lower bound, −1 where an upper one, and else 0.
	// It is nil if there are no bounds.
	sides []float64
	// terms holds φ0, then those of η, from linear on two for each of its knees,
	// from upper on those of U, and from lower on those of L.
	// There are none of U and L while y is the phase.
	terms                []term
	linear, upper, lower int
	knees                []float64 // the side of each
	weights              []float64
	roughness            *family // of η

	phase, fitted []float64
	phaseGradient []float64 // of each reading's phase, by the weights before upper
	gradient      []float64 // of each fitted reading, by all weights
	integral      []float64 // scratch: at each cell's edge, the phase and its gradient
}

func (m *model) add(curve []float64, mean float64, f *family) {
	m.terms = append(m.terms, term{curve, mean, f, 1})
	m.weights = append(m.weights, mean)
}

// observeIntensity turns a model of a first guess at the phase into one of the
// readings y, which run from 0 to 1, with level peaks and nulls.
func (m *model) observeIntensity(y, sides []float64) {
	m.y, m.sides = y, sides
	m.add(ones(len(y)), 0, fixed(0.3))
	m.lower = len(m.terms)
	m.addFloor()
}

// addFloor adds the common level of the nulls, which is less sure if they are clipped.
func (m *model) addFloor() {
	width := 0.1
	if slices.Contains(m.sides, -1) {
		width = 0.3
	}
	m.add(ones(len(m.y)), 0, fixed(width))
}

// freeLevels gives each peak and null a level of its own, as crosstalk between
// pixels does, and the peaks a trend, as a drifting laser does. Either could
// stand in for phase, so both are held to the unevenness seen in the peaks.
func (m *model) freeLevels(uneven float64) {
	guess, y := m.phase, m.y
	m.terms, m.weights = m.terms[:m.lower], m.weights[:m.lower]
	centred := func(v []float64) []float64 {
		c := make([]float64, len(v))
		for i := range c {
			c[i] = (v[i]-v[0])/(v[len(v)-1]-v[0]) - 0.5
		}
		return c
	}
	// levels adds a curve for each extremum at first + 2πk, level at every extremum.
	levels := func(first float64, f *family) {
		for at := first - 2*math.Pi; at < guess[len(guess)-1]+2*math.Pi; at += 2 * math.Pi {
			curve := make([]float64, len(y))
			for i, p := range guess {
				if math.Abs(p-at) < 2*math.Pi {
					curve[i] = (1 + math.Cos((p-at)/2)) / 2
				}
			}
			if floats.Max(curve) > 0.01 {
				m.add(curve, 0, f)
			}
		}
	}
	levels(math.Pi, &family{uneven, 0.002, uneven})
	trend := &family{uneven, 0.002, uneven}
	m.add(centred(m.x), 0, trend)
	m.add(centred(guess), 0, trend)
	m.lower = len(m.terms)
	m.addFloor()
	levels(0, &family{0.02, 0.001, 0.05})
}

// evaluate sets phase and fitted from the weights, and their gradients if asked.
func (m *model) evaluate(withGradient bool) {
	n, p, u := len(m.x), len(m.terms), m.upper
	if len(m.gradient) != n*p {
		m.phase, m.fitted = make([]float64, n), make([]float64, n)
		m.gradient, m.phaseGradient, m.integral = make([]float64, n*p), make([]float64, n*u), make([]float64, (cells+1)*u)
	}
	m.integrate(withGradient)
	for i, x := range m.x {
		m.phase[i] = m.phaseAt(x)
		m.fitted[i] = m.phase[i]
		row, byPhase := m.gradient[i*p:][:p], 1.0
		if p > u {
			sin, cos := math.Sincos(m.phase[i])
			ceiling, floor, share := math.Exp(m.sum(u, m.lower, i)), m.sum(m.lower, p, i), (1-cos)/2
			m.fitted[i], byPhase = floor+(ceiling-floor)*share, (ceiling-floor)*sin/2
			for k := u; k < m.lower; k++ {
				row[k] = m.terms[k].curve[i] * ceiling * share
			}
			for k := m.lower; k < p; k++ {
				row[k] = m.terms[k].curve[i] * (1 - share)
			}
		}
		if withGradient {
			left, right, part := m.cellAt(x)
			g := m.phaseGradient[i*u:][:u]
			for k := range g {
				g[k] = left[k] + part*(right[k]-left[k])
			}
			g[0] = 1
			floats.ScaleTo(row[:u], byPhase, g)
		}
	}
}

// sum returns the terms from ≤ k < to at reading i.
func (m *model) sum(from, to, i int) (total float64) {
	for k := from; k < to; k++ {
		total += m.weights[k] * m.terms[k].curve[i]
	}
	return total
}
