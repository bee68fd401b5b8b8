package split

import (
	"math"

	"github.com/slmrun/slmrun/internal/compute/fft"
	"github.com/slmrun/slmrun/internal/compute/kernels"
	"github.com/slmrun/slmrun/internal/compute/parallel"
)

// Amplitudes holds the root of the variance that each frequency adds to a
// periodic field, which is even in both frequencies and symmetric between them.
type Amplitudes struct {
	n      int
	octant []float32
	// endless marks a truncated kernel, whose field does not come round again.
	endless bool
}

// Sample takes a density, over frequencies in rad a sample, on a grid of period n.
// The density is called from several goroutines.
func Sample(n int, density func(u, v float64) float64) *Amplitudes {
	step := 2 * math.Pi / float64(n)
	return tabulate(n, func(u, v int) float64 { return step * math.Sqrt(density(step*float64(u), step*float64(v))) })
}

func tabulate(n int, amplitude func(u, v int) float64) *Amplitudes {
	a := &Amplitudes{n: n, octant: make([]float32, (n/2+1)*(n/2+2)/2)}
	parallel.For(n/2+1, func(u int) {
		for v := range u + 1 {
			a.octant[u*(u+1)/2+v] = kernels.Flush(amplitude(u, v))
		}
	})
	return a
}

// At returns the amplitude at frequencies 0 ≤ u, v ≤ n/2.
func (a *Amplitudes) At(u, v int) float64 {
	u, v = max(u, v), min(u, v)
	return float64(a.octant[u*(u+1)/2+v])
}

// Truncated returns the amplitudes that remain when the kernel which makes the
// field from white noise is cut off beyond ±Reach. They may be negative.
func (a *Amplitudes) Truncated() *Amplitudes {
	n, plan := a.n, fft.NewPlan(a.n)
	re, im := kernels.Floats(n*n), kernels.Floats(n*n)
	distance := func(i int) int { return min(i, n-i) }
	for i := range re {
		re[i] = float32(a.At(distance(i%n), distance(i/n)))
	}
	plan.Inverse(re, im)
	clear(im)
	for i := range re {
		if max(distance(i%n), distance(i/n)) > Reach {
			re[i] = 0
		}
	}
	plan.Forward(re, im)
	cut := tabulate(n, func(u, v int) float64 { return float64(re[u*n+v]) / float64(n*n) })
	cut.endless = true
	return cut
}

// Structure returns the expected squared difference between pixels dx and dy
// apart, averaged over their place on the grids, of the sum of the bands.
func Structure(bands []*Amplitudes, dx, dy int) (sum float64) {
	for band, a := range bands {
		same, across, down := a.correlations(band, 0), a.correlations(band, dx), a.correlations(band, dy)
		for u := range same {
			for v := range same {
				sum += 2 * a.At(u, v) * a.At(u, v) * (same[u]*same[v] - across[u]*down[v])
			}
		}
	}
	return sum
}

// correlations returns, along one axis, the covariance at a lag in pixels that
// unit variance at each frequency and at its negative gives.
func (a *Amplitudes) correlations(band, lag int) []float64 {
	s, out := spacing(band), make([]float64, a.n/2+1)
	for sample := lag/s - 4; sample <= lag/s+4; sample++ {
		if a.endless && max(sample, -sample) > 2*Reach {
			continue
		}
		overlap := splineOverlap(s, lag-sample*s)
		for u := range out {
			out[u] += 2 * overlap * math.Cos(2*math.Pi*float64(u*sample)/float64(a.n))
		}
	}
	out[0] /= 2
	out[a.n/2] /= 2
	return out
}
