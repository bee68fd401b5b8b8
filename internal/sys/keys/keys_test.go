package keys

import (
	"bytes"
	"slices"
	"testing"
)

func TestParse(t *testing.T) {
	for input, want := range map[string][]Key{
		"\x1b":              {Escape},
		"\x1b[A\x1b[B":      {Up, Down},
		"\x1bOC":            {Right},
		"x\x1b[1;2Dy":       {Left | Shift},
		"\x1b[15~\x1bA\x1b": nil, // F5, Alt-A, and a sequence cut short
		"ABCD":              nil,
	} {
		if got := parse([]byte(input)); !slices.Equal(got, want) {
			t.Errorf("%q gives %v, want %v", input, got, want)
		}
	}
}

func FuzzParse(f *testing.F) {
	f.Add([]byte("\x1b[1;2D\x1b["))
	f.Fuzz(func(t *testing.T, input []byte) {
		if presses := parse(input); len(presses) > bytes.Count(input, []byte{0x1b}) {
			t.Errorf("%q gives %v", input, presses)
		}
	})
}
