package record

import (
	"os"
	"path/filepath"
	"testing"
)

func TestFolderIsNeverSharedOrOverwritten(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "night", "1")
	_, err := Open(dir)
	wantError(t, err, "not the folder of a run")
	folder, err := Create(dir)
	must(t, err)
	_, err = Create(dir)
	wantError(t, err, "in use")

	log, err := folder.CreateLog([]string{"kind"})
	must(t, err)
	must(t, log.Close())
	_, err = Create(dir)
	wantError(t, err, "not empty")
	must(t, folder.WriteSettings([]byte("version = 1\n")))
	_, err = Open(dir)
	wantError(t, err, "in use")

	must(t, folder.Close())
	_, err = Create(dir)
	wantError(t, err, "--resume")
	folder, err = Open(dir)
	must(t, err)
	history, err := ReadFile(folder.Path(LogName), nil)
	must(t, err)
	_, err = folder.ContinueLog(history, nil, nil)
	wantError(t, err, "has the columns")
	must(t, folder.Close())
}

func TestStoreKeepsDifferentContentsApart(t *testing.T) {
	folder, err := Create(t.TempDir())
	must(t, err)
	for _, c := range []struct{ wanted, data, name string }{
		{"left/lut.csv", "a", "lut.csv"},
		{"right/lut.csv", "b", "lut-2.csv"},
		{"lut.csv", "a", "lut.csv"},
		{"Frames.csv", "c", "Frames-2.csv"},
	} {
		name, err := folder.Store(c.wanted, []byte(c.data))
		must(t, err)
		data, err := os.ReadFile(folder.Path(name))
		must(t, err)
		if name != c.name || string(data) != c.data {
			t.Errorf("%+v stored as %s holding %q", c, name, data)
		}
	}
	must(t, folder.Close())
}
