package export

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/slmrun/slmrun/internal/file/filename"
	"github.com/slmrun/slmrun/internal/file/safefile"
	"github.com/slmrun/slmrun/internal/scene"
)

// recordSuffix follows an export's own name in that of its record.
const recordSuffix = ".slmrun.toml"

// A record is a profile that makes an export again. It lies beside every export
// but FITS, whose header holds the settings.
type record struct {
	path, dataPath string
	text           []byte
}

func newRecord(sc *scene.Scene, r Request) (*record, error) {
	dataPath, err := filepath.Abs(r.Path)
	if err != nil {
		return nil, err
	}
	path := dataPath + recordSuffix
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return nil, fmt.Errorf("%s is a folder, and the export's record needs that name; choose another --out", path)
	}
	s := sc.Settings()
	s.Replay, s.Run.Start, s.Run.Frames = true, r.Start, r.Frames
	// Files in the export's folder are named from there, so that it can be moved.
	err = s.MapFiles(func(_, input string) (string, error) {
		file, name := filename.Split(input)
		if near, err := filepath.Rel(filepath.Dir(path), file); err == nil && filepath.IsLocal(near) {
			file = filepath.ToSlash(near)
		}
		return filename.Join(file, name), nil
	})
	preface := fmt.Sprintf("# The record of an export by %s. To make it again:\n#   slmrun export --profile %q --data %s --plane %d --format %s --out NEW\n",
		r.Creator, filepath.Base(path), r.Data, r.Plane+1, r.Format)
	return &record{path, dataPath, append([]byte(preface), s.TOML()...)}, err
}

// commitWith writes the record and then commits the data, so that data never lie
// beside the record of others. A record that is there already has lost its data.
func (r *record) commitWith(data sink) error {
	if r.hasData() {
		return data.Commit() // which refuses, since the name was taken meanwhile
	}
	if err := safefile.Replace(r.path, r.text); err != nil {
		return err
	}
	err := data.Commit()
	if err != nil {
		_ = os.Remove(r.path)
	}
	return err
}

// hasData reports whether anything but an empty folder has the data's name.
func (r *record) hasData() bool {
	entries, err := os.ReadDir(r.dataPath)
	return len(entries) > 0 || err != nil && safefile.CheckAbsent(r.dataPath) != nil
}
