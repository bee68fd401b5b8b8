package record

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"os"
	"path/filepath"
	"sync"

	"github.com/slmrun/slmrun/internal/file/safefile"
)

// A held file is one that a run adds to. Every write also goes to a hidden twin, so that
// what an editor's saving would cost can be put back.
type held struct {
	folder *Folder
	name   string // in the folder
	file   *os.File

	mu     sync.Mutex
	twin   *os.File // nil once it has failed, as on a full disk
	size   int64
	spoilt bool // by another program, so that only the twin is written
	closed bool
}

// hold opens one of the folder's own files, and makes it if need be.
func (f *Folder) hold(name string) (*held, error) {
	path := OwnPath(f.abs, name)
	file, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE, 0o666)
	if err != nil {
		return nil, err
	}
	h := &held{folder: f, name: filepath.Base(path), file: file}
	if h.size, err = file.Seek(0, io.SeekEnd); err != nil {
		return nil, errors.Join(err, file.Close())
	}
	if h.twin, err = os.Create(filepath.Join(f.abs, "."+h.name+".twin")); err == nil {
		_ = os.Remove(h.twin.Name()) // which Windows allows only once it is closed
		_, err = io.Copy(h.twin, io.NewSectionReader(file, 0, h.size))
	}
	h.dropTwinOn(err)
	f.mu.Lock()
	defer f.mu.Unlock()
	f.held = append(f.held, h)
	return h, nil
}

func (h *held) dropTwinOn(err error) {
	if err != nil {
		h.dropTwin()
	}
}

func (h *held) dropTwin() {
	if h.twin != nil {
		_, _ = h.twin.Close(), os.Remove(h.twin.Name())
		h.twin = nil
	}
}

func (h *held) path() string { return h.folder.Path(h.name) }

// spoil notes what another program did to the file.
func (h *held) spoil(what string) {
	h.spoilt = true
	advice := "restore it before you go on by --resume"
	if h.twin != nil {
		advice = fmt.Sprintf("slmrun's own is put back, any other is kept in %s, and --resume goes on", h.folder.Path(AsideFolder))
	}
	h.folder.Stop(fmt.Errorf("%s was %s during the run; %s", h.path(), what, advice))
}

const rewritten = "written to by another program"

// checkSize takes one system call and no memory, so it can precede every write.
func (h *held) checkSize() {
	if size, err := h.file.Seek(0, io.SeekEnd); err == nil && size != h.size && !h.spoilt {
		h.spoil(rewritten)
	}
}

// check sees that the name is still the file's, and that the file agrees with its twin in
// up to compared bytes, which must be ones that are not rewritten meanwhile. A share that
// cannot answer is no evidence of anything.
func (h *held) check(compared int64) {
	h.mu.Lock()
	twin, size := h.twin, min(h.size, compared)
	h.mu.Unlock()
	own, unknown := h.file.Stat()
	named, err := os.Stat(filepath.Join(h.folder.abs, h.name))
	var what string
	switch {
	case errors.Is(err, fs.ErrNotExist):
		what = "moved or removed"
	case err == nil && unknown == nil && !os.SameFile(own, named):
		what = "replaced by another file, as when an editor saves it,"
	case twin != nil && size > 0:
		found, err := sumOf(h.file, size)
		if want, unknown := sumOf(twin, size); err == nil && unknown == nil && found != want {
			what = rewritten
		}
	}
	// The folder is looked at second, since its moving explains the file's.
	inPlace := what == "" || h.folder.inPlace()
	h.mu.Lock()
	defer h.mu.Unlock()
	switch {
	case h.closed || h.spoilt || !inPlace:
	case what != "":
		h.spoil(what)
	default:
		h.checkSize()
	}
}

func (h *held) WriteAt(p []byte, offset int64) (n int, err error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.checkSize(); h.spoilt {
		n = len(p)
	} else if n, err = h.file.WriteAt(p, offset); err != nil {
		h.size, _ = h.file.Seek(0, io.SeekEnd) // a failed write may not count all that it wrote
		n = int(max(int64(n), min(h.size-offset, int64(len(p)))))
	}
	if n > 0 {
		h.size = max(h.size, offset+int64(n))
	}
	if h.twin != nil {
		_, failure := h.twin.WriteAt(p[:n], offset)
		h.dropTwinOn(failure)
	}
	return n, err
}

// append adds all of p, or else nothing.
func (h *held) append(p []byte) error {
	size := h.size // which only this goroutine alters
	_, err := h.WriteAt(p, size)
	if err != nil {
		_ = h.Truncate(size) // failing that, the last line is torn, which resuming mends
	}
	return err
}

func (h *held) Truncate(size int64) error {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.checkSize(); !h.spoilt {
		if err := h.file.Truncate(size); err != nil {
			return err
		}
	}
	if h.size = size; h.twin != nil {
		h.dropTwinOn(h.twin.Truncate(size))
	}
	return nil
}

func (h *held) Sync() error { return h.file.Sync() }

// Close leaves under the file's name what the run wrote, and gives the folder its checksum.
func (h *held) Close() error {
	h.check(math.MaxInt64)
	h.mu.Lock()
	defer h.mu.Unlock()
	defer h.dropTwin()
	h.closed = true
	if h.spoilt && h.twin == nil {
		return h.file.Close()
	}
	sum, err := sumOf(cmp.Or(h.twin, h.file), h.size)
	if err == nil {
		h.folder.seal(h.name, sum)
	}
	if err = errors.Join(err, h.file.Close()); err != nil || !h.spoilt || !h.folder.inPlace() {
		return err
	}
	if err = h.folder.setAside(h.path()); err == nil {
		err = safefile.Copy(h.path(), io.NewSectionReader(h.twin, 0, h.size))
	}
	if err != nil {
		return fmt.Errorf("cannot put back %s: %w", h.path(), err)
	}
	return nil
}
