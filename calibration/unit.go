package calibration

import (
	"fmt"
	"math"
	"strings"

	"github.com/slmrun/slmrun/internal/file/table"
)

// A Unit is the unit of a table's phase column.
type Unit string

// The units that phase tables come in.
const (
	Radians Unit = "rad"
	Pi      Unit = "pi"
	Waves   Unit = "waves"
	Degrees Unit = "deg"
)

var radiansPer = map[Unit]float64{Radians: 1, Pi: math.Pi, Waves: 2 * math.Pi, Degrees: math.Pi / 180}

// unitIn returns the unit that a header names, or "". In "π rad" the π wins.
func unitIn(header string) Unit {
	var found Unit
	words := table.Words(header)
	for i, word := range words {
		switch word {
		case "pi", "π":
			if i > 0 && words[i-1] == "2" {
				if i > 1 && (words[i-2] == "0" || words[i-2] == "mod" || words[i-2] == "to") {
					continue // a range, as in "0-2π", is not a unit
				}
				return Waves
			}
			return Pi
		case "rad", "rads", "radian", "radians", "phaserad":
			found = Radians
		case "wave", "waves", "λ", "lambda", "cycles", "turns", "wavelengths":
			found = Waves
		case "deg", "degs", "degree", "degrees", "°", "phasedeg":
			found = Degrees
		}
	}
	return found
}

// chooseUnit settles between the unit in the header and the one stated by the
// caller. It never guesses from span, the column's range: a table that ends at
// 2.3 is as likely to be in π as in waves or radians.
func chooseUnit(header string, stated Unit, span float64, remedy string) (Unit, error) {
	written, given := unitIn(header), unitIn(string(stated))
	switch {
	case stated != "" && given == "":
		return "", fmt.Errorf("unknown phase unit %q; use rad, pi, waves or deg", stated)
	case written != "" && given != "" && written != given:
		return "", fmt.Errorf("the header %q gives the phase in %s, but the unit is set to %s; correct one of them", header, written, given)
	case written != "":
		return written, nil
	case given != "":
		return given, nil
	}
	var readings []string
	for _, u := range []Unit{Radians, Pi, Waves, Degrees} {
		readings = append(readings, fmt.Sprintf("%.3gπ in %s", span*radiansPer[u]/math.Pi, u))
	}
	return "", fmt.Errorf("the phase unit is ambiguous: the column spans %.4g, a stroke of %s; name the unit in the header, as in gray,phase_rad, or %s",
		span, strings.Join(readings, ", "), remedy)
}
