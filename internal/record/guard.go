package record

import (
	"errors"
	"fmt"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"slices"
)

// Stop gives the folder a fault, unless it has one: something that the record rests on has
// changed. From then on no trigger is announced. Any goroutine may call it.
func (f *Folder) Stop(fault error) { f.fault.CompareAndSwap(nil, &fault) }

// Fault returns that fault, or nil. Close returns one that nobody was told of.
func (f *Folder) Fault() error {
	if f == nil || f.fault.Load() == nil {
		return nil
	}
	f.told.Store(true)
	return *f.fault.Load()
}

// Check is Fault after a look at the folder, which must precede any writing by a path. The
// files in it are looked at once a second, away from the presenter.
func (f *Folder) Check() error {
	f.inPlace()
	return f.Fault()
}

// Moved reports that the folder's path no longer leads to it.
func (f *Folder) Moved() bool { return displaced(f.abs, f.identity) }

// inPlace stops a run whose folder, or whose folder of images, has moved. It reports on the first.
func (f *Folder) inPlace() bool {
	if f.Moved() {
		f.Stop(fmt.Errorf("the run folder %s was moved or removed during the run; go on by --resume with its new name", f.dir))
		return false
	}
	if images := f.images.Load(); images == nil {
		if found, err := identify(filepath.Join(f.abs, ImageFolder)); err == nil {
			f.images.Store(&found)
		}
	} else if displaced(filepath.Join(f.abs, ImageFolder), *images) {
		f.Stop(fmt.Errorf("%s was moved or removed during the run; put it back, or --resume takes its images again", f.Path(ImageFolder)))
	}
	return true
}

func identify(path string) (fs.FileInfo, error) {
	info, err := os.Stat(path)
	if err == nil && !os.SameFile(info, info) { // Windows reads the identity only when it is first compared
		err = fmt.Errorf("%s cannot be told from other files", path)
	}
	return info, err
}

// displaced is false where it cannot be known.
func displaced(path string, was fs.FileInfo) bool {
	now, err := identify(path)
	return was != nil && (errors.Is(err, fs.ErrNotExist) || err == nil && !os.SameFile(was, now))
}

// A watched file is an input, which must keep its contents.
type watched struct {
	path     string
	sum      Checksum
	modified int64 // when it last had them
	isCopy   bool  // in the folder, so that it must also stay
}

// Watch stops the run if the original of an input changes, for one that is read again as the run goes.
func (f *Folder) Watch(path string) error {
	_, err := f.watch(path, false)
	return err
}

func (f *Folder) watch(path string, isCopy bool) (Checksum, error) {
	info, err := os.Stat(path)
	if err != nil {
		return Checksum{}, err
	}
	sum, err := sumFile(path, math.MaxInt64)
	f.mu.Lock()
	defer f.mu.Unlock()
	f.watched = append(f.watched, &watched{path, sum, info.ModTime().UnixNano(), isCopy})
	return sum, err
}

func (w *watched) changed() bool {
	info, err := os.Stat(w.path)
	if err != nil {
		return w.isCopy && errors.Is(err, fs.ErrNotExist)
	}
	if info.Size() == w.sum.Bytes && info.ModTime().UnixNano() == w.modified {
		return false
	}
	now, err := sumFile(w.path, math.MaxInt64)
	if err == nil {
		w.modified = info.ModTime().UnixNano()
	}
	return err == nil && now != w.sum
}

// patrol looks at every file of the run but the images, for one goroutine at a time.
func (f *Folder) patrol() {
	f.patrolling.Lock()
	defer f.patrolling.Unlock()
	f.mu.Lock()
	files, inputs := slices.Clone(f.held), slices.Clone(f.watched)
	f.mu.Unlock()
	for _, h := range files {
		// An edit of a setting may keep the size. One of a table that does is found at the end.
		const settingsBytes = 1 << 20
		if h.name == SettingsName {
			h.check(settingsBytes)
		} else {
			h.check(0)
		}
	}
	for _, w := range inputs {
		if w.changed() && f.inPlace() {
			advice := "the run folder has the copy with which --resume goes on"
			if w.isCopy {
				advice = "restore it, and go on by --resume"
			}
			f.Stop(fmt.Errorf("the input %s was altered or removed during the run; %s", w.path, advice))
		}
	}
	f.inPlace()
}
