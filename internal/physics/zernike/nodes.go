package zernike

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/mat"
)

// NodesAcross is enough for waves of up to 3 rad a radius, to 5e-4.
const NodesAcross = 8

// Nodes are Chebyshev's, in radii along each side of the square round the disc.
var Nodes = func() (nodes [NodesAcross]float64) {
	for i := range nodes {
		nodes[i] = -math.Cos(math.Pi * (float64(i) + 0.5) / NodesAcross)
	}
	return nodes
}()

// NodeValues holds a smooth phase at every pair of Nodes, row by row.
type NodeValues [NodesAcross * NodesAcross]float64

// lagrange returns the polynomial that is 1 at node i and 0 at the others.
func lagrange(i int, x float64) float64 {
	product := 1.0
	for k, node := range Nodes {
		if k != i {
			product *= (x - node) / (Nodes[i] - node)
		}
	}
	return product
}

// nodeProjection has a row for each of the QuinticModes: the weights of the nodes
// in that mode of the polynomial through them. Piston's are zero.
var nodeProjection = sync.OnceValue(func() *mat.Dense {
	// The integrand's degree is 19, for which this rule is exact.
	const rings, spokes = 11, 20
	var radii, weights [rings]float64
	quad.Legendre{}.FixedLocations(radii[:], weights[:], 0, 1)
	projection := mat.NewDense(QuinticModes, len(NodeValues{}), nil)
	for point := range rings * spokes {
		r, area := radii[point/spokes], 2*weights[point/spokes]*radii[point/spokes]/spokes
		sin, cos := math.Sincos(2 * math.Pi * float64(point%spokes) / spokes)
		var shares NodeValues
		for node := range shares {
			shares[node] = lagrange(node%NodesAcross, r*cos) * lagrange(node/NodesAcross, r*sin)
		}
		for j := 1; j < QuinticModes; j++ {
			floats.AddScaled(projection.RawRowView(j), area*At(j+1, r*cos, r*sin), shares[:])
		}
	}
	return projection
})

// AddModes adds the phase's modes, all but piston, to up to QuinticModes coefficients.
func (v *NodeValues) AddModes(coefficients []float64) {
	projection := nodeProjection()
	for j := range coefficients {
		sum := 0.0
		for node, weight := range projection.RawRowView(j) {
			sum += weight * v[node]
		}
		coefficients[j] += sum
	}
}

// NodeCovariance returns the covariance of what AddModes finds in a random phase.
// Its structure function is given at every pair of NodeLags, along x and y.
func NodeCovariance(structure mat.Matrix, modes int) *mat.SymDense {
	const n = NodesAcross
	between := mat.NewDense(n*n, n*n, nil)
	between.Apply(func(a, b int, _ float64) float64 { return -structure.At(a%n*n+b%n, a/n*n+b/n) / 2 }, between)
	var product mat.Dense
	product.Product(nodeProjection(), between, nodeProjection().T())
	covariance := mat.NewSymDense(modes, nil)
	for j := range modes {
		for k := range j + 1 {
			covariance.SetSym(j, k, product.At(j, k))
		}
	}
	return covariance
}

// NodeLags returns the distance from each node to each other, on a disc of a radius.
func NodeLags(radius float64) (lags []float64) {
	for _, from := range Nodes {
		for _, to := range Nodes {
			lags = append(lags, radius*(to-from))
		}
	}
	return lags
}
