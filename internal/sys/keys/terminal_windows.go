package keys

import (
	"os"

	"golang.org/x/sys/windows"
)

// readEachKey also turns off Quick Edit, in which a click on the console blocks
// every write to it until the next key.
func readEachKey(terminal *os.File) (restore func(), err error) {
	console := windows.Handle(terminal.Fd())
	var before uint32
	if err := windows.GetConsoleMode(console, &before); err != nil {
		return nil, err
	}
	mode := before&^(windows.ENABLE_LINE_INPUT|windows.ENABLE_ECHO_INPUT|windows.ENABLE_QUICK_EDIT_MODE) |
		windows.ENABLE_VIRTUAL_TERMINAL_INPUT | windows.ENABLE_EXTENDED_FLAGS
	return func() { _ = windows.SetConsoleMode(console, before) }, windows.SetConsoleMode(console, mode)
}
