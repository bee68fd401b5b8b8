package calibration

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
)

const (
	knots = 40        // straight pieces of η
	cells = 8 * knots // of the integral
	// persistence is how much of the trend of η goes on to the next piece.
	persistence = 0.9
)

// slopeCurves are the changes in η that a bend at each knot makes.
var slopeCurves = func() (curves [knots][]float64) {
	for k := range curves {
		curves[k] = make([]float64, cells)
		trend, sum := float64(knots)/cells, 0.0
		for c := k * cells / knots; c < cells; c++ {
			curves[k][c] = sum + trend/2
			sum += trend
			if (c+1)%(cells/knots) == 0 {
				trend *= persistence
			}
		}
		floats.AddConst(-curves[k][cells/2], curves[k])
	}
	return curves
}()

// powerLaw is the η of a phase that goes as a power of x, as video gamma gives.
// It stays finite at 0, or the first gray could jump to the far side of a peak.
var powerLaw = func() (curve []float64) {
	for c := range cells {
		curve = append(curve, math.Log(2*(float64(c)/cells+0.01)))
	}
	return curve
}()

// newPhaseModel returns a rough line through a rising phase, whose value at
// x = 0 is known to within startWidth.
func newPhaseModel(x, phase []float64, startWidth float64, withKnees bool) *model {
	m := &model{x: x, y: phase, roughness: &family{0.1, 0.002, 0.5}}
	m.add(nil, phase[0], fixed(startWidth))
	m.add(ones(cells), math.Log(floats.Max(phase)-floats.Min(phase)), fixed(2))
	for _, curve := range slopeCurves {
		m.add(curve, 0, m.roughness)
	}
	m.terms[2].spread = 1 / math.Sqrt(1-persistence*persistence) // the trend at the start
	m.add(powerLaw, 0, &family{0.3, 0.002, 2})
	m.linear = len(m.terms)
	if withKnees {
		m.addKnee(x, phase, +1)
		m.addKnee(reversed(x), reversed(phase), -1)
	}
	m.upper, m.lower = len(m.terms), len(m.terms)
	return m
}

// addKnee looks for a flat stretch at the first readings: the crystal's threshold
// if side is +1, its saturation if −1. There the slope is multiplied by a
// logistic step, whose weights are its place and the logarithm of its width.
// Without it a flat end would pass more easily for a peak or a null.
func (m *model) addKnee(x, phase []float64, side float64) {
	reaches := func(rise float64) float64 {
		return x[max(slices.IndexFunc(phase, func(p float64) bool { return side*(p-phase[0]) > rise }), 0)]
	}
	near, far := reaches(0.5), reaches(1)
	if place := 2*near - far; side*(far-near) >= 0 && side*(place-x[0]) > 0 {
		m.add(make([]float64, cells), place, fixed(0.15))
		m.add(make([]float64, cells), math.Log(max(side*(far-near)/3, 0.003)), fixed(1))
		m.knees = append(m.knees, side)
	}
}

// integrate fills m.integral. For a knee's weights it first sets their curves to
// the derivatives of η.
func (m *model) integrate(withGradient bool) {
	var eta [cells]float64
	for k := 1; k < m.linear; k++ {
		floats.AddScaled(eta[:], m.weights[k], m.terms[k].curve)
	}
	for i, side := range m.knees {
		k := m.linear + 2*i
		sharpness := side * math.Exp(-m.weights[k+1])
		for c := range eta {
			z := min(max(((float64(c)+0.5)/cells-m.weights[k])*sharpness, -40), 40)
			step := 1 / (1 + math.Exp(-z))
			eta[c] += math.Log(step)
			m.terms[k].curve[c], m.terms[k+1].curve[c] = (step-1)*sharpness, (step-1)*z
		}
	}
	u := m.upper
	m.integral[0] = m.weights[0]
	for c := range cells {
		left, right, rise := m.integral[c*u:], m.integral[(c+1)*u:], math.Exp(eta[c])/cells
		right[0] = left[0] + rise
		for k := 1; withGradient && k < u; k++ {
			right[k] = left[k] + rise*m.terms[k].curve[c]
		}
	}
}

// cellAt returns the integrals at the edges of x's cell, and how far in x is.
func (m *model) cellAt(x float64) (left, right []float64, part float64) {
	c := min(int(x*cells), cells-1)
	return m.integral[c*m.upper:], m.integral[(c+1)*m.upper:], x*cells - float64(c)
}

func (m *model) phaseAt(x float64) float64 {
	left, right, part := m.cellAt(x)
	return left[0] + part*(right[0]-left[0])
}
