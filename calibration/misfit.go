package calibration

import "math"

// A misfit is what one reading adds to the cost of a fit. For an ordinary reading
// that lies z standard deviations above the curve it is z², z and 1.
type misfit struct {
	square    float64 // −2 log of its likelihood
	pull      float64 // −½ the derivative of square by the curve's level, in standard deviations
	curvature float64 // ½ the second derivative
}

// misfit gives a bound the chance Φ(z) that noise carries the curve, which lies
// z standard deviations beyond the limit, past that limit (Tobin's likelihood).
func (s *solver) misfit(i int) misfit {
	z := (s.y[i] - s.fitted[i]) / s.sigma
	if s.sides == nil || s.sides[i] == 0 {
		return misfit{z * z, z, 1}
	}
	z *= -s.sides[i]
	if z < -20 { // Φ(z) would underflow, and is close to its Gaussian density over −z
		return misfit{z*z + math.Log(2*math.Pi*z*z), -z * s.sides[i], 1}
	}
	chance := math.Erfc(-z/math.Sqrt2) / 2
	hazard := math.Exp(-z*z/2) / math.Sqrt(2*math.Pi) / chance
	return misfit{-2 * math.Log(chance), hazard * s.sides[i], hazard * (hazard + z)}
}

// robustWeight is 1 for a reading on the curve, and falls toward 0 for an outlier.
func (m misfit) robustWeight() float64 { return 1 / (1 + m.square/(halfWeightAt*halfWeightAt)) }

// rmsResidual counts a bound only where the curve breaks it.
func (s *solver) rmsResidual() float64 {
	var squares float64
	for i, y := range s.y {
		if r := y - s.fitted[i]; s.sides == nil || r*s.sides[i] >= 0 {
			squares += r * r
		}
	}
	return math.Sqrt(squares / float64(len(s.y)))
}
