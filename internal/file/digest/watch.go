package digest

import (
	"fmt"
	"os"
	"time"
)

// Looks at a file are rationed to one in lookInterval, on average over lookSpan. So a run of
// up to 200 frames a second has one for every frame, and a faster one is not slowed.
const lookInterval, lookSpan = 5 * time.Millisecond, time.Second

// A Watch notices that a file, or an image of a folder, is no longer as it was, by its
// size and its time. It is for one goroutine at a time.
type Watch struct {
	files    []version
	isFolder bool
	spent    time.Time // up to which the ration is used
	fault    error
}

// NewWatch notes how path is now.
func NewWatch(path string) (w *Watch, err error) {
	w = &Watch{}
	w.files, w.isFolder, err = list(path)
	return w, err
}

// AfterReading looks at the file of frame k. One file of many frames gets only its ration of looks.
func (w *Watch) AfterReading(k int) error {
	if w.isFolder && k < len(w.files) {
		w.look(w.files[k])
	} else if now := time.Now(); !w.isFolder && now.After(w.spent) {
		w.spent = now.Add(lookInterval - min(now.Sub(w.spent), lookSpan))
		w.look(w.files[0])
	}
	return w.fault
}

// Fault returns the first change that was seen.
func (w *Watch) Fault() error { return w.fault }

// Check looks at every file.
func (w *Watch) Check() error {
	for _, file := range w.files {
		w.look(file)
	}
	return w.fault
}

// look lets a file go: one that is open can still be read, and any other fails by itself.
func (w *Watch) look(was version) {
	info, err := os.Stat(was.path)
	if w.fault == nil && err == nil && (info.Size() != was.bytes || info.ModTime().UnixNano() != was.modified) {
		w.fault = fmt.Errorf("%s was written to while its screens were being played", was.path)
	}
}
