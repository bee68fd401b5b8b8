package calibration

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/slmrun/slmrun/internal/file/table"
	"github.com/slmrun/slmrun/internal/physics/zernike"
)

const (
	// maxListBytes spares a large map from being parsed as a list first.
	maxListBytes = 1 << 20
	maxListOrder = 30
)

// A zernikeTerm is a Zernike mode of radial order n and azimuthal order m, which is
// negative for a sine, with its rms in the file's unit.
type zernikeTerm struct {
	n, m int
	rms  float64
}

// A numbering gives the orders of mode j, which counts from first.
type numbering struct {
	first  int
	orders func(j int) (n, m int)
	isPeak bool // its modes are 1 at the rim, and not of unit rms
}

var numberings = map[string]numbering{
	"noll":   {1, zernike.Indices, false},
	"ansi":   {0, ansiOrders, false},
	"fringe": {1, fringeOrders, true},
}

// ansiOrders inverts j = (n(n+2) + m)/2.
func ansiOrders(j int) (n, m int) {
	n = zernike.Order(j + 1)
	return n, 2*j - n*(n+2)
}

// fringeOrders inverts j = (1 + (n+|m|)/2)² − 2|m|, plus 1 for a sine. By custom
// the set ends with a 37th mode, the next spherical one.
func fringeOrders(j int) (n, m int) {
	if j == 37 {
		return 12, 0
	}
	group := int(math.Ceil(math.Sqrt(float64(j))))
	back := group*group - j
	m = (back + 1) / 2
	return 2*(group-1) - m, m * (1 - 2*(back%2))
}

// readZernikeList draws the map that a list of coefficients describes, if the
// options or the file's header say that it is one.
func (f *flatnessFile) readZernikeList(data []byte) (phase []float32, isList bool, err error) {
	if f.Zernike == "" && len(data) > maxListBytes {
		return nil, false, nil
	}
	t, err := table.Parse(f.name, data)
	if err != nil {
		if f.Zernike == "" {
			err = nil
		}
		return nil, false, err
	}
	if t.Header == nil {
		t = t.Upright()
	}
	terms, header, err := f.readTerms(t)
	if terms == nil {
		return nil, false, err
	}
	f.Period = cmp.Or(f.Period, f.periodOf(header))
	if f.Period == 0 {
		return nil, true, fmt.Errorf("%s: the unit of the coefficients is unknown; name it in the header, as in noll,rms_rad (a length needs slm.wavelength), or set slm.flatness_period to the file's value for one wave", f.name)
	}
	if f.DiameterPx == 0 {
		f.DiameterPx = float64(min(f.Width, f.Height))
		f.warnf("the modes are taken over a circle of %g px in the middle of the panel; set slm.flatness_diameter_px to confirm or change that", f.DiameterPx)
	}
	phase = f.draw(terms, 2*math.Pi/f.Period*f.scale())
	if slices.ContainsFunc(phase, func(v float32) bool { return !(math.Abs(float64(v)) < maxFlatness) }) {
		return nil, true, fmt.Errorf("%s: the modes add up to more than %g rad, which is not a plausible phase; check their unit", f.name, maxFlatness)
	}
	return phase, true, nil
}

