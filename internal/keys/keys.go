// Package keys reads Esc and the arrow keys from the terminal. An operator's
// keyboard is rarely on the panel's window, which they cannot see.
package keys

import (
	"bytes"
	"io"
	"os"
)

// Key is a key that was pressed.
type Key int

// The keys.
const (
	Escape Key = iota
	Up
	Down
	Right
	Left
)

// Press is a key and whether Shift was held.
type Press struct {
	Key   Key
	Shift bool
}

// Watch delivers key presses until restore is called, and hides what is typed.
// Ctrl-C keeps working. If standard input is not a terminal that this process
// has in the foreground, nothing is read and the channel is nil.
func Watch() (presses <-chan Press, restore func()) {
	restore, err := readEachKey(os.Stdin)
	if err != nil {
		return nil, func() {}
	}
	out := make(chan Press, 64)
	go deliver(os.Stdin, out)
	return out, restore
}

func deliver(r io.Reader, out chan<- Press) {
	buffer := make([]byte, 256)
	for {
		n, err := r.Read(buffer)
		for _, press := range parse(buffer[:n]) {
			select {
			case out <- press:
			default:
			}
		}
		if err != nil {
			return
		}
	}
}

// parse takes what one read gave. A terminal sends a key's whole sequence at
// once, so an ESC that comes alone is the Esc key. An arrow is ESC [ A or ESC O A,
// and with Shift ESC [ 1;2 A.
func parse(input []byte) (presses []Press) {
	const esc = "\x1b"
	if string(input) == esc {
		return []Press{{Key: Escape}}
	}
	for _, sequence := range bytes.Split(input, []byte(esc))[1:] {
		rest, shift := bytes.CutPrefix(sequence, []byte("[1;2"))
		if !shift && len(rest) > 0 && (rest[0] == '[' || rest[0] == 'O') {
			rest = rest[1:]
		} else if !shift {
			continue
		}
		if len(rest) > 0 && 'A' <= rest[0] && rest[0] <= 'D' {
			presses = append(presses, Press{Up + Key(rest[0]-'A'), shift})
		}
	}
	return presses
}
