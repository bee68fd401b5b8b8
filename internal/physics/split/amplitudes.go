package split

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/slmrun/slmrun/internal/compute/fft"
	"github.com/slmrun/slmrun/internal/compute/kernels"
	"github.com/slmrun/slmrun/internal/compute/parallel"
)

// Amplitudes holds the root of the variance that each frequency adds to a
// periodic field, which is even in both frequencies and symmetric between them.
type Amplitudes struct {
	n      int
	octant []float32
	// spacing is that of the samples, in pixels.
	spacing float64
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
	a := &Amplitudes{n: n, spacing: 1, octant: make([]float32, (n/2+1)*(n/2+2)/2)}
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

// distance returns how far index i lies from 0 on a circle of n.
func (a *Amplitudes) distance(i int) int { return min(i, a.n-i) }

// kernel returns n times the n×n periodic kernel that makes the field from white noise.
func (a *Amplitudes) kernel(plan *fft.Plan) []float32 {
	re, im := kernels.Floats(a.n*a.n), kernels.Floats(a.n*a.n)
	for i := range re {
		re[i] = float32(a.At(a.distance(i%a.n), a.distance(i/a.n)))
	}
	plan.Inverse(re, im)
	return re
}

// Truncated returns the amplitudes that remain when the kernel which makes the
// field from white noise is cut off beyond ±Reach. They may be negative.
func (a *Amplitudes) Truncated() *Amplitudes {
	n, plan := a.n, fft.NewPlan(a.n)
	re := a.kernel(plan)
	for i := range re {
		if max(a.distance(i%n), a.distance(i/n)) > Reach {
			re[i] = 0
		}
	}
	plan.Forward(re, kernels.Floats(n*n))
	cut := tabulate(n, func(u, v int) float64 { return float64(re[u*n+v]) / float64(n*n) })
	cut.endless, cut.spacing = true, a.spacing
	return cut
}

// Taps returns the kernel within ±Reach, in rows that lie a stride apart with
// zeros between them.
func (a *Amplitudes) Taps(stride int) []float32 {
	const side = 2*Reach + 1
	kernel, taps := a.kernel(fft.NewPlan(a.n)), kernels.Floats((side-1)*stride+side)
	for y := range side {
		for x := range side {
			taps[y*stride+x] = kernels.Flush(float64(kernel[(y-Reach+a.n)%a.n*a.n+(x-Reach+a.n)%a.n]) / float64(a.n))
		}
	}
	return taps
}

// Structure returns the expected squared difference between pixels dx and dy
// apart, averaged over their place on the grids, of the sum of the bands.
func Structure(bands []*Amplitudes, dx, dy int) (sum float64) {
	for _, a := range bands {
		same, across, down := a.correlations(0), a.correlations(dx), a.correlations(dy)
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
func (a *Amplitudes) correlations(lag int) []float64 {
	s, out := int(a.spacing), make([]float64, a.n/2+1)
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

// SplineStructure returns the structure function of a field of B-splines, averaged
// over the place on its grid, at every pair of lags along x and y in pixels. It
// keeps its digits at lags far below the spacing.
func (a *Amplitudes) SplineStructure(lags []float64) *mat.Dense {
	const images = 6 // a spline's images fall as the eighth power
	half := a.n/2 + 1
	// Along one axis, a frequency's covariance at a lag is whole − lost.
	whole, lost, power := mat.NewDense(len(lags), half, nil), mat.NewDense(len(lags), half, nil), mat.NewDense(half, half, nil)
	for u := range half {
		for image := -images; image <= images; image++ {
			omega := 2 * math.Pi * (float64(u)/float64(a.n) + float64(image))
			weight := splineResponse(omega) * splineResponse(omega)
			if u%(a.n/2) != 0 {
				weight *= 2 // for the negative frequency
			}
			for i, lag := range lags {
				sin := math.Sin(omega * lag / a.spacing / 2)
				whole.Set(i, u, whole.At(i, u)+weight)
				lost.Set(i, u, lost.At(i, u)+2*weight*sin*sin)
			}
		}
		for v := range half {
			power.Set(u, v, 2*a.At(u, v)*a.At(u, v))
		}
	}
	var kept, alongX, alongY mat.Dense
	kept.Sub(whole, lost)
	alongX.Product(lost, power, whole.T())
	alongY.Product(&kept, power, lost.T())
	alongX.Add(&alongX, &alongY)
	return &alongX
}
