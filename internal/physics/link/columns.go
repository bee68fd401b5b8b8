package link

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/slmrun/slmrun/internal/file/table"
)

// A Kind says what a table's strengths are.
type Kind string

// The kinds of table.
const (
	Density   Kind = "density"   // Cn² in m^(−2/3), joined by straight lines
	Integrals Kind = "integrals" // thin layers' ∫Cn² dh, in m^(1/3)
	Weights   Kind = "weights"   // thin layers' shares of the strength
)

var (
	altitudeWords  = []string{"altitude", "altitudes", "alt", "height", "heights", "h", "ht", "elevation"}
	distanceWords  = []string{"distance", "dist", "range", "position", "z", "x"}
	weightWords    = []string{"weight", "weights", "wt", "fraction", "fractional", "frac", "relative", "rel", "normalized", "normalised", "norm", "percent", "share"}
	integralWords  = []string{"j", "integral", "integrals", "integrated"}
	speedWords     = []string{"speed", "speeds", "windspeed", "wspeed", "ws", "velocity", "vel", "v", "wind", "winds"}
	directionWords = []string{"direction", "directions", "dir", "winddir", "winddirection", "wdir", "wd", "wddeg", "azimuth", "angle"}
)

// percentUnit matches "Cn2 (%)", but not a percentile such as "Cn2 (50%)".
var percentUnit = regexp.MustCompile(`(^|[^\d ]|n2) ?%`)

// columns holds the index of each quantity's column, or −1.
type columns struct{ along, strength, speed, direction int }

// Describe returns the kind that a table's header names, or "", and whether the
// table has winds when it is read as that kind or else as options say.
func Describe(t *table.Table, options TableOptions) (named Kind, hasWinds bool) {
	t = upright(t)
	c, err := findColumns(t, options)
	if err != nil {
		return "", false
	}
	return kindOf(t.Heading(c.strength)), c.speed >= 0
}

// kindOf returns the kind that a column's name tells, or "".
func kindOf(heading string) Kind {
	name := squeezed(heading)
	switch {
	case strings.HasSuffix(name, "m23"):
		return Density
	case hasWord(heading, weightWords), percentUnit.MatchString(heading):
		return Weights
	case strings.Contains(name, "dh"), strings.Contains(name, "dz"), strings.HasSuffix(name, "m13"), hasWord(heading, integralWords):
		return Integrals
	}
	return ""
}

// upright turns a table without a header whose quantities lie in rows. Such a
// table is wider than it is long, or has its lengths in order along the first row
// and not down the first column.
func upright(t *table.Table) *table.Table {
	if t.Header != nil || t.Width() <= 2 || t.Rows() < 2 {
		return t
	}
	const mostQuantities = 4
	turned := t.Transposed()
	if isInOrder(turned) && (!isInOrder(t) || t.Width() > max(t.Rows(), mostQuantities) || t.Rows() == 2) {
		return turned
	}
	return t
}

func isInOrder(t *table.Table) bool {
	first, err := t.Column(0)
	return err == nil && first[0] != first[len(first)-1] &&
		(slices.IsSorted(first) || slices.IsSortedFunc(first, func(a, b float64) int { return int(math.Copysign(1, b-a)) }))
}

// findColumns takes the columns that the options number, else those that the
// header names, else the columns of numbers in their usual order.
func findColumns(t *table.Table, options TableOptions) (columns, error) {
	if n := options.Columns; n != [4]int{} {
		if most := slices.Max(n[:]); most > t.Width() {
			return columns{}, fmt.Errorf("%s: path.cn2_columns asks for column %d, but the table has %d", t.Name, most, t.Width())
		}
		return columns{n[0] - 1, n[1] - 1, n[2] - 1, n[3] - 1}, nil
	}
	c := namedColumns(t)
	rest := slices.DeleteFunc(t.Numeric(), func(i int) bool { return i == c.along || i == c.strength || i == c.speed || i == c.direction })
	var unnamed []*int
	for _, column := range []*int{&c.along, &c.strength} {
		if *column < 0 {
			unnamed = append(unnamed, column)
		}
	}
	if isLayers := options.Kind == Integrals || options.Kind == Weights; isLayers && t.Header == nil {
		unnamed = append(unnamed, &c.speed, &c.direction)
	}
	if len(rest) <= len(unnamed) { // more would make it a guess
		for i, column := range rest {
			*unnamed[i] = column
		}
	}
	if c.along < 0 || c.strength < 0 {
		return c, fmt.Errorf("%s: a Cn² table has two columns of numbers, or a header that names them, as in distance_m,cn2 or altitude_km,weight,speed,direction_deg; columns of numbers found: %d. path.cn2_columns numbers them, and path.cn2_kind says if they are layers", t.Name, len(t.Numeric()))
	}
	if _, err := strconv.ParseFloat(t.Heading(c.strength), 64); err == nil {
		return c, fmt.Errorf("%s: the row above holds %q where a length should be; correct it or delete the row", t.Place(0), t.Heading(c.along))
	}
	return c, nil
}

// namedColumns gives each column of the header to one quantity at most, so that
// "Cn2(h)" is no altitude and "wind direction" no speed.
func namedColumns(t *table.Table) columns {
	header := slices.Clone(t.Header)
	take := func(i int) int {
		if i >= 0 {
			header[i] = ""
		}
		return i
	}
	takeWord := func(words ...string) int {
		for _, word := range words {
			if i := slices.IndexFunc(header, func(name string) bool { return hasWord(name, []string{word}) }); i >= 0 {
				return take(i)
			}
		}
		return -1
	}
	var c columns
	c.strength = take(slices.IndexFunc(header, func(name string) bool { return strings.Contains(squeezed(name), "cn") }))
	if c.strength < 0 {
		c.strength = takeWord(slices.Concat(weightWords, integralWords, []string{"strength"})...)
	}
	c.direction = takeWord(directionWords...)
	c.speed = takeWord(speedWords...)
	c.along = takeWord(slices.Concat(altitudeWords, distanceWords)...)
	return c
}

func hasWord(heading string, words []string) bool {
	return slices.ContainsFunc(table.Words(heading), func(word string) bool { return slices.Contains(words, word) })
}

// squeezed returns a header's letters and digits, so that "C_n^2" is "cn2".
func squeezed(header string) string { return strings.Join(table.Words(header), "") }
