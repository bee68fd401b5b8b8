package profiles

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"
)

// layer is one source of settings: a file, a flag or a set of overrides. It
// decodes the values that a TOML parser gives: bool, int64, float64, string,
// []any and map[string]any.
type layer struct {
	name  string
	rank  rank
	dir   string         // that relative paths start from
	lines map[string]int // by keys such as "planes[0].slm.lut"
	// origins collects the keys decoded.
	origins map[string]origin
}

func (l *layer) where(key string) string {
	for key != "" {
		if line, ok := l.lines[key]; ok {
			return l.name + ":" + strconv.Itoa(line)
		}
		key = key[:max(0, strings.LastIndexAny(key, ".["))]
	}
	return l.name
}

func (l *layer) errorf(key, format string, args ...any) error {
	return &Error{l.where(key), clip(key) + " " + fmt.Sprintf(format, args...)}
}

// unknownKey suggests a table for a table, and else a key that takes a value.
func (l *layer) unknownKey(prefix, name string, raw any, known []string) error {
	if _, wantsTable := raw.(map[string]any); !wantsTable || !strings.Contains(name, ".") {
		known = slices.DeleteFunc(known, func(key string) bool {
			f, atTop := fieldNamed(settingsType, key)
			return wantsTable != (atTop && isTable(f.typ)) && key != "planes" && key != "changes"
		})
	}
	return &Error{l.where(prefix + name), fmt.Sprintf("unknown key %q; %s", clip(prefix+name), suggestKey(name, known))}
}

// apply decodes a tree, whose keys may be dotted, over s.
func (l *layer) apply(s *Settings, tree map[string]any) error {
	if version, ok := tree["version"].(int64); ok && version > Version {
		return l.errorf("version", "%d is newer than this slmrun, which reads version %d; update slmrun", version, Version)
	}
	l.origins = s.origins
	values := flatten(tree, settingsType)
	if raw, ok := values[sweepValuesKey]; ok {
		delete(values, sweepValuesKey)
		s.sweepValues = raw
		l.note(sweepValuesKey)
	}
	return l.decodeKeys(reflect.ValueOf(s).Elem(), reflect.ValueOf(defaults).Elem(), "", values)
}

func (l *layer) note(key string) {
	if l.origins != nil && !strings.HasPrefix(key, "changes[") { // which may be very many
		l.origins[key] = origin{where: l.where(key), rank: l.rank}
	}
}

// flatten turns the nested tables that the schema knows into dotted keys.
func flatten(tree map[string]any, table reflect.Type) map[string]any {
	flat := make(map[string]any, len(tree))
	for name, raw := range tree {
		f, known := fieldNamed(table, name)
		if inner, ok := raw.(map[string]any); ok && known && isTable(f.typ) {
			for key, value := range flatten(inner, f.typ) {
				flat[name+"."+key] = value
			}
		} else {
			flat[name] = raw
		}
	}
	return flat
}

// decodeKeys sets dotted keys under table. The word "none" takes back a key
// that is absent from initials.
func (l *layer) decodeKeys(table, initials reflect.Value, prefix string, values map[string]any) error {
	for _, key := range slices.Sorted(maps.Keys(values)) {
		dst, f, ok := find(table, key)
		if !ok {
			return l.unknownKey(prefix, key, values[key], keysOf(table.Type()))
		}
		if isTable(f.typ) {
			return l.errorf(prefix+key, "is a table: give its keys, such as %s.%s, under [%[1]s]", key, fieldsOf(f.typ)[0].name)
		}
		initial, _, _ := find(initials, key)
		if values[key] == "none" && key != "seed" && key != "description" && isAbsent(initial) {
			dst.Set(initial)
		} else if err := l.decode(dst, f, prefix+key, values[key]); err != nil {
			return err
		}
		l.note(prefix + key)
	}
	return nil
}

func isAbsent(v reflect.Value) bool { return v.IsZero() || v.CanFloat() && math.IsInf(v.Float(), 1) }

func (l *layer) decode(dst reflect.Value, f field, key string, raw any) error {
	var err error
	switch value, isCustom := dst.Addr().Interface().(custom); {
	case isCustom:
		err = value.decode(raw, l.dir)
		if text, isText := raw.(string); isText && err != nil {
			err = value.decode(oddSpaces.Replace(text), l.dir)
		}
	case dst.Kind() == reflect.Struct:
		return l.decodeEntry(dst, key, raw)
	case dst.Kind() == reflect.Pointer:
		dst.Set(reflect.New(dst.Type().Elem()))
		return l.decode(dst.Elem(), f, key, raw)
	case dst.Kind() == reflect.Slice, dst.Kind() == reflect.Array:
		return l.decodeList(dst, f, key, raw)
	default:
		err = f.decodeScalar(dst, raw, l.dir)
	}
	if err != nil {
		return l.errorf(key, "= %s %v", clip(formatValue(raw)), err)
	}
	return nil
}

