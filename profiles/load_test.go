package profiles

import (
	"bytes"
	"os"
	"path/filepath"
	"testing"
)

// write saves a file in a new folder and returns its path.
func write(t testing.TB, name, content string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(content), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

func mustLoad(t testing.TB, profile string, sets ...string) (*Settings, []string) {
	t.Helper()
	s, warnings, err := Load(Sources{Profile: profile, NoBench: true, Sets: sets})
	if err != nil {
		t.Fatal(err)
	}
	return s, warnings
}

func TestBuiltinsLoadQuietlyAndReplay(t *testing.T) {
	for _, profile := range Builtins() {
		s, warnings := mustLoad(t, profile.Name)
		if len(warnings) > 0 || profile.Description == "" {
			t.Errorf("%s: description %q, warnings %q", profile.Name, profile.Description, warnings)
		}
		s.Replay = true
		again, warnings := mustLoad(t, write(t, "run.toml", string(s.TOML())))
		if !bytes.Equal(again.TOML(), s.TOML()) || len(warnings) > 0 {
			t.Errorf("%s came back with warnings %q as\n%s\nnot\n%s", profile.Name, warnings, again.TOML(), s.TOML())
		}
	}
}
