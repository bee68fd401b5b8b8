package link

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/slmrun/slmrun/internal/file/table"
)

var (
	metresPer = map[string]float64{
		"km": 1e3, "kilometres": 1e3, "kilometers": 1e3, "cm": 1e-2, "mm": 1e-3, "ft": 0.3048, "feet": 0.3048,
	}
	metreWords   = []string{"m", "metres", "meters", "metre", "meter"}
	unusualUnits = []string{"mi", "mile", "miles", "nmi", "kft", "yd", "hpa", "mbar"}
)

// readLengths starts the rows with their lengths, in metres.
func (r *reading) readLengths() error {
	// No atmosphere ends under 100 m, so such numbers are likely kilometres.
	const lowestTop = 100
	values, err := r.Column(r.columns.along)
	if err != nil {
		return err
	}
	heading := r.Heading(r.columns.along)
	if hasWord(heading, unusualUnits) {
		return fmt.Errorf("%s: give the column %q in m or km", r.Name, heading)
	}
	named, given := metresIn(heading), metresIn(r.options.LengthUnit)
	if named != 0 && given != 0 && named != given {
		return fmt.Errorf("%s: the column %q has another unit than path.cn2_length_unit = %q; remove that", r.Name, heading, r.options.LengthUnit)
	}
	for _, value := range values {
		r.rows = append(r.rows, Layer{At: value * cmp.Or(named, given, 1)})
	}
	const advice = `if the unit is km, head the column altitude_km or set path.cn2_length_unit = "km"; "m" confirms metres`
	switch top := slices.Max(values); {
	case named != 0 || given != 0 || top >= lowestTop || top <= 0:
	case r.kind != Density && r.isAltitude:
		return fmt.Errorf("%s: the altitudes have no unit, and in metres the top layer is only %g m up; %s", r.Name, top, advice)
	case r.isAltitude || !hasWord(heading, distanceWords):
		r.warnf("the lengths have no unit, and in metres the turbulence ends after only %g m; %s", top, advice)
	}
	return nil
}

// metresIn returns the size of the unit that a text names, or 0.
func metresIn(text string) float64 {
	for _, word := range table.Words(text) {
		if metres, ok := metresPer[word]; ok {
			return metres
		}
	}
	if hasWord(text, metreWords) {
		return 1
	}
	return 0
}

// readStrengths refuses, or warns of, numbers that are of another kind than they are taken for.
func (r *reading) readStrengths() error {
	const (
		// A whole atmosphere has about 1e-12 m^(1/3), and a strong horizontal link 1e-9.
		maxIntegral = 1e-6
		// Above 3 km the air's Cn² is near 1e-17, and a layer's integral near 1e-14.
		freeAtmosphere, strongestFreeAir = 3000, 3e-16
	)
	values, err := r.Column(r.columns.strength)
	if err != nil {
		return err
	}
	var aloft, count float64
	for i, value := range values {
		r.rows[i].Strength = value
		if r.rows[i].At > freeAtmosphere {
			aloft, count = aloft+value, count+1
		}
		switch {
		case r.kind == Density && value > maxCn2:
			return fmt.Errorf(`%s: %w. If these are layers' weights, set path.cn2_kind = "weights"`, r.Place(i), checkCn2(value))
		case r.kind == Integrals && value > maxIntegral:
			return fmt.Errorf(`%s: a layer's integral is %g m^(1/3), and air has about 1e-15 to 1e-12. If these are weights, or lack their power of ten, set path.cn2_kind = "weights" and turbulence.r0`, r.Place(i), value)
		}
	}
	isGuess := r.options.Kind == "" && kindOf(r.Heading(r.columns.strength)) == ""
	if isGuess && aloft > count*strongestFreeAir && (r.isAltitude || !hasWord(r.Heading(r.columns.along), distanceWords)) {
		r.warnf(`these look like layers' integrals, in m^(1/3), but are read as a density: above 3 km they average %.2g, and the air there has about 1e-17 m^(-2/3). Set path.cn2_kind = "integrals", or "density" to confirm it`, aloft/count)
	}
	return nil
}

// readWinds adds the speeds in m/s and the directions in degrees, if they are wanted.
func (r *reading) readWinds() error {
	const fastest, slowestTable = 1e4, 1.0 // m/s
	if !r.options.Winds {
		return nil
	}
	if r.columns.speed < 0 {
		return fmt.Errorf(`%s: path.wind is "table", but no column is named speed; name it, or number it in path.cn2_columns`, r.Name)
	}
	speeds, err := r.Column(r.columns.speed)
	if err != nil {
		return err
	}
	if top := slices.Max(speeds); r.Header == nil && r.options.Columns[2] == 0 && top < slowestTable {
		return fmt.Errorf("%s: column %d would be the wind, but it ends at %g m/s; say in path.cn2_columns which are the altitude, the strength and any wind", r.Name, r.columns.speed+1, top)
	}
	unit := speedUnit(r.Heading(r.columns.speed))
	for i, speed := range speeds {
		if !(speed >= 0 && speed <= fastest) {
			return fmt.Errorf("%s: the wind's speed is %g; it must be from 0 to %g m/s", r.Place(i), speed, fastest)
		}
		r.rows[i].Speed = speed * unit
	}
	if r.columns.direction < 0 {
		return nil
	}
	directions, err := r.Column(r.columns.direction)
	if err != nil {
		return err
	}
	heading, degrees := r.Heading(r.columns.direction), 1.0
	widest := max(slices.Max(directions), -slices.Min(directions))
	switch {
	case hasWord(heading, []string{"rad", "radians", "radian"}):
		degrees = 180 / math.Pi
	case !strings.Contains(strings.ToLower(heading), "deg") && !strings.Contains(heading, "°") && widest > 0 && widest <= 2*math.Pi:
		r.warnf("the wind's directions have no unit and are read as degrees, but all lie within 2π; head the column direction_rad or direction_deg")
	}
	for i, direction := range directions {
		r.rows[i].DirectionDeg = math.Mod(direction*degrees, 360)
	}
	return nil
}

// speedUnit returns the m/s in the unit that a heading names.
func speedUnit(heading string) float64 {
	switch {
	case hasWord(heading, []string{"kmh", "kph"}), hasWord(heading, []string{"km"}) && hasWord(heading, []string{"h", "hr"}):
		return 1 / 3.6
	case hasWord(heading, []string{"kt", "kts", "kn", "knots"}):
		return 1852.0 / 3600
	case hasWord(heading, []string{"mph"}):
		return 0.44704
	}
	return 1
}