func (l *layer) decodeList(dst reflect.Value, f field, key string, raw any) error {
	element := dst.Type().Elem()
	if text, ok := raw.(string); ok && element.Kind() == reflect.Uint8 {
		raw = plain(reflect.ValueOf([]byte(text)))
	}
	items, ok := raw.([]any)
	switch {
	case !ok && element.Kind() == reflect.Struct:
		return l.errorf(key, "must be a list of tables: write [[%s]] above each", f.name)
	case dst.Kind() == reflect.Array && len(items) != dst.Len():
		return l.errorf(key, "= %s must be a list of %d numbers in square brackets", clip(formatValue(raw)), dst.Len())
	case !ok:
		return l.errorf(key, "= %s must be a list in square brackets", clip(formatValue(raw)))
	case f.most > 0 && len(items) > f.most:
		return l.errorf(key, "has %d entries; the limit is %d", len(items), f.most)
	}
	maps.DeleteFunc(l.origins, func(old string, _ origin) bool { return strings.HasPrefix(old, key+"[") })
	dst.SetZero()
	if dst.Kind() == reflect.Slice && len(items) > 0 {
		dst.Set(reflect.MakeSlice(dst.Type(), len(items), len(items)))
	}
	for i, item := range items {
		if err := l.decode(dst.Index(i), f, fmt.Sprintf("%s[%d]", key, i), item); err != nil {
			return err
		}
	}
	return nil
}

// decodeEntry reads one table of a list.
func (l *layer) decodeEntry(dst reflect.Value, key string, raw any) error {
	tree, ok := raw.(map[string]any)
	if !ok {
		return l.errorf(key, "= %s must be a table such as { %s = … }", clip(formatValue(raw)), fieldsOf(dst.Type())[0].name)
	}
	if entry, ok := dst.Addr().Interface().(interface{ required() []string }); ok {
		for _, name := range entry.required() {
			if tree[name] == nil {
				return l.errorf(key, "needs the key %q", name)
			}
		}
	}
	own := flatten(tree, settingsType)
	if entry, ok := dst.Addr().Interface().(overrider); ok {
		rest := own
		own = map[string]any{}
		for _, f := range fieldsOf(dst.Type()) {
			if value, ok := rest[f.name]; ok {
				own[f.name] = value
				delete(rest, f.name)
			}
		}
		if err := l.decodeOverrides(entry, key+".", rest); err != nil {
			return err
		}
	}
	if layer, ok := dst.Addr().Interface().(*Layer); ok {
		layer.Weight = 1
	}
	return l.decodeKeys(dst, dst, key+".", own)
}

var durationType = reflect.TypeFor[time.Duration]()

func (f field) decodeScalar(dst reflect.Value, raw any, dir string) error {
	switch dst.Kind() {
	case reflect.Bool:
		value, ok := raw.(bool)
		if !ok {
			return errors.New("must be true or false")
		}
		dst.SetBool(value)
		return nil
	case reflect.String:
		text, err := f.decodeString(raw, dir)
		dst.SetString(text)
		return err
	case reflect.Uint64:
		seed, err := strconv.ParseUint(fmt.Sprint(raw), 10, 64)
		if err != nil {
			return errors.New("must be a whole number from 0 to 2^64 − 1")
		}
		dst.SetUint(seed)
		return nil
	}
	value, err := f.decodeNumber(raw)
	switch {
	case err != nil:
		return err
	case dst.CanFloat():
		dst.SetFloat(value)
	case dst.Type() == durationType:
		dst.SetInt(int64(math.Round(value * 1e9)))
	case value != math.Trunc(value):
		return errors.New("must be a whole number")
	case dst.CanInt():
		dst.SetInt(int64(value))
	default:
		dst.SetUint(uint64(value))
	}
	return nil
}

func (f field) decodeNumber(raw any) (value float64, err error) {
	hint := ""
	switch raw := raw.(type) {
	case int64:
		value = float64(raw)
	case float64:
		value = raw
	case string:
		if value, err = parseQuantity(raw, f.unit); err != nil {
			return 0, err
		}
	default:
		return 0, errors.New("must be a number" + unitsHint(f.unit))
	}
	if f.bounds.holds(value) {
		return value + 0, nil // which turns −0 into 0
	}
	if _, hasUnit := raw.(string); !hasUnit && f.unit == "length" && value > f.bounds.high {
		hint = " (a bare number is in metres)"
	}
	return 0, fmt.Errorf("is past its limits: it must be %s%s", f.bounds.describe(f.unit), hint)
}

func (f field) decodeString(raw any, dir string) (string, error) {
	if number, ok := raw.(int64); ok && f.choices == nil && f.unit == "" {
		raw = strconv.FormatInt(number, 10) // a monitor's index, or a serial number
	}
	text, ok := raw.(string)
	switch {
	case f.choices != nil:
		text = foldChoice(text)
		at := slices.IndexFunc(f.choices, func(choice string) bool { return choice == text || strings.ReplaceAll(choice, "_", "") == text })
		if at < 0 {
			return "", fmt.Errorf("is unknown; choose %s", strings.Join(f.choices, ", "))
		}
		return f.choices[at], nil
	case !ok:
		return "", errors.New("must be text in quotes")
	case f.unit == "file", f.unit == "folder":
		return resolvePath(text, dir)
	}
	return oddSpaces.Replace(strings.ToValidUTF8(text, "\ufffd")), nil
}

var choiceFolder = strings.NewReplacer("-", "_", " ", "_", "á", "a", "grey", "gray")

// foldChoice lets "von Kármán" stand for von_karman.
func foldChoice(text string) string {
	return choiceFolder.Replace(strings.ToLower(strings.TrimSpace(oddSpaces.Replace(text))))
}
