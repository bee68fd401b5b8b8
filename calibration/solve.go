package calibration

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	// halfWeightAt is the residual, in standard deviations, that has half weight.
	halfWeightAt = 4
	// weightedVariance is the share of Gaussian noise's variance that those weights leave.
	weightedVariance = 0.85
	// leastNoise keeps a very quiet sweep from bending the phase to follow
	// effects that the model lacks. It is a share of the modulation.
	leastNoise = 0.001
	// bendFreedom is the degrees of freedom of the Student's t prior on the bends of η,
	// which lets a smooth response have a sharp threshold or knee.
	bendFreedom = 4
)

// noise describes the residuals of a fit.
type noise struct {
	sigma float64 // rms, as a share of the modulation
	// run is how many readings in a row err together, and so count as one.
	run float64
}

// A solver finds a model's most probable weights by Gauss-Newton steps. Between
// steps it sets the priors' widths to those that make the data most likely
// (MacKay's evidence rule), so no smoothing is left for the user to choose.
type solver struct {
	*model
	noise
	hessian    mat.Cholesky
	covariance mat.SymDense
}

// solve iterates until the phase stands still, and estimates the noise as well if asked.
func (s *solver) solve(steps int, learnNoise bool) {
	s.evaluate(true)
	for i := range steps {
		before := slices.Clone(s.phase)
		if !s.step() {
			return
		}
		if i < 3 {
			continue // the residuals are still those of the first guess
		}
		freedom := s.learnPriors()
		if learnNoise {
			s.learnNoise(freedom)
		}
		if i > 10 && floats.Distance(before, s.phase, math.Inf(1)) < 3e-4 {
			return
		}
	}
}

// cost is the negative logarithm of the posterior, up to a constant.
func (s *solver) cost() (total float64) {
	for i := range s.y {
		total += halfWeightAt * halfWeightAt * math.Log1p(s.misfit(i).square/(halfWeightAt*halfWeightAt)) / s.run
	}
	for k, t := range s.terms {
		z := (s.weights[k] - t.mean) / t.width()
		total += z * z
	}
	return total / 2
}

// step takes one step, and reports whether there was one to take.
func (s *solver) step() bool {
	n, p := len(s.y), len(s.terms)
	scaled, downhill := mat.NewDense(n, p, nil), make([]float64, p)
	for i := range s.y {
		m, gradient := s.misfit(i), s.gradient[i*p:][:p]
		weight := m.robustWeight() / s.run
		floats.ScaleTo(scaled.RawRowView(i), math.Sqrt(weight*m.curvature)/s.sigma, gradient)
		floats.AddScaled(downhill, weight*m.pull/s.sigma, gradient)
	}
	var h mat.SymDense
	h.SymOuterK(1, scaled.T())
	for k, t := range s.terms {
		precision := 1 / (t.width() * t.width())
		h.SetSym(k, k, h.At(k, k)+precision)
		downhill[k] -= precision * (s.weights[k] - t.mean)
	}
	s.covariance.Reset()
	if !s.hessian.Factorize(&h) {
		return false
	}
	// The only error of these two is a warning of poor conditioning, and a step
	// that comes out badly is rejected below.
	var move mat.VecDense
	_ = s.hessian.SolveVecTo(&move, mat.NewVecDense(p, downhill))
	_ = s.hessian.InverseTo(&s.covariance)

	start, cost := slices.Clone(s.weights), s.cost()
	for length := 1.0; length > 1e-4; length /= 2 {
		floats.AddScaledTo(s.weights, start, length, move.RawVector().Data)
		s.evaluate(false)
		if s.cost() <= cost {
			break
		}
		copy(s.weights, start)
	}
	s.evaluate(true)
	return true
}

// learnPriors returns how many weights the data determine.
func (s *solver) learnPriors() (freedom float64) {
	type sums struct{ squares, freedom float64 }
	families := map[*family]sums{}
	for k := range s.terms {
		t := &s.terms[k]
		z, variance := s.weights[k]-t.mean, s.covariance.At(k, k)
		determined := max(1-variance/(t.width()*t.width()), 1e-9)
		freedom += determined
		f := families[t.family]
		families[t.family] = sums{f.squares + z*z/(t.spread*t.spread), f.freedom + determined}
		if t.family == s.roughness && k > 2 {
			t.spread = math.Sqrt((bendFreedom + (z*z+variance)/(t.family.width*t.family.width)) / (bendFreedom + 1))
		}
	}
	for f, sum := range families {
		// A width falls by steps, lest one poor iteration close a family for good.
		f.width = min(max(math.Sqrt(sum.squares/sum.freedom), 0.7*f.width, f.least), f.most)
	}
	return freedom
}

func (s *solver) learnNoise(freedom float64) {
	var squares, lagged, previous, n float64
	for i := range s.y {
		m := s.misfit(i)
		r := m.pull * s.sigma * math.Sqrt(m.robustWeight())
		squares, lagged, previous = squares+r*r, lagged+r*previous, r
		n += m.curvature
	}
	s.sigma = max(math.Sqrt(squares/(weightedVariance*max(n-freedom, n/4))), leastNoise)
	correlation := max(lagged/(squares+n*leastNoise*leastNoise), 0)
	s.run = min((1+correlation)/(1-correlation), max(n/32, 1))
}

// negLogEvidence is −log of the data's likelihood under the model, by Laplace's
// approximation. It compares models that have the same noise.
func (s *solver) negLogEvidence() float64 {
	if s.covariance.IsEmpty() || math.IsNaN(s.cost()) {
		return math.Inf(1)
	}
	total := s.cost() + s.hessian.LogDet()/2
	for _, t := range s.terms {
		total += math.Log(t.width())
		if t.family == s.roughness { // the chance of so wide a bend
			total += bendFreedom * (math.Log(t.spread) + 0.5/(t.spread*t.spread))
		}
	}
	return total
}

// uncertainty returns the rms standard error of the phase about its mean.
func (s *solver) uncertainty() float64 {
	n, u := len(s.y), s.upper
	mean, total := make([]float64, u), 0.0
	for row := range slices.Chunk(s.phaseGradient, u) {
		floats.AddScaled(mean, 1/float64(n), row)
	}
	g, covariance := mat.NewVecDense(u, nil), s.covariance.SliceSym(0, u)
	for row := range slices.Chunk(s.phaseGradient, u) {
		floats.SubTo(g.RawVector().Data, row, mean)
		total += mat.Inner(g, covariance, g)
	}
	return math.Sqrt(total / float64(n))
}
