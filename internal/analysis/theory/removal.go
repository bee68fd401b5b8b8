package theory

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/interp"
	"gonum.org/v1/gonum/mat"

	"github.com/slmrun/slmrun/internal/physics/zernike"
	"github.com/slmrun/slmrun/screens"
)

// A removal gives the structure function of φ − Σ a_j Z_j. With Δ the difference
// between two points, C the covariance of the a_j, and g_j(x) = ⟨φ(x) a_j⟩, it is
//
//	D(r) + Σ_j ΔZ_j · Δ(Σ_k C_jk Z_k − 2 g_j).
//
// g_j has the angular part of Z_j, so only its radial part is tabulated.
type removal struct {
	covariance *mat.SymDense
	radial     []interp.NotAKnotCubic // of g_j against the share of the radius; index j−1
}

func newRemoval(m *Model) *removal {
	const radii = 40
	count, order := m.RemovedModes, zernike.Order(m.RemovedModes)
	r := &removal{covariance: screens.ZernikeCovariance(m.Spectrum, 1, count), radial: make([]interp.NotAKnotCubic, count)}

	// g_j(x) = −½ × the mean over the disc of D(|x − x′|) Z_j(x′), by Gauss's rule in the radius.
	rings, spokes := 32+2*order, 96+6*order
	ring, weight := make([]float64, rings), make([]float64, rings)
	quad.Legendre{}.FixedLocations(ring, weight, 0, 1)
	shares, structure := make([]float64, radii+1), mat.NewDense(radii+1, rings*spokes, nil)
	angle := func(node int) float64 { return 2 * math.Pi * (float64(node%spokes) + 0.5) / float64(spokes) }
	for i := range shares {
		shares[i] = float64(i) / radii
		for node := range rings * spokes {
			sin, cos := math.Sincos(angle(node))
			rho := ring[node/spokes]
			structure.Set(i, node, -m.Structure(math.Hypot(rho*cos-shares[i], rho*sin)/2)*rho*weight[node/spokes]/float64(spokes))
		}
	}
	mode, g := mat.NewVecDense(rings*spokes, nil), mat.NewVecDense(radii+1, nil)
	for j := range count {
		_, azimuthal := zernike.Indices(j + 1)
		var crest float64 // the angle at which the mode's angular part is greatest
		if zernike.Angular(azimuthal, 0) == 0 {
			crest = math.Pi / 2 / math.Abs(float64(azimuthal))
		}
		for node := range rings * spokes {
			sin, cos := math.Sincos(angle(node) + crest)
			mode.SetVec(node, zernike.At(j+1, ring[node/spokes]*cos, ring[node/spokes]*sin)/zernike.Angular(azimuthal, crest))
		}
		g.MulVec(structure, mode)
		_ = r.radial[j].Fit(shares, g.RawVector().Data) // it fails only for a singular system, and even knots give none
	}
	return r
}

// describe sets a point's modes and cofactors. Piston's are left 0.
func (r *removal) describe(p *point) {
	count := len(r.radial)
	p.modes, p.cofactors = make([]float64, count), make([]float64, count)
	for j := 1; j < count; j++ {
		p.modes[j] = zernike.At(j+1, 2*p.x, 2*p.y)
	}
	mat.NewVecDense(count, p.cofactors).MulVec(r.covariance, mat.NewVecDense(count, p.modes))
	share, theta := 2*math.Hypot(p.x, p.y), math.Atan2(p.y, p.x)
	for j := 1; j < count; j++ {
		_, azimuthal := zernike.Indices(j + 1)
		p.cofactors[j] -= 2 * r.radial[j].Predict(share) * zernike.Angular(azimuthal, theta)
	}
}
