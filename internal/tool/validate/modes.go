package validate

import (
	"context"
	"image"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/slmrun/slmrun/internal/compute/kernels"
	"github.com/slmrun/slmrun/internal/physics/zernike"
	"github.com/slmrun/slmrun/internal/tool/validate/stats"
	"github.com/slmrun/slmrun/screens"
	"github.com/slmrun/slmrun/taylor"
)

const (
	// Modes are fitted up to this radial order, or this many orders past the removed ones.
	fittedOrder, ordersPastRemoved = 10, 4
	// A larger disc is fitted on every second or third pixel, and so on.
	mostFittedPixels = 400
	// Among the first so many modes, covariances that should vanish are checked too.
	uncorrelatedModes = 14
)

// prepareModes sets up the Zernike variances and covariances.
func (t *trial) prepareModes(ctx context.Context) error {
	removed := t.config.RemoveModes
	lattice := stats.NewLattice(t.region(), t.diameter(), mostFittedPixels)
	// A quarter of the pixels across is as far as the fit is well conditioned.
	order := min(max(fittedOrder, zernike.Order(removed)+ordersPastRemoved), lattice.Across/4)
	first, count := max(removed, 1), zernike.Count(order)
	if count <= first {
		return nil
	}
	modes, err := stats.NewModes(lattice.Across, count)
	if err != nil {
		return err
	}
	// Removing modes leaves the others' coefficients as they are, since all are fitted together.
	expected, err := modes.Covariance(ctx, lattice.Spread(t.meanStructure()), first)
	if err != nil {
		return err
	}
	t.compareModes(expected, first+1)

	samples := kernels.Floats(lattice.Across * lattice.Across)
	t.samplers = append(t.samplers, func(flow *taylor.Flow, _ []float32, _ int) {
		lattice.Take(samples, flow, image.Point{})
		a := modes.Fit(samples)
		for _, pairs := range [][]*Comparison{t.Variances, t.Covariances} {
			for _, c := range pairs {
				c.add(a[c.Modes[0]-1] * a[c.Modes[1]-1])
			}
		}
		for _, c := range t.Orders {
			c.add(meanSquare(ofOrder(a, c.Order, first)))
		}
	})
	return nil
}

// ofOrder returns the values that belong to a radial order, from an index on.
func ofOrder(values []float64, order, first int) []float64 {
	return values[max(zernike.Count(order-1), first):zernike.Count(order)]
}

func meanSquare(values []float64) float64 { return floats.Dot(values, values) / float64(len(values)) }

// compareModes makes the comparisons from the Noll index first on.
func (t *trial) compareModes(expected *mat.SymDense, first int) {
	count, diameter := expected.SymmetricDim(), float64(t.diameter())*t.pitch()
	theory := screens.ZernikeCovariance(t.config.Screens.Spectrum, diameter, count)
	floor := func(j int) float64 { return modeFloor(t.medium, t.diameter(), j) }
	// A mode near its floor may be absent, and so may its covariances.
	present := func(j int) bool { return tolerance*expected.At(j-1, j-1) > floor(j) }
	deviations := make([]float64, count)
	for j := first; j <= count; j++ {
		deviations[j-1] = math.Sqrt(max(expected.At(j-1, j-1), 0))
		for k := first; k <= j; k++ {
			c := &Comparison{Modes: []int{k, j}}
			c.expect(theory.At(j-1, k-1), expected.At(j-1, k-1), math.Sqrt(floor(j)*floor(k)))
			if k == j {
				t.Variances = append(t.Variances, c)
			} else if present(j) && (c.Theory != 0 || j < first+uncorrelatedModes) {
				c.Allowance = tolerance*deviations[j-1]*deviations[k-1] + c.floor
				t.Covariances = append(t.Covariances, c)
			}
		}
		if order := zernike.Order(j); j == zernike.Count(order) {
			c := &Comparison{Order: order}
			t.Orders = append(t.Orders, c.expect(theory.At(j-1, j-1), meanSquare(ofOrder(deviations, order, first-1)), floor(j)))
		}
	}
}

// modeFloor is the variance below which a mode of a disc d pixels across counts
// as absent. For Kolmogorov's spectrum it is under 0.1 % of any mode's.
func modeFloor(medium *stats.Medium, d, noll int) float64 {
	return 2 * cancellation * medium.At(float64(d), 0) / float64(noll*noll)
}

// prepareRemoved checks that the removed modes are gone.
func (t *trial) prepareRemoved(context.Context) (err error) {
	removed := t.config.RemoveModes
	if removed < 2 {
		return nil
	}
	if t.removed, err = stats.NewModes(t.Pixels, removed); err != nil {
		return err
	}
	theory := mat.Trace(screens.ZernikeCovariance(t.config.Screens.Spectrum, t.config.Screens.Aperture.Diameter, removed))
	c := &Comparison{Modes: []int{2, removed}}
	t.Removed = []*Comparison{c.expect(theory, 0, cancellation*theory+t.rounding)}
	t.samplers = append(t.samplers, func(_ *taylor.Flow, screen []float32, _ int) {
		left := t.removed.Fit(screen)[1:]
		c.add(floats.Dot(left, left))
	})
	return nil
}
