package link

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/slmrun/slmrun/internal/file/table"
)

// TableOptions say what a Cn² table does not. Any may be left zero.
type TableOptions struct {
	Kind Kind
	// Columns number the length, the strength, the speed and the direction from 1.
	Columns [4]int
	// LengthUnit is "m" or "km".
	LengthUnit string
	// GroundAltitude, in m, is subtracted from the altitudes.
	GroundAltitude float64
	ZenithDeg      float64
	// Slant says that lengths without a name are altitudes, even at the zenith.
	Slant bool
	// Winds asks for the table's winds.
	Winds bool
}

// A reading is a Cn² table on its way to a Profile.
type reading struct {
	*table.Table
	options    TableOptions
	columns    columns
	kind       Kind
	isAltitude bool
	rows       []Layer // in SI units, and in the order of the file
	warnings   []string
}

// FromTable returns the profile in a file's table, and says what looks amiss.
func FromTable(t *table.Table, options TableOptions) (p Profile, warnings []string, err error) {
	r := &reading{Table: upright(t), options: options}
	if r.columns, err = findColumns(r.Table, options); err != nil {
		return p, nil, err
	}
	for _, step := range []func() error{r.chooseKind, r.readLengths, r.readStrengths, r.readWinds} {
		if err := step(); err != nil {
			return p, nil, err
		}
	}
	if r.kind == Density {
		p, err = r.density()
	} else {
		p, err = r.layers()
	}
	if err == nil && r.isAltitude {
		p, err = p.tilted(options.ZenithDeg)
	}
	if bad, ok := errors.AsType[rowError](err); ok {
		return p, nil, fmt.Errorf("%s: %w", r.Place(bad.row), bad.cause)
	}
	if err != nil {
		return p, nil, fmt.Errorf("%s: %w", t.Name, err)
	}
	return p, r.warnings, nil
}

func (r *reading) warnf(format string, args ...any) {
	r.warnings = append(r.warnings, r.Name+": "+fmt.Sprintf(format, args...))
}

// chooseKind settles what the strengths are, and whether the lengths are altitudes.
func (r *reading) chooseKind() error {
	heading, given := r.Heading(r.columns.strength), r.options.Kind
	named := kindOf(heading)
	// Integrals are weights too, so they may be scaled to another strength.
	if named != "" && given != "" && named != given && (named != Integrals || given != Weights) {
		return fmt.Errorf("%s: the column %q holds %s, but path.cn2_kind is %q; remove that, or correct the header", r.Name, heading, named, given)
	}
	r.kind = cmp.Or(given, named, Density)

	along, needsAltitudes := r.Heading(r.columns.along), r.options.Slant || r.options.ZenithDeg != 0 || r.options.GroundAltitude != 0
	isDistance := hasWord(along, distanceWords) && !hasWord(along, altitudeWords)
	if isDistance && needsAltitudes {
		return fmt.Errorf("%s: the column %q is a distance along the path, so a zenith angle, a ground altitude or an uplink has no meaning; remove that from [path], or name the column altitude", r.Name, along)
	}
	r.isAltitude = hasWord(along, altitudeWords) || !isDistance && (needsAltitudes || r.kind != Density)
	return nil
}

// density joins the rows by straight lines, from the ground up.
func (r *reading) density() (Profile, error) {
	var x, cn2 []float64
	falling := r.rows[0].At > r.rows[len(r.rows)-1].At
	if falling {
		slices.Reverse(r.rows)
	}
	for _, row := range r.rows {
		x, cn2 = append(x, row.At), append(cn2, row.Strength)
	}
	p, err := NewTable(x, cn2)
	if bad, ok := errors.AsType[rowError](err); ok && falling {
		return p, rowError{len(x) - 1 - bad.row, bad.cause}
	}
	if err != nil {
		return p, err
	}
	if r.options.Winds {
		p.wind = func(at float64) Wind { return windBetween(r.rows, at) }
	}
	return p.above(r.options.GroundAltitude)
}

// windBetween interpolates the speed of sorted rows, and takes the nearer one's direction.
func windBetween(rows []Layer, at float64) Wind {
	i := sort.Search(len(rows), func(i int) bool { return rows[i].At >= at })
	if i == 0 || i == len(rows) {
		return rows[max(i-1, 0)].Wind
	}
	below, above := rows[i-1], rows[i]
	share := (at - below.At) / (above.At - below.At)
	return Wind{below.Speed + share*(above.Speed-below.Speed), rows[i-1+int(math.Round(share))].DirectionDeg}
}

// layers counts the layers from the ground, and empties those below it.
func (r *reading) layers() (Profile, error) {
	// The MASS profiler's lowest layer is at 500 m, and observatories stand above 2000 m.
	const highestGroundLayer = 1500
	var total, buried float64
	lowest := math.Inf(1)
	for i := range r.rows {
		row := &r.rows[i]
		total += row.Strength
		lowest = min(lowest, row.At)
		if ground := r.options.GroundAltitude; ground != 0 {
			row.At -= ground
			if row.At < 0 {
				buried += row.Strength
				*row = Layer{}
			}
		}
	}
	switch {
	case buried > 0 && buried == total:
		return Profile{}, fmt.Errorf("every layer lies below path.ground_altitude, %s", FormatLength(r.options.GroundAltitude))
	case buried > 0:
		r.warnf("layers with %.3g %% of the turbulence lie below path.ground_altitude, and are left out", 100*buried/total)
	case r.isAltitude && r.options.GroundAltitude == 0 && lowest > highestGroundLayer && len(r.rows) > 2:
		r.warnf("the lowest layer is %s above the ground; if altitudes count from sea level, set path.ground_altitude", FormatLength(lowest))
	}
	return NewLayers(r.rows, r.options.Winds)
}
