// Package keys reads Esc and the arrow keys from the terminal. An operator's
// keyboard is rarely on the panel's window, which they cannot see.
package keys

import (
	"bytes"
	"io"
	"os"
)

// A Key is one that steers slmrun.
type Key int

// The keys.
const (
	Escape Key = iota + 1
	Left
	Right
	Up
	Down
	// Shift is added to an arrow that is pressed with it.
	Shift Key = 1 << 8
)

// Watch delivers key presses until restore is called, and hides what is typed.
// Ctrl-C keeps working. If standard input is not a terminal that this process
// has in the foreground, nothing is read and the channel is nil.
func Watch() (presses <-chan Key, restore func()) {
	restore, err := readEachKey(os.Stdin)
	if err != nil {
		return nil, func() {}
	}
	out := make(chan Key, 64)
	go deliver(os.Stdin, out)
	return out, restore
}

func deliver(r io.Reader, out chan<- Key) {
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
func parse(input []byte) (presses []Key) {
	const esc = "\x1b"
	if string(input) == esc {
		return []Key{Escape}
	}
	for _, sequence := range bytes.Split(input, []byte(esc))[1:] {
		for prefix, shift := range map[string]Key{"[": 0, "O": 0, "[1;2": Shift} {
			if rest, ok := bytes.CutPrefix(sequence, []byte(prefix)); ok && len(rest) > 0 && arrows[rest[0]] != 0 {
				presses = append(presses, arrows[rest[0]]|shift)
			}
		}
	}
	return presses
}

var arrows = map[byte]Key{'A': Up, 'B': Down, 'C': Right, 'D': Left}
