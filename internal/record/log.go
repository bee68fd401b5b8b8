package record

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/slmrun/slmrun/internal/file/safefile"
	"github.com/slmrun/slmrun/internal/file/text"
)

const (
	// batchBytes is how much of an untriggered run's log may wait in memory.
	batchBytes = 64 << 10
	// syncInterval bounds what a power cut can take. Waiting for the disk at
	// every trigger would cost milliseconds a frame.
	syncInterval = time.Second
)

// storage is the part of *os.File that a log uses.
type storage interface {
	io.WriterAt
	io.Closer
	Truncate(size int64) error
	Sync() error
}

// A Log writes frames.csv, or retakes.csv. It is safe for concurrent use.
//
// A trigger's row is written as unconfirmed before the trigger fires, and is
// rewritten in place once the camera is done. The file therefore has one row
// for each trigger at every instant.
type Log struct {
	folder *Folder // whose fault refuses further frames
	path   string
	file   storage
	stop   chan struct{}
	done   chan struct{}

	mu                           sync.Mutex
	size                         int64  // of the file
	batch                        []byte // rows that are not in the file yet
	announced                    []byte // the file's last line, if it awaits Confirm
	confirmed                    Row    // the latest row that Confirm wrote, and its place in the file
	confirmedStart, confirmedEnd int64
	dirty                        bool  // written since the last sync
	failure                      error // the first, after which nothing more is written
}

// CreateLog starts the folder's log, with extraColumns after the fixed seven.
func (f *Folder) CreateLog(extraColumns []string) (*Log, error) {
	return f.createLog(LogName, extraColumns)
}

// createLog takes the place of nothing but the empty log of a run that never began.
func (f *Folder) createLog(name string, extraColumns []string) (*Log, error) {
	path := OwnPath(f.dir, name)
	if err := safefile.CheckAbsent(path); err != nil && !isEmptyLog(path) {
		return nil, err
	}
	if err := safefile.Replace(path, []byte(header(extraColumns)+"\n")); err != nil {
		return nil, err
	}
	file, err := f.hold(name)
	if err != nil {
		return nil, err
	}
	return newLog(f, path, file, file.size), nil
}

func isEmptyLog(path string) bool {
	data, err := text.ReadFile(path, maxLine)
	first, rest, _ := bytes.Cut(data, []byte{'\n'})
	return err == nil && len(rest) == 0 && (len(data) == 0 || bytes.HasPrefix(first, []byte(fixedHeader)))
}

// ContinueLog opens the folder's log, of which h was read, to add to it. A torn
// last line is dropped, or replaced by inDoubt if that is not nil: in a
// triggered run it may be all that is left of a trigger.
func (f *Folder) ContinueLog(h History, extraColumns []string, inDoubt *Row) (*Log, error) {
	return f.continueLog(LogName, h, extraColumns, inDoubt)
}

func (f *Folder) continueLog(name string, h History, extraColumns []string, inDoubt *Row) (*Log, error) {
	path := OwnPath(f.dir, name)
	if want := header(extraColumns); h.header != want {
		return nil, fmt.Errorf("%s has the columns %s, but %s calls for %s; one of them has been edited", path, h.header, SettingsName, want)
	}
	if err := f.willCut(filepath.Base(path), h.length); err != nil {
		return nil, err
	}
	file, err := f.hold(name)
	if err != nil {
		return nil, fmt.Errorf("%w; if a spreadsheet has it open, close it there without saving", err)
	}
	if h.Torn {
		var line []byte
		if inDoubt != nil {
			line = inDoubt.appendLine(nil)
		}
		if err := mend(file, h.length, line); err != nil {
			return nil, errors.Join(err, file.Close())
		}
		h.length += int64(len(line))
	}
	return newLog(f, path, file, h.length), nil
}

// mend puts line in place of the torn one at offset. Until the last step the
// file ends in exactly one torn line, so a crash here loses nothing either.
func mend(file storage, offset int64, line []byte) error {
	if len(line) == 0 {
		return file.Truncate(offset)
	}
	if err := file.Truncate(offset + 1); err != nil {
		return err
	}
	_, err := file.WriteAt(line, offset)
	return err
}

func newLog(folder *Folder, path string, file storage, size int64) *Log {
	l := &Log{folder: folder, path: path, file: file, size: size, dirty: true, stop: make(chan struct{}), done: make(chan struct{})}
	go l.syncRegularly()
	return l
}

// Append logs a frame that fired no trigger. Such rows reach the file in
// batches, within a second. If the folder has a fault, the row is kept and that is returned.
func (l *Log) Append(row *Row) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	l.batch = row.appendLine(l.batch)
	if len(l.batch) >= batchBytes {
		_ = l.flush()
	}
	if l.failure != nil {
		return l.failure
	}
	return l.folder.Fault()
}

