package trigger

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"go.bug.st/serial"

	"github.com/slmrun/slmrun/internal/sys/clock"
)

// fakePort has what a pseudo-terminal lacks: modem lines, short writes, and reads that time out.
type fakePort struct {
	serial.Port // nil, so that an unexpected call fails
	mode        *serial.Mode
	input       chan string
	closed      chan struct{}
	// onWrite sees each byte, and status gives the modem inputs.
	onWrite func(sent string)
	status  func() (serial.ModemStatusBits, error)

	mu     sync.Mutex
	sent   string
	events []event
}

type event struct {
	what string
	at   time.Time
}

func plugIn(t *testing.T) *fakePort {
	p := &fakePort{input: make(chan string, 100), closed: make(chan struct{})}
	replace(t, &openSerial, func(_ string, mode *serial.Mode) (serial.Port, error) {
		p.mode = mode
		return p, nil
	})
	return p
}

func replace[T any](t *testing.T, variable *T, value T) {
	old := *variable
	*variable = value
	t.Cleanup(func() { *variable = old })
}

func (p *fakePort) note(what string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.events = append(p.events, event{what, clock.Time()})
}

func (p *fakePort) history() (what []string, events []event) {
	p.mu.Lock()
	defer p.mu.Unlock()
	for _, e := range p.events {
		what = append(what, e.what)
	}
	return what, slices.Clone(p.events)
}

func (p *fakePort) Read(buffer []byte) (int, error) {
	select {
	case text := <-p.input:
		return copy(buffer, text), nil
	case <-time.After(time.Millisecond):
		return 0, nil
	case <-p.closed:
		return 0, errors.New("gone")
	}
}

// Write takes one byte at a time.
func (p *fakePort) Write(data []byte) (int, error) {
	p.note(string(data[:1]))
	p.sent += string(data[:1])
	if p.onWrite != nil {
		p.onWrite(p.sent)
	}
	return 1, nil
}

// answer has the port reply to lines that it is sent.
func (p *fakePort) answer(replies map[string]string) {
	p.onWrite = func(sent string) {
		for line, reply := range replies {
			if strings.HasSuffix(sent, line+"\n") {
				p.input <- reply
			}
		}
	}
}

func (p *fakePort) SetRTS(on bool) error { p.note(fmt.Sprint("rts ", on)); return nil }
func (p *fakePort) SetDTR(on bool) error { p.note(fmt.Sprint("dtr ", on)); return nil }
func (p *fakePort) Close() error         { close(p.closed); return nil }

func (p *fakePort) GetModemStatusBits() (*serial.ModemStatusBits, error) {
	bits, err := p.status()
	return &bits, err
}

// patient is a timeout that no loaded machine reaches.
const patient = time.Minute

func open(t testing.TB, config Config) *Device {
	t.Helper()
	d, err := Open(t.Context(), config)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(sync.OnceFunc(func() { d.Close() }))
	return d
}

func fire(t testing.TB, d *Device, frame int64) Shot {
	t.Helper()
	shot, err := d.Fire(t.Context(), frame)
	if err != nil {
		t.Fatal(err)
	}
	return shot
}

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("error %v, want one with %q", err, part)
		}
	}
}
