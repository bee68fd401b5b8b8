package screens

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// Table is a spectrum given at points.
type Table struct{ kappa, density []float64 }

// NewTable takes rising κ in rad/m, with Φ in rad² m² at each.
//
// Between two rows the spectrum is a power law, or a straight line where either
// row holds a zero. Beyond each end it goes on as the power law of the two rows
// there; if either has Φ = 0, it is zero.
func NewTable(kappa, density []float64) (*Table, error) {
	if len(kappa) != len(density) || len(kappa) < 2 {
		return nil, fmt.Errorf("a spectrum needs at least two values of κ, each with its Φ; found %d and %d", len(kappa), len(density))
	}
	for i, k := range kappa {
		switch {
		case !(k >= 0) || math.IsInf(k, 1):
			return nil, fmt.Errorf("row %d: κ is %g; it must be finite and not negative", i+1, k)
		case i > 0 && k <= kappa[i-1]:
			return nil, fmt.Errorf("row %d: κ = %g follows %g; sort the rows by rising κ, with none repeated", i+1, k, kappa[i-1])
		case !(density[i] >= 0) || math.IsInf(density[i], 1):
			return nil, fmt.Errorf("row %d: Φ is %g; it must be finite and not negative", i+1, density[i])
		}
	}
	t := &Table{slices.Clone(kappa), slices.Clone(density)}
	if slices.Max(density) == 0 {
		return nil, errors.New("every row has Φ = 0")
	}
	const margin = 1e-6 // a slope of exactly −4 or −2 must not pass by rounding
	if slope, ok := t.slope(0); ok && slope < -4+margin {
		return nil, fmt.Errorf("the first two rows go as κ^%.3g, which diverges toward κ = 0; add a row that rises more slowly than κ^-4, or one with Φ = 0", slope)
	}
	last := len(kappa) - 2
	if slope, ok := t.slope(last); ok && slope > -2-margin {
		return nil, fmt.Errorf("the last two rows go as κ^%.3g, which diverges at high κ; add a row that falls faster than κ^-2, or one with Φ = 0", slope)
	}
	return t, nil
}

// slope returns the exponent between rows i and i+1, if they make a power law.
func (t *Table) slope(i int) (exponent float64, ok bool) {
	return math.Log(t.density[i+1]/t.density[i]) / math.Log(t.kappa[i+1]/t.kappa[i]), min(t.kappa[i], t.density[i], t.density[i+1]) > 0
}

// Density returns Φ(κ).
func (t *Table) Density(kappa float64) float64 {
	after, _ := slices.BinarySearch(t.kappa, kappa)
	i := min(max(after-1, 0), len(t.kappa)-2)
	if slope, ok := t.slope(i); ok {
		return t.density[i] * math.Pow(kappa/t.kappa[i], slope)
	}
	along := (kappa - t.kappa[i]) / (t.kappa[i+1] - t.kappa[i])
	if along < 0 || along > 1 {
		return 0
	}
	return t.density[i]*(1-along) + t.density[i+1]*along
}
