package link

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

// MaxPlanes is the most planes that a link is split into.
const MaxPlanes = 64

// A Plane is a thin screen that stands for a stretch of the path.
type Plane struct {
	Position float64 // from the transmitter, m
	R0       float64 // its own Fried parameter, m; +Inf in vacuum
}

// A Stack is a path whose turbulence lies in thin planes.
type Stack struct {
	Wavelength, Length float64
	// Uplink says that the transmitter is on the ground, and the receiver above.
	Uplink bool
	Planes []Plane
}

// Planes returns n planes in order from the transmitter. One has the link's r0
// and Rytov variance; two or more have its isoplanatic angle as well. An
// uplink has the planes of the downlink, in the opposite order.
//
// Those three figures are the moments 0, 1 and 2 of Cn² in t = s^(5/6), and
// Gaussian quadrature is what keeps moments, with positive weights and with its
// nodes inside the path. A single rule of order n would waste planes on the
// faintest air, so the path is cut into slabs, and each gets a rule of order 2.
func (l *Link) Planes(n int) ([]Plane, error) {
	if n < 1 || n > MaxPlanes {
		return nil, fmt.Errorf("%d planes were asked for; a path takes from 1 to %d", n, MaxPlanes)
	}
	if len(l.slices) == 0 {
		planes := make([]Plane, n)
		for i := range planes {
			planes[i] = Plane{Position: l.Length * (float64(i) + 0.5) / float64(n), R0: math.Inf(1)}
		}
		return planes, nil
	}

	if l.isLayered {
		return l.planesOfLayers(n)
	}
	return l.quadrature(l.slices, n)
}

// inOrder returns slices as planes, from the transmitter on.
func (l *Link) inOrder(thin []slice) (planes []Plane) {
	for _, p := range thin {
		planes = append(planes, l.plane(p))
	}
	slices.SortFunc(planes, func(a, b Plane) int { return cmp.Compare(a.Position, b.Position) })
	return planes
}

// quadrature cuts a path into slabs, and returns the n nodes of their rules.
func (l *Link) quadrature(path []slice, n int) ([]Plane, error) {
	// Slabs hold equal shares of ∫√Cn² ds for each plane: equal lengths of a
	// uniform path, and thin slabs where the turbulence is strong.
	share := func(p slice) float64 { return math.Sqrt(p.strength * p.thickness) }
	var total, passed float64
	for _, p := range path {
		total += share(p)
	}
	var nodes []slice
	for rest := path; len(nodes) < n; {
		order, end := n-len(nodes), len(rest)
		if order > 3 {
			order = 2
			goal := total * float64(len(nodes)+order) / float64(n)
			// Every slab needs as many slices as it has nodes.
			latest := len(rest) - (n - len(nodes) - order)
			for end = 0; end < latest && (end < order || passed+share(rest[end])/2 < goal); end++ {
				passed += share(rest[end])
			}
		}
		rule := gaussRule(rest[:end], order)
		if rule == nil {
			return nil, fmt.Errorf("the turbulence lies in layers too thin to split into %d planes; ask for fewer", n)
		}
		nodes, rest = append(nodes, rule...), rest[end:]
	}
	return l.inOrder(nodes), nil
}

// gaussRule returns the slices, order of them, that have the slab's moments in t
// up to 2·order − 1, or nil if the slab has too few. Stieltjes' recurrence gives
// the Jacobi matrix, whose eigenvalues are the nodes (Golub and Welsch).
func gaussRule(slab []slice, order int) []slice {
	if len(slab) < order {
		return nil
	}
	var total float64
	for _, p := range slab {
		total += p.strength
	}
	t := make([]float64, len(slab))
	// The two latest orthonormal polynomials at each t, times the square root of its weight.
	previous, current := make([]float64, len(slab)), make([]float64, len(slab))
	for i, p := range slab {
		t[i], current[i] = math.Pow(p.s, 5.0/6), math.Sqrt(p.strength/total)
	}
	jacobi := mat.NewSymDense(order, nil)
	var beta float64
	for j := 0; ; j++ {
		var alpha, norm float64
		for i, q := range current {
			alpha += t[i] * q * q
		}
		jacobi.SetSym(j, j, alpha)
		if j == order-1 {
			break
		}
		for i, q := range current {
			previous[i], current[i] = q, (t[i]-alpha)*q-beta*previous[i]
			norm += current[i] * current[i]
		}
		beta = math.Sqrt(norm)
		if !(beta > 0) {
			return nil
		}
		for i := range current {
			current[i] /= beta
		}
		jacobi.SetSym(j, j+1, beta)
	}
	var eigen mat.EigenSym
	if !eigen.Factorize(jacobi, true) {
		return nil
	}
	var vectors mat.Dense
	eigen.VectorsTo(&vectors)
	rule := make([]slice, order)
	for j, node := range eigen.Values(nil) {
		s := math.Pow(max(node, 0), 1.2)
		rule[j] = slice{s: min(s, slab[len(slab)-1].s), strength: total * math.Pow(vectors.At(0, j), 2)}
	}
	return rule
}
