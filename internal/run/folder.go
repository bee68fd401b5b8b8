package run

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"

	"github.com/slmrun/slmrun/internal/run/record"
	"github.com/slmrun/slmrun/profiles"
)

// unusedName returns base+extension, with a number between them if that is taken.
func unusedName(base, extension string) string {
	for n, name := 2, base+extension; ; n++ {
		if _, err := os.Lstat(name); err != nil {
			return name
		}
		name = fmt.Sprintf("%s-%d%s", base, n, extension)
	}
}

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

// begin takes the folder, and writes all that precedes the first row.
func (s *Session) begin() (err error) {
	if s.folder != nil {
		return s.carryOn()
	}
	if s.Dir == "" {
		return nil
	}
	if s.folder, err = record.Create(s.Dir); err != nil {
		return refusef("%v", err)
	}
	if s.log, err = s.folder.CreateLog(s.scene.Schedule.Columns()); err != nil {
		return err
	}
	return recordSettings(s.folder, s.resolved())
}

// resolved returns a clone of the settings as run.toml is to have them. Naming
// the display that was found keeps a resumed run from falling back to another.
func (s *Session) resolved() *profiles.Settings {
	settings := s.scene.Settings()
	settings.Run.Display = string(s.Panels.Mode)
	return settings
}

// carryOn opens an earlier run's log. If a port or a length was given anew, the
// earlier record is kept beside the one that replaces it.
func (s *Session) carryOn() (err error) {
	path := s.folder.Path(record.SettingsName)
	before, err := os.ReadFile(path)
	if err != nil {
		return err
	}
	if err := s.MendLog(); err != nil {
		return err
	}
	if err := recordSettings(s.folder, s.resolved()); err != nil {
		return err
	}
	after, err := os.ReadFile(path)
	if err == nil && !bytes.Equal(before, after) {
		_, err = s.folder.Store("run-earlier.toml", before)
	}
	return err
}

// MendLog opens a resumed run's log, and puts right a torn last line. Start does
// so too; this is for a run that is Complete.
func (s *Session) MendLog() (err error) {
	if s.log, err = s.folder.ContinueLog(s.history, s.scene.Schedule.Columns(), s.inDoubt); err != nil {
		return refusef("%v", err)
	}
	return nil
}
