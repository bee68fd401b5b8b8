package link

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/slmrun/slmrun/internal/file/table"
)

var (
	altitudeWords = []string{"altitude", "alt", "height", "h", "elevation"}
	distanceWords = []string{"distance", "dist", "range", "position", "z", "x"}
	metresPer     = map[string]float64{
		"km": 1e3, "kilometres": 1e3, "kilometers": 1e3, "cm": 1e-2, "mm": 1e-3, "ft": 0.3048, "feet": 0.3048,
	}
	unusualUnits = []string{"mi", "mile", "miles", "nmi", "kft", "yd", "hpa", "mbar"}
)

// FromTable returns the profile in a file's table. Its lengths are altitudes if
// the header says so, or if nothing does and there is a zenith angle.
func FromTable(t *table.Table, zenithDeg float64) (Profile, error) {
	along, strength, err := chooseColumns(t)
	if err != nil {
		return Profile{}, err
	}
	x, err := t.Column(along)
	if err != nil {
		return Profile{}, err
	}
	cn2, err := t.Column(strength)
	if err != nil {
		return Profile{}, err
	}
	x, cn2 = slices.Clone(x), slices.Clone(cn2)
	if t.Header != nil {
		for _, word := range table.Words(t.Header[along]) {
			if slices.Contains(unusualUnits, word) {
				return Profile{}, fmt.Errorf("%s: give the column %q in m or km", t.Name, t.Header[along])
			}
			if metres, ok := metresPer[word]; ok {
				floats.Scale(metres, x)
				break
			}
		}
	}
	falling := x[0] > x[len(x)-1]
	if falling {
		slices.Reverse(x)
		slices.Reverse(cn2)
	}

	var profile Profile
	switch isDistance := t.Find(distanceWords...) == along; {
	case t.Find(altitudeWords...) == along, !isDistance && zenithDeg != 0:
		profile, err = NewAltitudeTable(x, cn2, zenithDeg)
	case zenithDeg != 0:
		err = fmt.Errorf("the column %q is a distance along the path, so path.zenith_deg has no meaning; remove it, or name the column altitude", t.Header[along])
	default:
		profile, err = NewTable(x, cn2)
	}
	if bad, ok := errors.AsType[rowError](err); ok {
		if falling {
			bad.row = len(x) - 1 - bad.row
		}
		return Profile{}, fmt.Errorf("%s: %w", t.Place(bad.row), bad.cause)
	}
	if err != nil {
		return Profile{}, fmt.Errorf("%s: %w", t.Name, err)
	}
	return profile, nil
}

// chooseColumns finds the lengths and Cn² by their names, or else takes the two
// columns of numbers in that order.
func chooseColumns(t *table.Table) (along, strength int, err error) {
	along = t.Find(slices.Concat(altitudeWords, distanceWords)...)
	strength = slices.IndexFunc(t.Header, func(name string) bool { return strings.Contains(squeezed(name), "cn") })
	if along == strength { // as in "Cn2(h)"
		along = -1
	}
	rest := slices.DeleteFunc(t.Numeric(), func(i int) bool { return i == along || i == strength })
	for _, column := range []*int{&along, &strength} {
		if *column < 0 && len(rest) > 0 {
			*column, rest = rest[0], rest[1:]
			if len(rest) > 0 && along >= 0 && strength >= 0 {
				*column = -1 // one of several, so it would be a guess
			}
		}
	}
	if along < 0 || strength < 0 {
		return 0, 0, fmt.Errorf("%s: a Cn² table has two columns of numbers, or a header that names them, as in distance_m,cn2 or altitude_km,cn2; columns of numbers found: %d", t.Name, len(t.Numeric()))
	}
	if t.Header != nil {
		if _, err := strconv.ParseFloat(t.Header[strength], 64); err == nil {
			return 0, 0, fmt.Errorf("%s: the row above holds %q where a length should be; correct it or delete the row", t.Place(0), t.Header[along])
		}
		if name := squeezed(t.Header[strength]); strings.Contains(name, "dh") || strings.Contains(name, "dz") || strings.HasSuffix(name, "m13") {
			return 0, 0, fmt.Errorf("%s: the column %q holds layers' integrals, in m^(1/3); divide each by its layer's thickness to get Cn²", t.Name, t.Header[strength])
		}
	}
	return along, strength, nil
}

// squeezed returns a header's letters and digits, so that "C_n^2" is "cn2".
func squeezed(header string) string { return strings.Join(table.Words(header), "") }
