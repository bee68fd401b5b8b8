package keys

import (
	"errors"
	"os"
	"os/signal"

	"golang.org/x/sys/unix"
)

func readEachKey(terminal *os.File) (restore func(), err error) {
	fd := int(terminal.Fd())
	inForeground := func() bool {
		group, err := unix.IoctlGetInt(fd, unix.TIOCGPGRP)
		return err == nil && group == unix.Getpgrp()
	}
	before, err := unix.IoctlGetTermios(fd, unix.TCGETS)
	if err != nil || !inForeground() {
		return nil, errors.New("not a terminal in the foreground")
	}
	// A run that is later put in the background must not be stopped for reading.
	signal.Ignore(unix.SIGTTIN)
	mode := *before
	mode.Lflag &^= unix.ICANON | unix.ECHO
	mode.Cc[unix.VMIN], mode.Cc[unix.VTIME] = 1, 0
	return func() {
		if inForeground() {
			_ = unix.IoctlSetTermios(fd, unix.TCSETS, before)
		}
	}, unix.IoctlSetTermios(fd, unix.TCSETS, &mode)
}
