package profiles

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

// unit is factor × 10^exponent of its dimension's base. Keeping the power of
// ten apart makes "5 cm" the very same number as 0.05.
type unit struct {
	names    string // the first is the one shown
	exponent int
	factor   float64
}

// dimensions lists the units of each unit tag, the base first.
var dimensions = map[string][]unit{
	"length":    {{"m", 0, 1}, {"nm", -9, 1}, {"µm μm um micron microns", -6, 1}, {"mm", -3, 1}, {"cm", -2, 1}, {"km", 3, 1}},
	"time":      {{"s sec", 0, 1}, {"ns", -9, 1}, {"µs μs us", -6, 1}, {"ms msec", -3, 1}, {"min", 0, 60}, {"h", 0, 3600}},
	"speed":     {{"m/s", 0, 1}, {"mm/s", -3, 1}, {"cm/s", -2, 1}, {"km/s", 3, 1}, {"km/h", 0, 1 / 3.6}},
	"frequency": {{"Hz hz", 0, 1}, {"kHz khz", 3, 1}},
	"phase":     {{"rad", 0, 1}, {"pi π", 0, math.Pi}, {"waves wave λ", 0, 2 * math.Pi}, {"deg °", 0, math.Pi / 180}},
	"arcsec":    {{`arcsec arcsecs arcseconds ″ " ''`, 0, 1}, {"mas", -3, 1}, {"µrad μrad urad", -6, 648000 / math.Pi}},
	"degrees":   {{"deg ° degrees", 0, 1}, {"rad", 0, 180 / math.Pi}},
}

var (
	quantityPattern = regexp.MustCompile(`^([+-]?(?:\d+[.,]?\d*|\.\d+))(?:[eE]([+-]?\d{1,4}))?(?:\s*/\s*(\d+))?\s*(.*)$`)
	groupedPattern  = regexp.MustCompile(`^[+-]?[1-9]\d{0,2},\d{3}$`)
	typography      = strings.NewReplacer("\u00a0", " ", "\u202f", " ", "\u2009", " ", "\u2007", " ", "−", "-")
)

// parseQuantity reads a number or a fraction, with or without a unit.
func parseQuantity(text, dimension string) (float64, error) {
	text = strings.TrimSpace(typography.Replace(text))
	switch strings.ToLower(text) {
	case "inf", "+inf", "infinity", "infinite", "∞":
		return math.Inf(1), nil
	}
	parts := quantityPattern.FindStringSubmatch(text)
	if parts == nil {
		return 0, errors.New("is not a number" + unitsHint(dimension))
	}
	if groupedPattern.MatchString(parts[1]) {
		return 0, errors.New("has a comma that may mark decimals or thousands; write a decimal point, or no mark")
	}
	u, ok := findUnit(parts[4], dimension)
	if !ok {
		return 0, fmt.Errorf("has the wrong unit %q%s", clip(parts[4]), cmp.Or(unitsHint(dimension), "; it is a plain number"))
	}
	exponent, _ := strconv.Atoi(parts[2])
	// Overflow gives an infinity and 0/0 a NaN, which the range then refuses.
	value, _ := strconv.ParseFloat(strings.Replace(parts[1], ",", ".", 1)+"e"+strconv.Itoa(exponent+u.exponent), 64)
	if parts[3] != "" {
		denominator, _ := strconv.ParseFloat(parts[3], 64)
		value /= denominator
	}
	return value * u.factor, nil
}

// mixedUnits finds, in a list such as 5,10,20cm, a bare number beside a unit that
// it was probably meant to share. The unit is empty if there is no such pair.
func mixedUnits(list any, dimension string) (bare, unitName string) {
	items, _ := list.([]any)
	for _, item := range items {
		parts := quantityPattern.FindStringSubmatch(strings.TrimSpace(typography.Replace(fmt.Sprint(item))))
		if parts == nil {
			continue
		}
		u, known := findUnit(parts[4], dimension)
		switch {
		case parts[4] == "" && strings.Trim(parts[1], "0.") != "":
			bare = cmp.Or(bare, parts[0])
		case known && (u.exponent != 0 || u.factor != 1):
			unitName = u.name()
		}
	}
	if bare == "" {
		return "", ""
	}
	return bare, unitName
}

func findUnit(name, dimension string) (unit, bool) {
	for _, u := range dimensions[dimension] {
		for known := range strings.FieldsSeq(u.names) {
			if name == known {
				return u, true
			}
		}
	}
	return unit{factor: 1}, name == ""
}

func (u unit) name() string { return strings.Fields(u.names)[0] }

func unitsHint(dimension string) string {
	var names []string
	for _, u := range dimensions[dimension] {
		names = append(names, u.name())
	}
	if names == nil {
		return ""
	}
	return "; the units are " + strings.Join(names, ", ")
}

// formatQuantity is for messages: it rounds.
func formatQuantity(value float64, dimension string) string {
	if math.IsInf(value, 1) {
		return "inf"
	}
	if units := dimensions[dimension]; units != nil {
		return fmt.Sprintf("%.7g %s", value, units[0].name())
	}
	return fmt.Sprintf("%.13g", value)
}
