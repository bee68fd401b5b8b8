// Package spectral integrates isotropic power spectra of phase.
//
// Turbulent spectra converge slowly at both ends: Kolmogorov tilt below κ
// holds a share near (κR)^(1/3). So the integrals run in log κ over twelve
// decades, and continue beyond as the power law that the spectrum has there.
package spectral

import (
	"errors"
	"fmt"
	"math"

	"gonum.org/v1/gonum/integrate/quad"
)

// Density is Φ(κ), scaled so that the phase variance is ∫Φ d²κ. Lengths are in
// any one unit.
type Density func(kappa float64) float64

// InUnitsOf returns the same spectrum with lengths counted in the given one.
func (f Density) InUnitsOf(length float64) Density {
	return func(kappa float64) float64 { return f(kappa/length) / (length * length) }
}

// span is the ratio of κ that is integrated before a power law takes over.
const span = 1e12

// Node is one point of a quadrature rule.
type Node struct{ X, Weight float64 }

var gaussX, gaussWeight = func() (x, weight [8]float64) {
	quad.Legendre{}.FixedLocations(x[:], weight[:], 0, 1)
	return x, weight
}()

// Nodes returns a rule for from ≤ x ≤ to, in panels that grow until they are
// the given width. They grow slowly where a disc of radius 1 sees detail, so that
// the corners of a tabulated spectrum cost less than 1e-4.
func Nodes(from, to, widest float64) []Node {
	var nodes []Node
	for from < to {
		growth := 0.5
		if from > 0.05 && from < 100 {
			growth = 1.0 / 32
		}
		end := min(from+min(growth*from, widest), to)
		for i, x := range gaussX {
			nodes = append(nodes, Node{from + x*(end-from), gaussWeight[i] * (end - from)})
		}
		from = end
	}
	return nodes
}

var below, above = Nodes(1/span, 1, math.Inf(1)), Nodes(1, span, math.Inf(1))

// moment returns ∫x^(power−1)·Φ(κx) dx over the nodes, and on beyond the end.
func (f Density) moment(kappa float64, power int, nodes []Node, end float64) float64 {
	sum := 0.0
	for _, n := range nodes {
		sum += n.Weight * math.Pow(n.X, float64(power-1)) * f(kappa*n.X)
	}
	last := f(kappa * end)
	if last == 0 {
		return sum
	}
	// The tail falls by e^−decay in each e-fold of κ.
	outward := math.Copysign(1, end-1)
	decay := math.Log(last/f(kappa*end*math.Exp(outward))) - outward*float64(power)
	if decay < 1e-12 {
		return math.Inf(1)
	}
	return sum + last*math.Pow(end, float64(power))/decay
}

// SlopeBelow returns π∫κ³Φ dκ from 0: the variance that the power below κ
// gives the phase gradient along one axis.
func (f Density) SlopeBelow(kappa float64) float64 {
	return math.Pi * math.Pow(kappa, 4) * f.moment(kappa, 4, below, 1/span)
}

// steadySlopeBelow is SlopeBelow with its tail taken from one fixed κ. For nearly
// pure tilt the tail is all of it and is good to 1e-6 only, which would otherwise
// be noise from one κ to the next, and look like curvature.
func (f Density) steadySlopeBelow(kappa float64) float64 {
	// The ratio of the two is bounded, since no rule can start from 0.
	from := min(max(1e-6, kappa/span/span), kappa)
	return f.SlopeBelow(from) + f.SlopeBetween(from, kappa)
}

// SlopeBetween returns the part of SlopeBelow(to) that lies above another κ.
func (f Density) SlopeBetween(from, to float64) (sum float64) {
	for _, n := range Nodes(from/to, 1, math.Inf(1)) {
		sum += n.Weight * n.X * n.X * n.X * f(to*n.X)
	}
	return math.Pi * math.Pow(to, 4) * sum
}

// VarianceAbove returns 2π∫κΦ dκ to infinity.
func (f Density) VarianceAbove(kappa float64) float64 {
	return 2 * math.Pi * kappa * kappa * f.moment(kappa, 2, above, span)
}

// Smallest is the κr below which a Bessel function is its series' first term.
const Smallest = 1e-3

// filter is a rule for 2π∫κΦ·(1 − g(κr)) dκ, where g starts as 1 − x²/4 and
// rings down. The ringing is faded out smoothly, which leaves the sum as it is.
type filter []Node

const filterEnd = 256

func newFilter(g func(x float64) float64) filter {
	nodes := Nodes(Smallest, filterEnd, 2)
	for i, n := range nodes {
		nodes[i].Weight *= 2 * math.Pi * n.X * (1 - g(n.X)*math.Erfc((n.X-160)/16)/2)
	}
	return nodes
}

func (nodes filter) apply(f Density, r float64) float64 {
	sum := 0.0
	for _, n := range nodes {
		sum += n.Weight * f(n.X/r)
	}
	return r*r*f.steadySlopeBelow(Smallest/r)/2 + sum/(r*r) + f.VarianceAbove(filterEnd/r)
}

var (
	differenceFilter = newFilter(math.J0)
	pistonFilter     = newFilter(func(x float64) float64 { return math.Pow(2*math.J1(x)/x, 2) })
)

// Structure returns D(r) = 4π∫κΦ·(1 − J0(κr)) dκ.
func (f Density) Structure(r float64) float64 {
	if r == 0 {
		return 0
	}
	return 2 * differenceFilter.apply(f, math.Abs(r))
}

// DiscVariance returns the phase variance about its mean over a disc.
func (f Density) DiscVariance(radius float64) float64 { return pistonFilter.apply(f, radius) }

// Check refuses a density, with κ in rad/m, that is negative, not a number or
// divergent, as seen over a disc of the given radius.
func (f Density) Check(radius float64) error {
	for kappa := Smallest / span / radius; kappa < 1e4*span/radius; kappa *= 1.05 {
		if value := f(kappa); !(value >= 0) || math.IsInf(value, 1) {
			return fmt.Errorf("the spectrum is %g at κ = %.4g rad/m; it must be finite and not negative", value, kappa)
		}
	}
	if math.IsInf(f.SlopeBelow(Smallest/radius), 1) {
		return errors.New("the spectrum diverges: toward κ = 0 it must rise more slowly than κ^-4")
	}
	if math.IsInf(f.VarianceAbove(filterEnd/radius), 1) {
		return errors.New("the spectrum diverges: at high κ it must fall faster than κ^-2")
	}
	return nil
}
