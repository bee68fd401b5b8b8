package profiles

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestARecordWithoutAGeneratorMeansTheFirst(t *testing.T) {
	load := func(document string, sets ...string) (*Settings, error) {
		path := filepath.Join(t.TempDir(), "run.toml")
		if err := os.WriteFile(path, []byte(document), 0o600); err != nil {
			t.Fatal(err)
		}
		s, _, err := Load(Sources{Profile: path, NoBench: true, Sets: sets})
		return s, err
	}
	for document, want := range map[string]int{
		"seed = 1": 2, "replay = true": 1, "replay = true\nflow.generator = 2": 2, "flow.generator = 1": 1,
	} {
		s, err := load(document)
		if err != nil || s.Flow.Generator != want {
			t.Fatalf("%q does not give generator %d: %v", document, want, err)
		}
		s.Replay = true
		if again, err := load(string(s.TOML())); err != nil || again.Flow.Generator != want {
			t.Errorf("the record of %q does not keep generator %d: %v", document, want, err)
		}
	}
	if _, err := load("replay = true", "flow.boiling=eddy", "flow.boiling_time=1"); err == nil || !strings.Contains(err.Error(), "needs flow.generator = 2") {
		t.Errorf("eddies under generator 1 give %v", err)
	}
}