// readTerms returns nil terms and no error if the table is not a list of modes.
func (f *flatnessFile) readTerms(t *table.Table) (terms []zernikeTerm, header string, err error) {
	headed := func(name string) int {
		return slices.IndexFunc(t.Header, func(h string) bool { return strings.EqualFold(strings.TrimSpace(h), name) })
	}
	n, m, named := headed("n"), headed("m"), namedNumbering(t)
	hasOrders := n >= 0 && m >= 0
	name := cmp.Or(f.Zernike, named)
	scheme, isKnown := numberings[name]
	switch {
	case name == "" && !hasOrders, f.Zernike == "" && len(t.Numeric()) > 6:
		return nil, "", nil
	case !isKnown && name != "", named != "" && named != name:
		return nil, "", fmt.Errorf("%s: slm.flatness_zernike is %q, but must be noll, ansi or fringe, and agree with the file's header", f.name, name)
	}
	index := t.Find("noll", "ansi", "osa", "fringe", "j", "index", "mode", "term", "number")
	if index >= 0 && (len(t.Numeric()) == 1 || f.periodOf(t.Heading(index)) > 0) {
		index = -1 // as in noll_coefficient_rad
	}
	rest := slices.DeleteFunc(t.Numeric(), func(i int) bool { return i == n || i == m || i == index || t.HoldsErrors(i) })
	if index < 0 && !hasOrders && len(rest) == 2 {
		index, rest = rest[0], rest[1:]
	}
	if len(rest) != 1 {
		return nil, "", fmt.Errorf("%s: a list of Zernike modes has one column of coefficients, after their numbers or their n and m; found %d", f.name, len(rest))
	}
	for row := range t.Rows() {
		cell := func(column int) float64 {
			values, fault := t.Column(column)
			err = cmp.Or(err, fault)
			return values[row]
		}
		whole := func(column int) int {
			if v := cell(column); v == math.Trunc(v) && math.Abs(v) < 1e4 {
				return int(v)
			}
			return math.MinInt32
		}
		mode := zernikeTerm{n: -1, rms: cell(rest[0])}
		switch {
		case hasOrders:
			mode.n, mode.m = whole(n), whole(m)
		case index < 0:
			mode.n, mode.m = scheme.orders(scheme.first + min(row, 1e4))
		case whole(index) >= scheme.first:
			mode.n, mode.m = scheme.orders(whole(index))
		}
		if err != nil {
			return nil, "", err
		}
		if max(mode.m, -mode.m) > mode.n || (mode.n-mode.m)%2 != 0 || mode.n > maxListOrder {
			return nil, "", fmt.Errorf("%s: this is no Zernike mode of radial order up to %d; noll and fringe count from 1, and ansi from 0", t.Place(row), maxListOrder)
		}
		if scheme.isPeak {
			mode.rms /= math.Sqrt(float64(mode.n+1)) * zernike.Angular(max(mode.m, -mode.m), 0)
		}
		terms = append(terms, mode)
	}
	return terms, t.Heading(rest[0]), nil
}

// namedNumbering returns the numbering that the header names, or a note that
// speaks of Zernike modes.
func namedNumbering(t *table.Table) string {
	words := table.Words(strings.Join(t.Header, " "))
	if notes := table.Words(strings.Join(t.Notes, " ")); slices.Contains(notes, "zernike") {
		words = append(words, notes...)
	}
	for _, word := range words {
		if word == "osa" {
			return "ansi"
		}
		if _, ok := numberings[word]; ok {
			return word
		}
	}
	return ""
}

// draw sums the terms, times a scale, over the panel. θ turns from along a row to
// down a column. Beyond the circle, where polynomials grow without bound, each
// direction keeps its value at the rim.
func (f *flatnessFile) draw(terms []zernikeTerm, scale float64) []float32 {
	const steps = 8192 // of the radius
	// The sum is Σ Re(radial[|m|](r)·exp(i|m|θ)), with the sines in −Im radial.
	var radial [][steps + 2]complex128
	for _, t := range terms {
		order, noll := max(t.m, -t.m), zernike.Count(t.n-1)+1
		for _, m := zernike.Indices(noll); m != order; _, m = zernike.Indices(noll) {
			noll++
		}
		for len(radial) <= order {
			radial = append(radial, [steps + 2]complex128{})
		}
		weight := complex(t.rms*scale, 0)
		if t.m < 0 {
			weight *= -1i
		}
		for i := range steps + 2 {
			radial[order][i] += weight * complex(zernike.At(noll, float64(i)/steps, 0), 0)
		}
	}
	phase := make([]float32, f.Width*f.Height)
	for i := range phase {
		x, y := float64(i%f.Width)-float64(f.Width-1)/2, float64(i/f.Width)-float64(f.Height-1)/2
		r := max(math.Sqrt(x*x+y*y), 1e-9)
		whole, part := math.Modf(min(2*r/f.DiameterPx, 1) * steps)
		sum, turn := 0.0, complex(1, 0)
		for order := range radial {
			below, above := radial[order][int(whole)], radial[order][int(whole)+1]
			sum += real((below + (above-below)*complex(part, 0)) * turn)
			turn *= complex(x/r, y/r)
		}
		phase[i] = float32(sum)
	}
	return phase
}
