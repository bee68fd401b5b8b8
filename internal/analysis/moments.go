package analysis

import "math"

// Moments gathers independent samples, by Welford's update.
type Moments struct{ count, mean, squares float64 }

// Add takes one more sample.
func (m *Moments) Add(sample float64) {
	m.count++
	step := sample - m.mean
	m.mean += step / m.count
	m.squares += step * (sample - m.mean)
}

// Count returns the number of samples.
func (m *Moments) Count() int { return int(m.count) }

// Estimate returns the mean and its standard error.
func (m *Moments) Estimate() (mean, standardError float64) {
	return m.mean, math.Sqrt(m.squares / (m.count - 1) / m.count)
}

// variance is 0 for fewer than two samples.
func (m *Moments) variance() float64 { return m.squares / max(m.count-1, 1) }
