package stats

import (
	"image"
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/dsp/fourier"

	"github.com/slmrun/slmrun/internal/compute/kernels"
)

// Lagged knows how each fitted mode of a medium correlates with the same mode some way off.
type Lagged struct {
	lags []image.Point
	// weights holds, for each mode, the autocorrelation of its U_j at each lag.
	weights [][]float64
}

// Lagged sums pair by pair, and so suits a small disc.
func (m *Modes) Lagged() *Lagged {
	l, dual := &Lagged{weights: make([][]float64, m.count)}, kernels.Floats(m.d*m.d)
	square := Region{Size: image.Pt(m.d, m.d)}
	for i := range (2*m.d - 1) * (2*m.d - 1) {
		if lag := image.Pt(i%(2*m.d-1)-m.d+1, i/(2*m.d-1)-m.d+1); lag.X*lag.X+lag.Y*lag.Y < m.d*m.d {
			l.lags = append(l.lags, lag)
		}
	}
	for j := range l.weights {
		m.draw(dual, m.Dual(j))
		for _, lag := range l.lags {
			sum := 0.0
			for y := range m.d {
				from, to := square.pairs(y, lag)
				for x := from; x < to; x++ {
					sum += float64(dual[y*m.d+x]) * float64(dual[(y+lag.Y)*m.d+x+lag.X])
				}
			}
			l.weights[j] = append(l.weights[j], sum)
		}
	}
	return l
}

// Add adds a multiple of each mode's covariance at a shift to dst. Piston's means nothing.
func (l *Lagged) Add(dst []float64, medium *Medium, shift image.Point, multiple float64) {
	middle := medium.At(float64(shift.X), float64(shift.Y))
	for i, lag := range l.lags {
		covariance := (middle - medium.At(float64(shift.X+lag.X), float64(shift.Y+lag.Y))) / 2
		for j, weights := range l.weights {
			dst[j] += multiple * weights[i] * covariance
		}
	}
}

func hann(i, n int) float64 { return (1 - math.Cos(2*math.Pi*float64(i)/float64(n))) / 2 }

// binScale makes the bins of a Hann-windowed periodogram add up to the variance.
func binScale(n int) float64 { return 2 / (0.375 * float64(n*n)) }

// Periodogram returns the power of a series in each bin of frequency, under Hann's
// window. A constant leaves nothing beyond bin 1.
func Periodogram(series []float64) (power []float64) {
	n := len(series)
	windowed := make([]float64, n)
	for i, x := range series {
		windowed[i] = x * hann(i, n)
	}
	for _, c := range fourier.NewFFT(n).Coefficients(nil, windowed) {
		power = append(power, binScale(n)*real(c*cmplx.Conj(c)))
	}
	return power
}

// ExpectedPeriodogram returns the mean of Periodogram, with its leakage and aliases,
// for a series as long as its covariance at the lags 0, 1, 2…
func ExpectedPeriodogram(covariance []float64) []float64 {
	n := len(covariance)
	power := make([]float64, n/2+1)
	for a := range n {
		for b := range n {
			term := binScale(n) * hann(a, n) * hann(b, n) * covariance[max(a-b, b-a)]
			for k := range power {
				power[k] += term * math.Cos(2*math.Pi*float64(k*(a-b))/float64(n))
			}
		}
	}
	return power
}
