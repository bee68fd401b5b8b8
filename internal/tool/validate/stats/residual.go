package stats

import (
	"github.com/slmrun/slmrun/internal/compute/fft"
	"github.com/slmrun/slmrun/internal/compute/kernels"
	"github.com/slmrun/slmrun/internal/physics/disc"
)

// Residual is the mean square over a lattice of what the first modes leave of a
// screen. With piston alone it is the screen's variance.
//
// Modes 1…J span the same polynomials whatever the disc's size and place. So a
// screen has the same residual before and after they were taken out of it over
// a larger disc.
type Residual struct {
	*Lattice
	modes  *Modes
	points int
	// pairs holds the entries of (1 − P)/points summed by lag, for half of the lags.
	pairs []weightedLag
}

type weightedLag struct{ x, y, weight float64 }

// NewResidual fails if the lattice cannot tell the modes 1…count apart.
func NewResidual(lattice *Lattice, count int) (*Residual, error) {
	d := lattice.Across
	modes, err := NewModes(d, count)
	if err != nil {
		return nil, err
	}
	r := &Residual{Lattice: lattice, modes: modes}
	for y := range d {
		from, to := disc.Chord(d, y)
		r.points += to - from
	}
	projection, n := modes.projectionByLag()
	for y := range d {
		for x := 1 - d; x < d; x++ {
			if (y > 0 || x > 0) && x*x+y*y < d*d {
				weight := -float64(projection[y*n+(x+n)%n]) / float64(n*n) / float64(r.points)
				r.pairs = append(r.pairs, weightedLag{float64(x * r.Spacing), float64(y * r.Spacing), weight})
			}
		}
	}
	return r, nil
}

// projectionByLag returns n² times the sum of P's entries at each lag, on a torus
// of n×n. That is Σ_j of the correlation of U_j with Z_j.
func (m *Modes) projectionByLag() (sums []float32, n int) {
	n = fft.Size(2 * m.d)
	plan, screen := fft.NewPlan(n), kernels.Floats(m.d*m.d)
	var re, im [2][]float32
	for i := range re {
		re[i], im[i] = kernels.Floats(n*n), kernels.Floats(n*n)
	}
	sums = kernels.Floats(n * n)
	for j := range m.count {
		for i, coefficients := range [][]float64{m.Dual(j), unit(j)} {
			m.pad(re[i], n, m.draw(screen, coefficients))
			clear(im[i])
			plan.Forward(re[i], im[i])
		}
		for i := range sums {
			sums[i] += re[0][i]*re[1][i] + im[0][i]*im[1][i]
		}
	}
	clear(im[0])
	plan.Inverse(sums, im[0])
	return sums, n
}

// Measure takes the modes out of a screen of the lattice, and returns the residual.
func (r *Residual) Measure(screen []float32) (sum float64) {
	r.modes.Remove(screen)
	for y := range r.Across {
		from, to := disc.Chord(r.Across, y)
		row := screen[y*r.Across:][from:to]
		sum += kernels.Dot(row, row)
	}
	return sum / float64(r.points)
}

// Covariance returns the expected mean product of what the modes leave of two
// views of a medium, x and y pixels apart.
func (r *Residual) Covariance(m *Medium, x, y float64) (sum float64) {
	// All the weights add up to 0, which gives that of the lag 0.
	middle := m.At(x, y)
	for _, p := range r.pairs {
		sum -= p.weight * (m.At(x+p.x, y+p.y) + m.At(x-p.x, y-p.y) - 2*middle) / 2
	}
	return sum
}
