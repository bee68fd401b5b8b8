package safefile

import (
	"errors"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// expectOnly checks that path holds content and that nothing lies beside it.
func expectOnly(t *testing.T, path, content string) {
	t.Helper()
	got, _ := os.ReadFile(path)
	if entries, _ := os.ReadDir(filepath.Dir(path)); string(got) != content || len(entries) != 1 {
		t.Errorf("%s holds %q, among %v; want %q alone", path, got, entries, content)
	}
}

func TestFileAppearsWholeAndOverwritesNothing(t *testing.T) {
	path := filepath.Join(t.TempDir(), "new", "a.npy")
	slow, err := Create(path)
	must(t, err)
	must(t, CheckAbsent(path))
	must(t, WriteFile(path, []byte("first")))
	if err := slow.Commit(); !errors.Is(err, fs.ErrExist) {
		t.Errorf("the loser of a race got %v", err)
	}
	slow.Discard()
	if err := WriteFile(path, nil); !errors.Is(err, fs.ErrExist) {
		t.Errorf("a second write got %v", err)
	}
	expectOnly(t, path, "first")
	must(t, Replace(path, []byte("second")))
	expectOnly(t, path, "second")
}

func TestFolderTakesThePlaceOfAnEmptyOneOnly(t *testing.T) {
	path := t.TempDir()
	dir, err := CreateDir(path)
	must(t, err)
	must(t, os.WriteFile(dir.Join("a"), []byte("a"), 0o666))
	must(t, CheckAbsent(filepath.Join(path, "a")))
	must(t, dir.Commit())
	dir.Discard()
	if _, err := CreateDir(path); !errors.Is(err, fs.ErrExist) {
		t.Errorf("a folder in use got %v", err)
	}
	expectOnly(t, filepath.Join(path, "a"), "a")
}

func TestCheckSpace(t *testing.T) {
	path := filepath.Join(t.TempDir(), "not", "yet", "there")
	must(t, CheckSpace(path, 1))
	if err := CheckSpace(path, 1<<60); err == nil || !strings.Contains(err.Error(), "needs 1.0 EiB") {
		t.Errorf("got %v", err)
	}
}
