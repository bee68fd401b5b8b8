package zernike

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/slmrun/slmrun/internal/physics/spectral"
)

// Covariance returns ⟨a_j a_k⟩ over a disc, with zeros for piston. Modes of the
// same signed m have (−1)^((n−n′)/2)·2π∫κΦ·Transform(n, κR)·Transform(n′, κR) dκ,
// and all others none.
func Covariance(density spectral.Density, radius float64, modes int) *mat.SymDense {
	orders := orderCovariance(density.InUnitsOf(radius), max(Order(modes), 1))
	covariance := mat.NewSymDense(modes, nil)
	for _, family := range families(modes) {
		for _, j := range family {
			for _, k := range family {
				covariance.SetSym(j, k, orders.At(Order(j+1), Order(k+1)))
			}
		}
	}
	return covariance
}

// orderCovariance does the integral for each pair of radial orders, on the unit disc.
func orderCovariance(density spectral.Density, top int) *mat.SymDense {
	end := 30 * float64(top+5)
	orders, transforms := mat.NewSymDense(top+1, nil), mat.NewVecDense(top+1, nil)
	for _, node := range spectral.Nodes(spectral.Smallest, end, 2) {
		for n := 1; n <= top; n++ {
			transforms.SetVec(n, Transform(n, node.X)*float64(1-n&2))
		}
		orders.SymRankOne(orders, 2*math.Pi*node.X*node.Weight*density(node.X), transforms)
	}
	// Far out, the signed product of two Bessel functions averages 1/(πx).
	tail := spectral.Density(func(x float64) float64 { return 4 * density(x) / (math.Pi * x * x * x) }).VarianceAbove(end)
	for n := 1; n <= top; n++ {
		for other := n; other <= top; other += 2 {
			orders.SetSym(n, other, orders.At(n, other)+tail*math.Sqrt(float64((n+1)*(other+1))))
		}
	}
	orders.SetSym(1, 1, orders.At(1, 1)+density.SlopeBelow(spectral.Smallest)/4)
	return orders
}

// families groups the indices of modes 2…modes by their signed m.
func families(modes int) [][]int {
	top := Order(modes)
	groups := make([][]int, 2*top+1)
	for j := 2; j <= modes; j++ {
		_, m := Indices(j)
		groups[m+top] = append(groups[m+top], j-1)
	}
	return slices.DeleteFunc(groups, func(group []int) bool { return group == nil })
}

// Component is a Karhunen-Loève mode: a unit mixture of Zernike modes whose
// coefficient is independent of every other's.
type Component struct {
	Indices   []int
	Mixture   []float64
	Deviation float64
}

// Components diagonalises a result of Covariance. The strongest comes first.
func Components(covariance *mat.SymDense) []Component {
	var components []Component
	for _, family := range families(covariance.SymmetricDim()) {
		var block mat.SymDense
		block.SubsetSym(covariance, family)
		var eigen mat.EigenSym
		if !eigen.Factorize(&block, true) {
			panic("zernike: the covariance is not finite")
		}
		var vectors mat.Dense
		eigen.VectorsTo(&vectors)
		for i, variance := range eigen.Values(nil) {
			mixture := mat.Col(nil, i, &vectors)
			// A seed must not depend on the sign that the solver happens to pick.
			if floats.Max(mixture) < -floats.Min(mixture) {
				floats.Scale(-1, mixture)
			}
			components = append(components, Component{family, mixture, math.Sqrt(max(variance, 0))})
		}
	}
	slices.SortStableFunc(components, func(a, b Component) int { return cmp.Compare(b.Deviation, a.Deviation) })
	return components
}
