// Package record keeps a run folder: the settings that replay a run, copies of
// its inputs, and a log from which no trigger is missing, however the run ends.
package record

import (
	"bytes"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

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
	dir, abs string // as it was given, and whole
	aside    string // the path of its AsideFolder, once that is needed
	lock     *flock.Flock
	settings *held // nil until they are written
	about    About
	edited   []string // of about.Files, when it was opened
	begun    bool     // so that the last of about.Sessions is this one

	// The rest is the guard's, which any goroutine may use.
	identity   fs.FileInfo // nil where the file system has none
	images     atomic.Pointer[fs.FileInfo]
	fault      atomic.Pointer[error]
	told       atomic.Bool
	patrolling sync.Mutex
	mu         sync.Mutex
	held       []*held
	watched    []*watched
}

// CheckUnused fails unless dir is missing, empty, or left by a run that was killed before
// it had its settings. It writes nothing.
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
	if neverBegan(dir) {
		return nil
	}
	for _, entry := range entries {
		if entry.Name() != lockName && !safefile.IsLeftover(entry.Name(), LogName) {
			return fmt.Errorf("%s is not empty (it holds %s), and nothing is ever overwritten; name a new folder", dir, entry.Name())
		}
	}
	return nil
}

// neverBegan knows such a folder by the lock and an empty log, which are written first.
// Copies of inputs may lie beside them.
func neverBegan(dir string) bool {
	has := func(name string) bool { return safefile.CheckAbsent(filepath.Join(dir, name)) != nil }
	return has(lockName) && !has(SettingsName) && !has(ImageFolder) && isEmptyLog(filepath.Join(dir, LogName))
}

// Create takes dir, which must pass CheckUnused, for a new run.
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
	safefile.RemoveLeftovers(dir)
	for _, name := range []string{AboutName, SamplesName, RetakesName} { // inputs of a version 1 that never began
		if err := f.setAside(f.Path(name)); err != nil {
			return nil, errors.Join(err, f.Close())
		}
	}
	return f, nil
}

// CheckBegun fails unless dir is the folder of a run that began.
func CheckBegun(dir string) error {
	if neverBegan(dir) {
		return fmt.Errorf("%s is not the folder of a run that began: it was stopped before its first frame; give its command again, with --out %[1]s", dir)
	}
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
	if err != nil {
		return nil, err
	}
	if f.about, err = ReadAbout(dir); err != nil {
		return nil, errors.Join(err, f.Close())
	}
	f.edited, _ = Edited(dir, f.about.Files)
	for _, name := range f.edited {
		delete(f.about.Files, name)
	}
	safefile.RemoveLeftovers(dir)
	safefile.RemoveLeftovers(f.Path(ImageFolder))
	return f, nil
}

// Edited names those of its settings and tables that were not as the run had left them when it was opened.
func (f *Folder) Edited() []string { return f.edited }

func take(dir string) (*Folder, error) {
	abs, err := filepath.Abs(dir)
	if err != nil {
		return nil, err
	}
	lock := flock.New(filepath.Join(dir, lockName), flock.SetPermissions(0o666))
	held, err := lock.TryLock()
	if err != nil {
		return nil, fmt.Errorf("cannot lock the run folder %s: %w", dir, err)
	}
	if !held {
		return nil, fmt.Errorf("the run folder %s is in use by another slmrun; stop that one first", dir)
	}
	f := &Folder{dir: dir, abs: abs, lock: lock}
	if identity, err := identify(abs); err == nil {
		f.identity = identity
	}
	return f, nil
}

// Dir returns the folder's path as it was given.
func (f *Folder) Dir() string { return f.dir }

// Path returns the path of a file in the folder.
func (f *Folder) Path(name string) string { return filepath.Join(f.dir, name) }

// Close follows that of the logs and the tables. It notes the session's end with their
// checksums, and lets other processes have the folder.
func (f *Folder) Close() (err error) {
	if f.settings != nil {
		err = f.settings.Close()
	}
	if !f.told.Load() {
		f.NoteFault(f.Fault())
		err = errors.Join(f.Fault(), err)
	}
	if f.begun && !f.Moved() {
		f.about.Sessions[len(f.about.Sessions)-1].Ended = now()
		err = errors.Join(err, f.saveAbout())
	}
	f.settings, f.begun = nil, false
	return errors.Join(err, f.lock.Unlock())
}

// WriteSettings replaces run.toml in one step, once in a session: a crash leaves the old text
// or the new. An old text that differs is kept beside it.
func (f *Folder) WriteSettings(toml []byte) error {
	before, err := os.ReadFile(f.Path(SettingsName))
	switch {
	case errors.Is(err, fs.ErrNotExist):
		err = nil
	case err == nil && !bytes.Equal(before, toml):
		if _, err = f.Store("run-earlier.toml", before); err == nil {
			err = f.willCut(SettingsName, 0)
		}
	}
	if err == nil {
		err = safefile.Replace(f.Path(SettingsName), toml)
	}
	if err == nil {
		f.settings, err = f.hold(SettingsName)
	}
	return err
}

// AppendSettings adds to the end of run.toml and waits for the disk. A failure
// leaves the old text.
func (f *Folder) AppendSettings(toml []byte) error {
	return errors.Join(f.settings.append(toml), f.settings.Sync())
}

// Store keeps data in the folder and returns the file's name: the one wanted,
// or that with a number added if other contents already have it.
func (f *Folder) Store(wanted string, data []byte) (string, error) {
	if !f.inPlace() {
		return "", f.Fault()
	}
	wanted = filepath.Base(wanted)
	extension := filepath.Ext(wanted)
	for n, name := 2, wanted; ; n++ {
		if !f.reserves(name) {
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

// reserves ignores case, as the file systems of Windows do. A name that an input has stays that input's.
func (f *Folder) reserves(name string) bool {
	name = strings.ToLower(name)
	own := []string{SettingsName, LogName, lockName, FiguresName, ImageFolder, SamplesName, AboutName, RetakesName, AsideFolder}
	return slices.Contains(own, name) && OwnPath(f.dir, name) == f.Path(name)
}
