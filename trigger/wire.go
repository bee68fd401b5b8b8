package trigger

import (
	"errors"
	"fmt"
	"io"
	"runtime"
	"sync"
	"sync/atomic"
	"syscall"
	"time"

	"go.bug.st/serial"

	"github.com/slmrun/slmrun/internal/sys/clock"
)

// wire is an open port that is always being read, and whose writes cannot hang.
type wire struct {
	serial.Port
	replies chan reply
	// requests counts the N lines not yet served, and requested signals a new one.
	requests  atomic.Int64
	requested chan struct{}
	// justGreeted belongs to the listening goroutine.
	justGreeted bool
	// lastUnknown is the latest line that meant nothing, for error messages.
	lastUnknown atomic.Pointer[string]
	heard       atomic.Bool

	// lost is closed, with cause set, once the port cannot be used.
	lost     chan struct{}
	cause    error
	loseOnce sync.Once
	blocked  bool
}

func newWire(port serial.Port) *wire {
	w := &wire{Port: port, replies: make(chan reply, 64), requested: make(chan struct{}, 1), lost: make(chan struct{})}
	go w.listen()
	return w
}

func (w *wire) lose(cause error) error {
	w.loseOnce.Do(func() {
		w.cause = cause
		close(w.lost)
	})
	return w.cause
}

func (w *wire) unplugged(err error) error {
	return w.lose(fmt.Errorf("the port was unplugged or closed (%w)", err))
}

func (w *wire) err() error {
	select {
	case <-w.lost:
		return w.cause
	default:
		return nil
	}
}

func (w *wire) listen() {
	var lines splitter
	buffer := make([]byte, 512)
	if runtime.GOOS == "windows" {
		// Windows returns the bytes that have come, but Wine waits to fill the buffer.
		buffer = buffer[:1]
	}
	for {
		n, err := w.Read(buffer) // (0, nil) is a timeout
		for _, b := range buffer[:n] {
			w.heard.Store(true)
			if r, ok := lines.feed(b); ok {
				w.deliver(r)
			}
		}
		if err != nil {
			_ = w.unplugged(err)
			return
		}
	}
}

func (w *wire) deliver(r reply) {
	r.at = clock.Time()
	switch r.kind {
	case unknown:
		if text := r.text; text != "" {
			w.lastUnknown.Store(&text)
		}
	case request:
		// A device repeats its standing request after each greeting.
		if !w.justGreeted || w.requests.Load() == 0 {
			w.requests.Add(1)
		}
		w.justGreeted = false
		select {
		case w.requested <- struct{}{}:
		default:
		}
	default:
		w.justGreeted = r.kind == greeting
		if w.justGreeted && w.requests.Load() > 1 {
			w.requests.Store(1) // the others were meant for an earlier host
		}
		if len(w.replies) == cap(w.replies) {
			w.dropOldest()
		}
		w.replies <- r
	}
}

func (w *wire) dropOldest() {
	select {
	case <-w.replies:
	default:
	}
}

// forget drops what has been heard, which cannot answer what is yet to be sent.
func (w *wire) forget() {
	for range len(w.replies) {
		w.dropOldest()
	}
	w.lastUnknown.Store(nil)
	w.heard.Store(false)
}

// instead describes what was heard since forget, to end a message about silence.
func (w *wire) instead() string {
	if line := w.lastUnknown.Load(); line != nil {
		return fmt.Sprintf(" (it last said %q)", *line)
	}
	if w.heard.Load() {
		return " (it sent something else)"
	}
	return ""
}

// write starts to send data. The library has no write timeout and does not
// finish short writes.
func (w *wire) write(data []byte) <-chan error {
	result := make(chan error, 1)
	go func() {
		for len(data) > 0 {
			n, err := w.Write(data)
			if n == 0 && err == nil {
				err = io.ErrShortWrite
			}
			if err != nil && !errors.Is(err, syscall.EINTR) {
				result <- w.unplugged(err)
				return
			}
			data = data[n:]
		}
		result <- nil
	}()
	return result
}

// close gives up on a driver that would wait for its output to drain.
func (w *wire) close() error {
	closed := make(chan error, 1)
	go func(blocked bool) {
		if blocked {
			_ = w.ResetOutputBuffer()
		}
		closed <- w.Close()
	}(w.blocked)
	select {
	case err := <-closed:
		return err
	case <-time.After(time.Second):
		return errors.New("the port would not close")
	}
}
