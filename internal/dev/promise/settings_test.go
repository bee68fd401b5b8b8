package promise

import (
	"fmt"
	"reflect"
	"strings"
	"testing"

	"github.com/slmrun/slmrun/internal/device/kinds"
	"github.com/slmrun/slmrun/profiles"
)

func TestPromisedSettings(t *testing.T) {
	offered := describeTable("", reflect.ValueOf(profiles.Defaults()).Elem())
	for _, kind := range kinds.Displays() {
		offered = append(offered, "run.display choice "+kind)
	}
	for _, kind := range kinds.Cameras() {
		offered = append(offered, "camera.kind choice "+kind)
	}
	for _, m := range profiles.Models() {
		offered = append(offered, fmt.Sprintln("model", m.Name, m.Width, m.Height, m.Pitch, m.RefreshRate, m.Bits, m.Encoding))
	}
	for i, line := range offered {
		offered[i] = strings.TrimSpace(line)
	}
	Keep(t, "testdata/settings.txt", offered)
}

func describeTable(prefix string, table reflect.Value) (lines []string) {
	for i := range table.NumField() {
		tag, value := table.Type().Field(i).Tag, table.Field(i)
		if tag.Get("key") == "" {
			continue
		}
		key := prefix + tag.Get("key")
		if value.Kind() == reflect.Slice && value.Type().Elem().Kind() == reflect.Struct {
			value = reflect.Zero(value.Type().Elem())
		}
		if value.Kind() == reflect.Struct {
			if inner := describeTable(key+".", value); inner != nil {
				lines = append(lines, inner...)
				continue
			}
		}
		initial := "none"
		if !value.IsZero() {
			initial = fmt.Sprint(value)
		}
		lines = append(lines, key+" default "+initial)
		for _, fact := range []string{"unit", "range", "most"} {
			if tag.Get(fact) != "" {
				lines = append(lines, key+" "+fact+" "+tag.Get(fact))
			}
		}
		for choice := range strings.FieldsFuncSeq(tag.Get("choices"), func(r rune) bool { return r == '|' }) {
			lines = append(lines, key+" choice "+choice)
		}
	}
	return lines
}
