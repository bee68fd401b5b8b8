package modes

import (
	"math"
	"slices"
)

// A family is a kind of beam that a formula can name.
type family struct {
	example string
	indices []index
	// term takes the values of the indices, in their order.
	term func(a, b float64) term
}

// An index is one of a family's parameters. It is 0 when left out.
type index struct {
	name        string
	least, most float64
	whole       bool
}

var (
	charge   = index{"l", -100, 100, true}
	gaussian = family{"Gaussian", nil, func(_, _ float64) term { return term{1, LaguerreGauss(0, 0), radiusOfOrder(0)} }}
)

var families = map[string]family{
	"gaussian": gaussian,
	"gauss":    gaussian,
	"lg": {"LG(l=1,p=0)", []index{charge, {"p", 0, 50, true}}, func(l, p float64) term {
		return term{1, LaguerreGauss(int(l), int(p)), radiusOfOrder(2*p + math.Abs(l))}
	}},
	"hg": {"HG(m=1,n=0)", []index{{"m", 0, 100, true}, {"n", 0, 100, true}}, func(m, n float64) term {
		return term{1, HermiteGauss(int(m), int(n)), radiusOfOrder(m + n)}
	}},
	"bg": {"BG(l=1,k=10)", []index{charge, {"k", 1, 500, false}}, func(l, k float64) term {
		return term{1, BesselGauss(int(l), k), radiusOfOrder(math.Abs(l))}
	}},
}

// radiusOfOrder returns, in waists, the classical turning point of a mode of that
// order plus a tail over which its intensity falls by more than 1e-10.
func radiusOfOrder(order float64) float64 { return math.Sqrt(order+1) + 3 }

// beam reads the indices that follow a family's name.
func (p *parser) beam(f family) value {
	var values [2]float64
	var given [2]bool
	if len(f.indices) > 0 && p.peek() != "(" {
		return p.failf("its indices go in brackets, as in %s", f.example)
	}
	for open := p.take("("); open && !p.take(")"); {
		if given != [2]bool{} {
			p.need(",")
		}
		i := slices.IndexFunc(f.indices, func(x index) bool { return x.name == p.peek() })
		if i < 0 || given[i] {
			return p.failf("it must name each index once, as in %s", f.example)
		}
		p.take(f.indices[i].name)
		p.need("=")
		v := p.sum()
		if v.terms != nil || imag(v.number) != 0 {
			return p.failf("%s must be a real number", f.indices[i].name)
		}
		values[i], given[i] = real(v.number), true
		if p.peek() != "," && p.peek() != ")" {
			return p.expected(`"," or ")"`)
		}
	}
	for i, x := range f.indices {
		switch v := values[i]; {
		case !(v >= x.least && v <= x.most):
			return p.failf("%s must be from %g to %g, as in %s", x.name, x.least, x.most, f.example)
		case x.whole && v != math.Trunc(v):
			return p.failf("%s must be a whole number", x.name)
		}
	}
	return value{terms: []term{f.term(values[0], values[1])}}
}
