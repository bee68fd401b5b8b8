package profiles

import (
	"fmt"
	"iter"
	"math"
	"reflect"
	"strconv"
	"strings"
	"sync"
)

// field is one key of a table, as its struct tags describe it.
type field struct {
	name    string
	index   int
	typ     reflect.Type
	unit    string
	bounds  interval
	choices []string
	most    int
	help    string
	absent  string
}

// custom is a value that has more than one form in a file.
type custom interface {
	decode(raw any, dir string) error
	encode() any
}

var (
	settingsType  = reflect.TypeFor[Settings]()
	overridesType = reflect.TypeFor[Overrides]()
	fieldCache    sync.Map // reflect.Type → []field
)

// fieldsOf returns the keys of a table, and nil for any other type.
func fieldsOf(table reflect.Type) []field {
	if cached, ok := fieldCache.Load(table); ok {
		return cached.([]field)
	}
	var fields []field
	isCustom := reflect.PointerTo(table).Implements(reflect.TypeFor[custom]())
	for i := 0; table.Kind() == reflect.Struct && !isCustom && i < table.NumField(); i++ {
		member := table.Field(i)
		f := field{name: member.Tag.Get("key"), index: i, typ: member.Type, unit: member.Tag.Get("unit")}
		if f.name == "" {
			continue
		}
		f.help, f.absent = member.Tag.Get("help"), member.Tag.Get("absent")
		f.bounds = parseInterval(member.Tag.Get("range"))
		f.most, _ = strconv.Atoi(member.Tag.Get("most"))
		if choices := member.Tag.Get("choices"); choices != "" {
			f.choices = strings.Split(choices, "|")
		}
		fields = append(fields, f)
	}
	fieldCache.Store(table, fields)
	return fields
}

func isTable(t reflect.Type) bool { return fieldsOf(t) != nil }

func fieldNamed(table reflect.Type, name string) (field, bool) {
	for _, f := range fieldsOf(table) {
		if f.name == name {
			return f, true
		}
	}
	return field{}, false
}

// find returns the value at a dotted key under table, and its description.
func find(table reflect.Value, key string) (v reflect.Value, f field, ok bool) {
	v = table
	for name := range strings.SplitSeq(key, ".") {
		f, ok = fieldNamed(v.Type(), name)
		if !ok {
			return v, f, false
		}
		v = v.Field(f.index)
	}
	return v, f, true
}

func (s *Settings) find(key string) (reflect.Value, field, bool) {
	return find(reflect.ValueOf(s).Elem(), key)
}

// keysOf lists the dotted keys under a table, those of its tables included.
func keysOf(table reflect.Type) []string {
	var keys []string
	for _, f := range fieldsOf(table) {
		keys = append(keys, f.name)
		if isTable(f.typ) {
			for _, key := range keysOf(f.typ) {
				keys = append(keys, f.name+"."+key)
			}
		}
	}
	return keys
}

// clip keeps a user's text short enough for a message.
func clip(text string) string {
	if len(text) > 80 {
		return strings.ToValidUTF8(text[:80], "") + "…"
	}
	return text
}

// interval is the range of a number. It never holds NaN.
type interval struct {
	low, high float64
	openLow   bool
}

func parseInterval(tag string) interval {
	if tag == "" {
		return interval{low: -math.MaxFloat64, high: math.MaxFloat64}
	}
	low, high, _ := strings.Cut(tag[1:len(tag)-1], ",")
	bounds := interval{openLow: tag[0] == '('}
	bounds.low, _ = strconv.ParseFloat(low, 64)
	bounds.high, _ = strconv.ParseFloat(high, 64)
	return bounds
}

func (b interval) holds(x float64) bool {
	return x <= b.high && (x > b.low || x == b.low && !b.openLow)
}

func (b interval) describe(unit string) string {
	switch {
	case b.low == -math.MaxFloat64:
		return "finite"
	case b.openLow:
		return fmt.Sprintf("above %s and at most %s", formatQuantity(b.low, unit), formatQuantity(b.high, unit))
	}
	return fmt.Sprintf("from %s to %s", formatQuantity(b.low, unit), formatQuantity(b.high, unit))
}

// tablesWith yields the tables of s that have the methods of T, in the schema's order.
func tablesWith[T any](s *Settings) iter.Seq[T] {
	return func(yield func(T) bool) {
		for _, f := range fieldsOf(settingsType) {
			if table, ok := reflect.ValueOf(s).Elem().Field(f.index).Addr().Interface().(T); ok && !yield(table) {
				return
			}
		}
	}
}
