package run

import (
	"fmt"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"

	"github.com/slmrun/slmrun/internal/run/record"
	"github.com/slmrun/slmrun/profiles"
)

// recordSettings writes run.toml, with a copy of each input file beside it.
// It alters s, which must be a clone.
func recordSettings(folder *record.Folder, s *profiles.Settings) error {
	if err := storeInputs(folder, s); err != nil {
		return err
	}
	s.Replay = true
	const preface = "# The record of a run. \"slmrun --profile\" with this file shows the same frames again.\n"
	return folder.WriteSettings(append([]byte(preface), s.TOML()...))
}

// recordChange adds a change to run.toml.
func recordChange(folder *record.Folder, change profiles.Change) error {
	s := (&profiles.Settings{Changes: []profiles.Change{change}}).Clone()
	if err := storeInputs(folder, s); err != nil {
		return err
	}
	return folder.AppendSettings(s.Changes[0].TOML())
}

// storeInputs points s at copies in the folder, by names that survive moving it.
func storeInputs(folder *record.Folder, s *profiles.Settings) error {
	here, err := filepath.Abs(folder.Dir())
	if err != nil {
		return err
	}
	return s.MapFiles(func(key, path string) (string, error) {
		if filepath.Dir(path) == here {
			return filepath.Base(path), nil
		}
		data, err := os.ReadFile(path)
		if err != nil {
			return "", fmt.Errorf("cannot copy %s into the run folder: %w", key, err)
		}
		return folder.Store(path, data)
	})
}

// fingerprint stands for a file's contents or, if it cannot be read, its path.
func fingerprint(path string) string {
	file, err := os.Open(path)
	if err != nil {
		return path
	}
	defer func() { _ = file.Close() }()
	crc := crc32.NewIEEE()
	if info, err := file.Stat(); err == nil {
		_, _ = io.CopyN(crc, file, info.Size())
	}
	return fmt.Sprintf("a file with CRC-32 %08x", crc.Sum32())
}
