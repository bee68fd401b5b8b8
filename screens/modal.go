package screens

import (
	"github.com/slmrun/slmrun/internal/compute/kernels"
	"github.com/slmrun/slmrun/internal/physics/spectral"
	"github.com/slmrun/slmrun/internal/physics/zernike"
)

// normals is a reusable draw of standard normal values.
type normals struct {
	values   []float32
	counters []uint64
}

func newNormals(count int) normals {
	var n normals
	for first := 0; first < count; first += kernels.NormalsPerCounter {
		n.counters = append(n.counters, uint64(first))
	}
	n.values = make([]float32, kernels.NormalsPerCounter*len(n.counters))
	return n
}

func (n normals) draw(key uint64) []float32 {
	kernels.Normals(n.values, n.counters, key)
	return n.values
}

// randomModes draws Zernike coefficients through their Karhunen-Loève components.
type randomModes struct {
	components   []zernike.Component
	normals      normals
	coefficients []float64
}

func newRandomModes(components []zernike.Component, modes int) *randomModes {
	return &randomModes{components, newNormals(len(components)), make([]float64, modes)}
}

// draw returns the coefficients to add to a screen so that each component has a
// new, independent value. present holds what is in the screen, or is nil.
func (r *randomModes) draw(key uint64, present []float64) []float64 {
	clear(r.coefficients)
	normals := r.normals.draw(key)
	for i, c := range r.components {
		value := c.Deviation * float64(normals[i])
		if present != nil {
			for k, j := range c.Indices {
				value -= c.Mixture[k] * present[j]
			}
		}
		for k, j := range c.Indices {
			r.coefficients[j] += c.Mixture[k] * value
		}
	}
	return r.coefficients
}

// klOrders is how many radial orders beyond J's make up the Karhunen-Loève modes.
const klOrders = 10

// modal is the Zernike part of the paper's methods.
type modal struct {
	modes  *randomModes
	basis  *zernike.Basis
	fitter *zernike.Fitter // nil where there is no Fourier screen to correct
}

func newModal(density spectral.Density, d, modes int, method Method) (*modal, error) {
	size := modes
	if method == HybridKL {
		size = min(zernike.Count(zernike.Order(modes)+klOrders), zernike.MostFitted(d))
	}
	components := zernike.Components(zernike.Covariance(density, float64(d)/2, size))
	m := &modal{modes: newRandomModes(components[:modes-1], size)}
	if method == Zernike {
		m.basis = zernike.NewBasis(d, size)
		return m, nil
	}
	fitter, err := zernike.NewFitter(d, size)
	if err != nil {
		return nil, err
	}
	m.fitter, m.basis = fitter, fitter.Basis
	return m, nil
}

func (m *modal) draw(square []float32, key uint64) {
	var present []float64
	if m.fitter != nil {
		present = m.fitter.Fit(square)
	}
	m.basis.Add(square, m.modes.draw(key, present))
}
