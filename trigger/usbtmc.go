package trigger

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"sync"

	"go.bug.st/serial"
)

// isUSBTMC reports whether a port is a device file of Linux's driver for USB test
// and measurement instruments, such as /dev/usbtmc0, or a link to one.
func isUSBTMC(name string) bool {
	target, _ := filepath.EvalSymlinks(name) // empty if there is no such file
	return strings.HasPrefix(filepath.Base(name), "usbtmc") || strings.HasPrefix(filepath.Base(target), "usbtmc")
}

// A usbtmcPort stands in for a serial port. Such an instrument sends nothing
// unasked: each read requests one whole message, and is an error in the
// instrument if no query came before it. So there is one read for each write.
type usbtmcPort struct {
	serial.Port // nil, since a meter uses no modem lines
	file        *os.File
	asked       chan struct{}
	closed      chan struct{}
	closeOnce   sync.Once
}

func openUSBTMC(name string, mode Mode) (serial.Port, error) {
	if mode != Meter {
		return nil, fmt.Errorf("port %s is a USBTMC instrument, which can be read as a meter but cannot trigger", name)
	}
	file, err := os.OpenFile(name, os.O_RDWR, 0)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("port %s does not exist; switch the meter on, and see \"ls /dev/usbtmc*\"", name)
	case errors.Is(err, fs.ErrPermission):
		return nil, fmt.Errorf(`port %s may not be opened by this user: run "sudo chown $USER %[1]s", or give it a udev rule`, name)
	case err != nil:
		return nil, fmt.Errorf("port %s cannot be opened: %w", name, err)
	}
	return &usbtmcPort{file: file, asked: make(chan struct{}, 1), closed: make(chan struct{})}, nil
}

func (p *usbtmcPort) Write(query []byte) (int, error) {
	n, err := p.file.Write(query)
	if err == nil {
		select {
		case p.asked <- struct{}{}:
		default:
		}
	}
	return n, err
}

// Read waits for a query to be sent, and returns its answer as a line.
func (p *usbtmcPort) Read(buffer []byte) (int, error) {
	select {
	case <-p.asked:
	case <-p.closed:
		return 0, fs.ErrClosed
	}
	n, err := p.file.Read(buffer[:len(buffer)-1])
	if os.IsTimeout(err) {
		return 0, nil // the driver gave up, and Query will say that no number came
	}
	if err != nil {
		return 0, err
	}
	buffer[n] = '\n' // a message need not end in one
	return n + 1, nil
}

func (p *usbtmcPort) ResetOutputBuffer() error { return nil }

func (p *usbtmcPort) Close() (err error) {
	p.closeOnce.Do(func() {
		close(p.closed)
		err = p.file.Close()
	})
	return err
}
