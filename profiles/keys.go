package profiles

import (
	"fmt"
	"math"
	"reflect"
	"regexp"
	"strings"
)

// Key describes one setting, as the manual and "slmrun help settings" do.
type Key struct {
	// Name is dotted, such as "turbulence.r0". A key of a list of tables starts
	// with the list's name, as "planes.position" does.
	Name string
	// Unit is that of a bare number, such as "m", or "file" or "folder". It is
	// empty for a plain number, a word or a switch.
	Unit string
	// Default and Help are Markdown. Default is empty where there is none.
	Default, Help string
	// Choices are the words allowed, if the key takes nothing else.
	Choices []string
	// Synonyms are other words for the setting, by which people may look for it.
	Synonyms []string
}

// Keys lists every setting, table by table.
func Keys() []Key { return describeTable(reflect.ValueOf(defaults).Elem(), "") }

func describeTable(table reflect.Value, prefix string) (keys []Key) {
	for _, f := range fieldsOf(table.Type()) {
		switch v := table.Field(f.index); {
		case isTable(f.typ):
			keys = append(keys, describeTable(v, prefix+f.name+".")...)
		case prefix == "" && f.typ.Kind() == reflect.Slice:
			keys = append(keys, describeTable(reflect.Zero(f.typ.Elem()), f.name+".")...)
		default:
			keys = append(keys, f.describe(prefix, v))
		}
	}
	return keys
}

func (f field) describe(prefix string, initial reflect.Value) Key {
	key := Key{Name: prefix + f.name, Unit: f.unit, Default: markdown(f.absent), Help: markdown(f.help), Choices: f.choices}
	key.Synonyms = strings.Fields(synonyms[key.Name])
	value := plain(initial)
	if _, isSeconds := value.(float64); isSeconds && f.typ == reflect.TypeFor[TimeStep]() || f.typ == reflect.TypeFor[Exposure]() {
		f.unit = "time"
	}
	if units := dimensions[f.unit]; units != nil {
		key.Unit = units[0].name()
	}
	if f.typ.Kind() == reflect.Bool {
		key.Choices = []string{"true", "false"}
	}
	if key.Default == "" && !f.isLeftOut(initial) && key.Name != "changes.frame" {
		key.Default = "`" + formatDefault(value, f.unit) + "`"
	}
	return key
}

// formatDefault writes a plain value as a person would give it to --set.
func formatDefault(value any, dimension string) string {
	switch value := value.(type) {
	case string:
		return value
	case float64:
		switch {
		case value == 5.0/3:
			return "5/3"
		case value != 0 && !math.IsInf(value, 0) && dimensions[dimension] != nil:
			return inHandiestUnit(value, dimension)
		}
	}
	return formatValue(value)
}

// inHandiestUnit writes a quantity in the largest decimal unit that leaves it at least 1.
func inHandiestUnit(value float64, dimension string) string {
	best := dimensions[dimension][0]
	fits := func(u unit) bool { return math.Abs(value) >= math.Pow10(u.exponent) }
	for _, u := range dimensions[dimension] {
		if u.factor == 1 && fits(u) && (!fits(best) || u.exponent > best.exponent) {
			best = u
		}
	}
	return fmt.Sprintf("%.6g %s", value/math.Pow10(best.exponent), best.name())
}

var codePattern = regexp.MustCompile(`<[^<>\s][^<>]*>`)

// markdown translates a help tag. A struct tag can hold neither backquotes nor
// plain double quotes, so <…> marks code, and ' inside it stands for ".
func markdown(tag string) string {
	return codePattern.ReplaceAllStringFunc(tag, func(code string) string {
		return "`" + strings.ReplaceAll(code[1:len(code)-1], "'", `"`) + "`"
	})
}
