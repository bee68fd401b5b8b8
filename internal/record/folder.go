// Package record keeps a run folder: the settings that replay a run, copies of
// its inputs, and a log from which no trigger is missing, however the run ends.
package record

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/gofrs/flock"

	"github.com/slmrun/slmrun/internal/file/safefile"
)

// The files of every run folder.
const (
	SettingsName = "run.toml"
	LogName      = "frames.csv"

	// The lock has a file to itself because Windows bars readers from a locked one.
	lockName = ".lock"
)

// A Folder is a run folder that this process holds. The operating system lets
// go of it when the process dies.
type Folder struct {
	dir  string
	lock *flock.Flock
}

// CheckUnused fails unless dir is missing or empty. It writes nothing.
func CheckUnused(dir string) error {
	entries, err := os.ReadDir(dir)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	if err != nil {
		return fmt.Errorf("cannot use %s as a run folder: %w", dir, err)
	}
	if _, err := os.Stat(filepath.Join(dir, SettingsName)); err == nil {
		return fmt.Errorf("%s already holds a run, and a run is never overwritten; go on with it by --resume %s, or name a new folder", dir, dir)
	}
	for _, entry := range entries {
		if entry.Name() != lockName {
			return fmt.Errorf("%s is not empty (it holds %s), and nothing is ever overwritten; name a new folder", dir, entry.Name())
		}
	}
	return nil
}

// Create takes dir, which must be missing or empty, for a new run.
func Create(dir string) (*Folder, error) {
	if err := CheckUnused(dir); err != nil {
		return nil, err
	}
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, fmt.Errorf("cannot make the run folder: %w", err)
	}
	f, err := take(dir)
	if err != nil {
		return nil, err
	}
	// Another process may have come and gone between the first look and the lock.
	if err := CheckUnused(dir); err != nil {
		return nil, errors.Join(err, f.Close())
	}
	return f, nil
}

// CheckBegun fails unless dir is the folder of a run that began.
func CheckBegun(dir string) error {
	for _, name := range []string{SettingsName, LogName} {
		if _, err := os.Stat(filepath.Join(dir, name)); err != nil {
			return fmt.Errorf("%s is not the folder of a run that began: %w", dir, err)
		}
	}
	return nil
}

// Open takes the folder of an earlier run, to go on with it.
func Open(dir string) (*Folder, error) {
	if err := CheckBegun(dir); err != nil {
		return nil, err
	}
	f, err := take(dir)
	if err == nil {
		safefile.RemoveLeftovers(dir)
		safefile.RemoveLeftovers(f.Path(ImageFolder))
	}
	return f, err
}

func take(dir string) (*Folder, error) {
	lock := flock.New(filepath.Join(dir, lockName), flock.SetPermissions(0o666))
	held, err := lock.TryLock()
	if err != nil {
		return nil, fmt.Errorf("cannot lock the run folder %s: %w", dir, err)
	}
	if !held {
		return nil, fmt.Errorf("the run folder %s is in use by another slmrun; stop that one first", dir)
	}
	return &Folder{dir: dir, lock: lock}, nil
}

// Dir returns the folder's path as it was given.
func (f *Folder) Dir() string { return f.dir }

// Path returns the path of a file in the folder.
func (f *Folder) Path(name string) string { return filepath.Join(f.dir, name) }

// Close lets other processes have the folder.
func (f *Folder) Close() error { return f.lock.Unlock() }

// WriteSettings replaces run.toml in one step: a crash leaves the old text or the new.
func (f *Folder) WriteSettings(toml []byte) error {
	return safefile.Replace(f.Path(SettingsName), toml)
}

// AppendSettings adds to the end of run.toml and waits for the disk. A failure
// leaves the old text.
func (f *Folder) AppendSettings(toml []byte) error {
	file, err := os.OpenFile(f.Path(SettingsName), os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	size, err := file.Seek(0, io.SeekEnd)
	if err == nil {
		if _, err = file.Write(toml); err != nil {
			err = errors.Join(err, file.Truncate(size))
		}
	}
	return errors.Join(err, file.Sync(), file.Close())
}

// Store keeps data in the folder and returns the file's name: the one wanted,
// or that with a number added if other contents already have it.
func (f *Folder) Store(wanted string, data []byte) (string, error) {
	wanted = filepath.Base(wanted)
	extension := filepath.Ext(wanted)
	for n, name := 2, wanted; ; n++ {
		if !reserved(name) {
			existing, err := os.ReadFile(f.Path(name))
			switch {
			case errors.Is(err, fs.ErrNotExist):
				return name, safefile.Replace(f.Path(name), data)
			case err != nil:
				return "", err
			case bytes.Equal(existing, data):
				return name, nil
			}
		}
		name = fmt.Sprintf("%s-%d%s", strings.TrimSuffix(wanted, extension), n, extension)
	}
}

// reserved ignores case, as the file systems of Windows do.
func reserved(name string) bool {
	return slices.Contains([]string{SettingsName, LogName, lockName, FiguresName, ImageFolder, SamplesName, AboutName}, strings.ToLower(name))
}