// Announce logs row as unconfirmed. The trigger may fire only if it succeeds.
func (l *Log) Announce(row *Row) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if err := l.folder.Fault(); err != nil {
		return err
	}
	unconfirmed := *row
	unconfirmed.Status, unconfirmed.Done = Unconfirmed, 0
	start := len(l.batch)
	l.batch = unconfirmed.appendLine(l.batch)
	l.announced = append(l.announced[:0], l.batch[start:]...)
	return l.flush()
}

// Confirm puts row in place of the one just announced.
func (l *Log) Confirm(row *Row) error {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.failure != nil {
		return l.failure
	}
	line := row.appendLine(l.batch[:0])
	l.batch = line[:0]
	offset := l.size - int64(len(l.announced))
	_, err := l.file.WriteAt(line, offset)
	if err == nil && len(line) < len(l.announced) {
		err = l.file.Truncate(offset + int64(len(line)))
	}
	if err != nil {
		// The unconfirmed row fitted, so it fits again. If not, the line stays torn, which means the same.
		_ = mend(l.file, offset, l.announced)
		return l.fail(err)
	}
	l.size, l.announced, l.dirty = offset+int64(len(line)), l.announced[:0], true
	extra := append(l.confirmed.Extra[:0], row.Extra...)
	l.confirmed, l.confirmedStart, l.confirmedEnd = *row, offset, l.size
	l.confirmed.Extra = extra
	return nil
}

// Unconfirm makes the last row unconfirmed again, if Confirm wrote it, so that a resume
// takes its frame again. It returns that frame, or false.
func (l *Log) Unconfirm() (frame int64, done bool, err error) {
	l.mu.Lock()
	defer l.mu.Unlock()
	if l.confirmedEnd != l.size || l.failure != nil {
		return 0, false, l.failure
	}
	l.confirmed.Status, l.confirmed.Done = Unconfirmed, 0
	line := l.confirmed.appendLine(nil)
	if err := mend(l.file, l.confirmedStart, line); err != nil {
		return 0, false, l.fail(err)
	}
	l.size, l.confirmedEnd, l.dirty = l.confirmedStart+int64(len(line)), 0, true
	return l.confirmed.Frame, true, nil
}

// Withdraw removes the row just announced, whose trigger certainly did not fire.
func (l *Log) Withdraw() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	offset := l.size - int64(len(l.announced))
	if err := l.file.Truncate(offset); err != nil {
		return l.fail(err)
	}
	l.size, l.announced, l.dirty = offset, l.announced[:0], true
	return nil
}

// Flush writes the rows that wait in memory.
func (l *Log) Flush() error {
	l.mu.Lock()
	defer l.mu.Unlock()
	return l.flush()
}

func (l *Log) flush() error {
	batch := l.batch
	l.batch = batch[:0]
	if l.failure != nil || len(batch) == 0 {
		return l.failure
	}
	if _, err := l.file.WriteAt(batch, l.size); err != nil {
		_ = l.file.Truncate(l.size) // failing that, the last line is torn, which resuming mends
		return l.fail(err)
	}
	l.size += int64(len(batch))
	l.dirty = true
	return nil
}

func (l *Log) fail(err error) error {
	if l.failure == nil {
		var onPath *os.PathError
		if errors.As(err, &onPath) {
			err = onPath.Err
		}
		l.failure = fmt.Errorf("cannot write the log %s: %w; if the disk is full, make room", l.path, err)
	}
	return l.failure
}

func (l *Log) syncRegularly() {
	defer close(l.done)
	ticker := time.NewTicker(syncInterval)
	defer ticker.Stop()
	for stopped := false; !stopped; {
		select {
		case <-ticker.C:
		case <-l.stop:
			stopped = true
		}
		l.sync()
		if l.folder != nil {
			l.folder.patrol()
		}
	}
}

// sync waits for the disk outside the lock. Its failure reaches the next writer.
func (l *Log) sync() {
	l.mu.Lock()
	_ = l.flush()
	dirty := l.dirty
	l.dirty = false
	l.mu.Unlock()
	if !dirty {
		return
	}
	if err := l.file.Sync(); err != nil {
		l.mu.Lock()
		defer l.mu.Unlock()
		_ = l.fail(err)
	}
}

// Close writes what is left, waits for the disk, and returns the log's first failure.
func (l *Log) Close() error {
	close(l.stop)
	<-l.done
	l.mu.Lock()
	defer l.mu.Unlock()
	if err := l.file.Close(); err != nil {
		return l.fail(err)
	}
	return l.failure
}
