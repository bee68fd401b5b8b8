package profiles

import (
	"fmt"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
)

// documentedKeys lists every key that takes a value, in lists of tables too.
func documentedKeys(table reflect.Type, prefix string) (keys []string) {
	for _, f := range fieldsOf(table) {
		switch {
		case isTable(f.typ):
			keys = append(keys, documentedKeys(f.typ, prefix+f.name+".")...)
		case f.typ.Kind() == reflect.Slice && isTable(f.typ.Elem()) && prefix == "":
			keys = append(keys, documentedKeys(f.typ.Elem(), f.name+".")...)
		default:
			keys = append(keys, prefix+f.name)
		}
	}
	return keys
}

var rowPattern = regexp.MustCompile("(?m)^\\| `([\\w.]+)` \\|([^|]*)\\|.*$")

func TestManualHasEverySetting(t *testing.T) {
	page, err := os.ReadFile("../docs/settings.md")
	if err != nil {
		t.Fatal(err)
	}
	missing := documentedKeys(settingsType, "")
	for _, profile := range Builtins() {
		missing = append(missing, profile.Name)
	}
	for _, model := range Models() {
		missing = append(missing, model.Name)
		if !strings.Contains(string(page), fmt.Sprintf("| `%s` | %d×%d |", model.Name, model.Width, model.Height)) {
			t.Errorf("the size of %s is not as documented", model.Name)
		}
	}
	for _, row := range rowPattern.FindAllStringSubmatch(string(page), -1) {
		name, at := row[1], slices.Index(missing, row[1])
		if at < 0 {
			t.Errorf("docs/settings.md has a row for %s, which does not exist or has one already", name)
			continue
		}
		missing = slices.Delete(missing, at, at+1)
		if v, f, ok := Defaults().find(name); ok {
			checkRow(t, row[0], name, strings.TrimSpace(row[2]), v, f)
		}
	}
	if len(missing) > 0 {
		t.Errorf("docs/settings.md has no row for %s", strings.Join(missing, ", "))
	}
}

// checkRow wants each choice named, and a default in code quotes to be the real one.
func checkRow(t *testing.T, row, key, shown string, initial reflect.Value, f field) {
	for _, choice := range f.choices {
		if !strings.Contains(row, choice) {
			t.Errorf("the row of %s lacks the choice %s", key, choice)
		}
	}
	s := Defaults()
	if value, isCode := strings.CutPrefix(shown, "`"); isCode {
		if err := new(layer).apply(s, map[string]any{key: parseValue(key, strings.TrimSuffix(value, "`"))}); err != nil || !s.isDefault(key) {
			t.Errorf("the default of %s is %s, not %s (%v)", key, formatValue(plain(initial)), shown, err)
		}
	} else if !initial.IsZero() {
		t.Errorf("the row of %s lacks the default %s", key, formatValue(plain(initial)))
	}
}
