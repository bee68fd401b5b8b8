package main

import (
	"encoding/json"
	"os"
	"os/exec"
	"path/filepath"
	"testing"
)

// sameKeys checks that a JSON tree has every key of an old one, in which each
// list is cut to its first item. Values may change as the sampling improves.
func sameKeys(t *testing.T, place string, old, fresh json.RawMessage) {
	t.Helper()
	var oldTable, table map[string]json.RawMessage
	var oldList, list []json.RawMessage
	switch {
	case fresh == nil:
		t.Errorf("%s is gone", place)
	case json.Unmarshal(old, &oldTable) == nil && json.Unmarshal(fresh, &table) == nil:
		for key, value := range oldTable {
			sameKeys(t, place+"."+key, value, table[key])
		}
	case json.Unmarshal(old, &oldList) == nil && json.Unmarshal(fresh, &list) == nil:
		if len(oldList) > 0 {
			sameKeys(t, place+".0", oldList[0], append(list, nil)[0])
		}
	case oldTable != nil || oldList != nil || old[0] == '"' != (fresh[0] == '"'):
		t.Errorf("%s is %s, and was %s", place, fresh, old)
	}
}

func TestValidationReportsOfVersion1(t *testing.T) {
	for sample, args := range map[string][]string{
		"profile.json": {"--profile", "von_karman", "--set", "screens.remove_modes=3"},
		"paper.json":   {"--paper"},
	} {
		old, err := os.ReadFile(filepath.Join("testdata", "v1", "validate", sample))
		if err != nil {
			t.Fatal(err)
		}
		cmd := exec.CommandContext(t.Context(), "slmrun", append([]string{"validate", "--set", "seed=1", "--pixels", "16", "--frames", "50", "--json", "-"}, args...)...)
		cmd.Env = append(os.Environ(), "SLMRUN_BENCH=", "XDG_CONFIG_HOME="+t.TempDir())
		fresh, err := cmd.Output()
		if err != nil {
			t.Fatal(err)
		}
		sameKeys(t, sample, old, fresh)
	}
}
