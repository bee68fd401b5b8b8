package theory

import (
	"math"

	"gonum.org/v1/gonum/interp"
)

// A pair is two points of the aperture a lag apart, and its share of the light.
type pair struct {
	from, to point
	weight   float64
}

// pairAt returns the pair whose middle is at u, v in (0, 1) of the lens that two
// discs share, with the lag turned by an angle.
func (m *Model) pairAt(lag, angle, u, v float64) pair {
	along := (2*u - 1) * (1 - lag) / 2
	halfHeight := math.Sqrt(max(0.25-math.Pow(math.Abs(along)+lag/2, 2), 0))
	across := (2*v - 1) * halfHeight
	sin, cos := math.Sincos(angle)
	turned := func(x float64) point { return m.pointAt(x*cos-across*sin, x*sin+across*cos) }
	from, to := turned(along-lag/2), turned(along+lag/2)
	return pair{from, to, halfHeight * m.Beam.amplitude(from.x, from.y) * m.Beam.amplitude(to.x, to.y)}
}

// lagPairs holds the structure function at many pairs of one lag.
type lagPairs struct {
	lag                float64
	structure, weights []float64
}

func (m *Model) samplePairs() (all []lagPairs) {
	const lags, samples = 24, 1024
	for k := 1; k <= lags; k++ {
		l := lagPairs{lag: 0.99 * math.Pow(float64(k)/lags, 2)}
		for i := range samples {
			p := m.pairAt(l.lag, 2*math.Pi*halton(i, 5), halton(i, 2), halton(i, 3))
			l.structure, l.weights = append(l.structure, m.between(p.from, p.to)), append(l.weights, p.weight)
		}
		all = append(all, l)
	}
	return all
}

// LongExposure returns the transfer function of the long exposure over that of the
// flat, against the lag. By Fried (1966) it is exp(−D(r)/2), whatever the beam and
// the static aberration. With modes removed, D depends on the place too, and the
// exponential is averaged over the aperture.
func (m *Model) LongExposure(strength float64) func(lag float64) float64 {
	if m.removal == nil {
		return func(lag float64) float64 { return math.Exp(-strength * m.Structure(lag) / 2) }
	}
	if m.pairs == nil {
		m.pairs = m.samplePairs()
	}
	var lags, shares []float64 // of the whole exponent that is left
	for _, l := range m.pairs {
		mean := weightedDecay(l.structure, l.weights, strength)
		lags, shares = append(lags, l.lag), append(shares, -2*math.Log(max(mean, 1e-300))/(strength*m.Structure(l.lag)))
	}
	var share interp.AkimaSpline
	_ = share.Fit(lags, shares) // it has no error to give
	return func(lag float64) float64 { return math.Exp(-strength * share.Predict(lag) * m.Structure(lag) / 2) }
}

// weightedDecay returns the weighted mean of exp(−strength · variance/2).
func weightedDecay(variances, weights []float64, strength float64) float64 {
	var sum, total float64
	for i, weight := range weights {
		sum, total = sum+weight*math.Exp(-strength*variances[i]/2), total+weight
	}
	return sum / total
}

// ShortExposure returns, against the strength, the mean squared modulus of one
// exposure's transfer function at a lag, over that of the flat (Korff 1973). It
// does not depend on the tilt, but does on the beam.
func (m *Model) ShortExposure(lag float64) func(strength float64) float64 {
	const samples = 8192
	variances, weights := make([]float64, samples), make([]float64, samples)
	for i := range samples {
		angle := 2 * math.Pi * halton(i, 11)
		p, q := m.pairAt(lag, angle, halton(i, 2), halton(i, 3)), m.pairAt(lag, angle, halton(i, 5), halton(i, 7))
		// The variance of the difference between the two pairs' differences in phase.
		variances[i] = m.between(p.from, p.to) + m.between(q.from, q.to) + m.between(p.from, q.from) + m.between(p.to, q.to) -
			m.between(p.from, q.to) - m.between(p.to, q.from)
		weights[i] = p.weight * q.weight
	}
	return func(strength float64) float64 { return weightedDecay(variances, weights, strength) }
}
