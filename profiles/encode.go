package profiles

import (
	"bytes"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"
)

// TOML encodes every setting in SI, so that loading the result gives them back
// to the last bit. Set Replay first for the record of a run.
func (s *Settings) TOML() []byte {
	var out bytes.Buffer
	v := reflect.ValueOf(s.asRecorded()).Elem()
	writeKeys(&out, v)
	for _, f := range fieldsOf(settingsType) {
		if isTable(f.typ) {
			fmt.Fprintf(&out, "\n[%s]\n", f.name)
			writeKeys(&out, v.Field(f.index))
		}
	}
	for _, plane := range s.Planes {
		writeEntry(&out, "planes", reflect.ValueOf(plane), plane.Overrides)
	}
	for _, change := range s.Changes {
		out.Write(change.TOML())
	}
	return out.Bytes()
}

// TOML encodes one [[changes]] table, which can be appended to [Settings.TOML].
func (c Change) TOML() []byte {
	var out bytes.Buffer
	writeEntry(&out, "changes", reflect.ValueOf(c), c.Overrides)
	return out.Bytes()
}

func writeEntry(out *bytes.Buffer, list string, entry reflect.Value, overrides Overrides) {
	fmt.Fprintf(out, "\n[[%s]]\n", list)
	writeKeys(out, entry)
	values := overrides.plain()
	for _, key := range slices.Sorted(maps.Keys(values)) {
		fmt.Fprintf(out, "%s = %s\n", key, formatValue(values[key]))
	}
}

func writeKeys(out *bytes.Buffer, table reflect.Value) {
	for _, f := range fieldsOf(table.Type()) {
		v := table.Field(f.index)
		if isTable(f.typ) || f.isLeftOut(v) || f.name == "changes" || f.typ == reflect.TypeFor[[]Plane]() {
			continue
		}
		fmt.Fprintf(out, "%s = %s", f.name, formatValue(plain(v)))
		if units := dimensions[f.unit]; units != nil && f.unit != "degrees" {
			fmt.Fprintf(out, " # %s", units[0].name())
		}
		out.WriteByte('\n')
	}
}

// isLeftOut reports whether v stands for a key that was not given.
func (f field) isLeftOut(v reflect.Value) bool {
	switch v.Kind() {
	case reflect.Slice, reflect.String:
		return v.Len() == 0
	case reflect.Pointer, reflect.Struct:
		return v.IsZero()
	case reflect.Bool, reflect.Array:
		return false
	}
	return v.IsZero() && !f.bounds.holds(0)
}

// plain converts a value to the types that a TOML parser gives.
func plain(v reflect.Value) any {
	switch {
	case !v.IsValid():
		return "none"
	case v.Kind() == reflect.Interface, v.Kind() == reflect.Pointer:
		return plain(v.Elem())
	case v.Type() == reflect.TypeFor[Exposure]():
		return plainStruct(v)
	case v.Type() == durationType:
		return time.Duration(v.Int()).Seconds()
	case v.CanInt():
		return v.Int()
	case v.CanUint() && v.Uint() > math.MaxInt64:
		return strconv.FormatUint(v.Uint(), 10)
	case v.CanUint():
		return int64(v.Uint())
	case v.CanFloat():
		return v.Float()
	case v.Kind() == reflect.String:
		return v.String()
	case v.Kind() == reflect.Slice, v.Kind() == reflect.Array:
		items := make([]any, v.Len())
		for i := range items {
			items[i] = plain(v.Index(i))
		}
		return items
	case v.Kind() == reflect.Map:
		table := make(map[string]any, v.Len())
		for key, value := range v.Seq2() {
			table[key.String()] = plain(value)
		}
		return table
	case v.Kind() == reflect.Struct:
		return plainStruct(v)
	}
	return v.Interface()
}

func plainStruct(v reflect.Value) any {
	pointer := reflect.New(v.Type())
	pointer.Elem().Set(v)
	table := map[string]any{}
	switch value := pointer.Interface().(type) {
	case custom:
		return value.encode()
	case overrider:
		table = value.overrides().plain()
	}
	for _, f := range fieldsOf(v.Type()) {
		if member := v.Field(f.index); isTable(f.typ) || !f.isLeftOut(member) {
			table[f.name] = plain(member)
		}
	}
	return table
}

// formatValue writes a plain value as TOML, on one line.
func formatValue(value any) string {
	var parts []string
	switch value := value.(type) {
	case string:
		return quote(value)
	case float64:
		if math.Abs(value) < 1e15 && value == math.Trunc(value) {
			return strconv.FormatInt(int64(value), 10)
		}
		return strings.TrimPrefix(strings.ToLower(strconv.FormatFloat(value, 'g', -1, 64)), "+")
	case []any:
		for _, item := range value {
			parts = append(parts, formatValue(item))
		}
		return "[" + strings.Join(parts, ", ") + "]"
	case map[string]any:
		for _, key := range slices.Sorted(maps.Keys(value)) {
			parts = append(parts, key+" = "+formatValue(value[key]))
		}
		return "{ " + strings.Join(parts, ", ") + " }"
	}
	return fmt.Sprint(value)
}

// quote uses only the escapes that protectBackslashes leaves alone.
func quote(text string) string {
	var out strings.Builder
	for _, r := range text {
		switch {
		case r == '\\':
			out.WriteString(`\\`)
		case r == '"' || r <= 0xffff && !strconv.IsPrint(r):
			fmt.Fprintf(&out, `\u%04X`, r)
		default:
			out.WriteRune(r)
		}
	}
	return `"` + out.String() + `"`
}
