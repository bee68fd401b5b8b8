//go:build unix

package triggertest

import (
	"os"

	"github.com/creack/pty"
	"golang.org/x/sys/unix"
	"golang.org/x/term"
)

// openTerminal returns both ends of a raw pseudo-terminal. Holding the host's
// end open keeps the device's readable between hosts.
func openTerminal() (device, host *os.File, err error) {
	blocking, host, err := pty.Open()
	if err != nil {
		return nil, nil, err
	}
	defer blocking.Close()
	// Close interrupts a Read only on a file that was non-blocking from the start.
	fd, err := unix.FcntlInt(blocking.Fd(), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		host.Close()
		return nil, nil, err
	}
	if err = unix.SetNonblock(fd, true); err == nil {
		_, err = term.MakeRaw(int(host.Fd()))
	}
	device = os.NewFile(uintptr(fd), blocking.Name())
	if err != nil {
		device.Close()
		host.Close()
		return nil, nil, err
	}
	return device, host, nil
}

// share lifts the host's exclusive claim, which would outlive it if it were killed.
func share(host *os.File) { _ = unix.IoctlSetInt(int(host.Fd()), unix.TIOCNXCL, 0) }
