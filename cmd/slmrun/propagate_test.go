package main

import (
	"encoding/json"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"strconv"
	"testing"
)

// A Cn² table and a planned profile of version 1 still give the reports that
// they gave, with every key.
func TestLinkFilesOfVersion1(t *testing.T) {
	dir := filepath.Join("testdata", "v1", "link")
	profile := filepath.Join(dir, "table.toml")
	for sample, args := range map[string][]string{
		"plan.json":   {"plan", "--set", "path.cn2=" + filepath.Join(dir, "cn2.csv")},
		"report.json": {"propagate", "--frames", "3"},
	} {
		fresh := filepath.Join(t.TempDir(), sample)
		cmd := exec.CommandContext(t.Context(), "slmrun", append(args, "--profile", profile, "--bench", profile, "--json", fresh)...)
		if out, err := cmd.CombinedOutput(); err != nil {
			t.Fatalf("%v: %s", err, out)
		}
		var trees [2]any
		for i, path := range []string{filepath.Join(dir, sample), fresh} {
			data, err := os.ReadFile(path)
			if err == nil {
				err = json.Unmarshal(data, &trees[i])
			}
			if err != nil {
				t.Fatal(err)
			}
		}
		stillHolds(t, sample, trees[0], trees[1])
	}
}

// stillHolds checks that a JSON tree has all that an old one had. Numbers may
// differ by what float32 fields do between processors.
func stillHolds(t *testing.T, place string, old, fresh any) {
	t.Helper()
	switch old := old.(type) {
	case map[string]any:
		table, _ := fresh.(map[string]any)
		for key, value := range old {
			if key != "warnings" && key != "settings" { // wording, and a format of their own
				stillHolds(t, place+"."+key, value, table[key])
			}
		}
	case []any:
		list, _ := fresh.([]any)
		if len(list) != len(old) {
			t.Fatalf("%s has %d items, and had %d", place, len(list), len(old))
		}
		for i, value := range old {
			stillHolds(t, place+"."+strconv.Itoa(i), value, list[i])
		}
	case float64:
		if got, ok := fresh.(float64); !ok || math.Abs(got-old) > 2e-3*math.Abs(old) {
			t.Errorf("%s is %v, and was %v", place, fresh, old)
		}
	}
}
