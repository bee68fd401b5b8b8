package profiles

import (
	"fmt"
	"reflect"
	"strings"

	"github.com/pelletier/go-toml/v2"
)

// parseSet splits "key=value". Shells eat quotes, so what is not a TOML value
// is a string, or for a list, strings between commas.
func parseSet(set string) (key string, value any, err error) {
	key, raw, ok := strings.Cut(set, "=")
	key, raw = strings.TrimSpace(key), strings.TrimSpace(raw)
	if !ok || key == "" {
		return "", nil, &Error{"--set", fmt.Sprintf("%q is not of the form key=value, such as turbulence.r0=2cm", clip(set))}
	}
	_, f, known := new(Settings).find(key)
	value = parseValue(key, raw)
	if !known {
		return key, value, nil
	}
	_, isString := value.(string)
	switch kind := f.typ.Kind(); {
	case kind == reflect.String && !isString:
		value = raw
	case !isString || value == "none" || f.typ == reflect.TypeFor[[]byte]():
	case kind == reflect.Slice && f.typ.Elem().Kind() == reflect.Struct:
		return "", nil, &Error{"--set", fmt.Sprintf(`%s must be a TOML list of tables, such as [{%s = 1}], with text and quantities in quotes`, key, fieldsOf(f.typ.Elem())[0].name)}
	case kind == reflect.Slice, kind == reflect.Array, kind == reflect.Pointer && f.typ.Elem().Kind() == reflect.Array:
		var items []any
		for _, item := range splitList(strings.Trim(raw, "[]")) {
			items = append(items, parseValue(key, strings.TrimSpace(item)))
		}
		value = items
	}
	return key, value, nil
}

// splitList cuts at the commas outside round brackets, so "LG(l=1,p=2)" stays whole.
func splitList(list string) (items []string) {
	depth, start := 0, 0
	for i, r := range list {
		switch {
		case r == '(':
			depth++
		case r == ')':
			depth--
		case r == ',' && depth <= 0:
			items, start = append(items, list[start:i]), i+1
		}
	}
	return append(items, list[start:])
}

func parseValue(key, raw string) any {
	name := key[strings.LastIndex(key, ".")+1:]
	var tree map[string]any
	if toml.Unmarshal([]byte(mendDocument(name+" = "+raw)), &tree) != nil || len(tree) != 1 || tree[name] == nil {
		return raw
	}
	return tree[name]
}
