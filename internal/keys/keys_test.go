package keys

import (
	"bytes"
	"slices"
	"testing"

	"github.com/slmrun/slmrun/display"
)

func TestParse(t *testing.T) {
	for input, want := range map[string][]display.Key{
		"\x1b":              {display.KeyEscape},
		"\x1b[A\x1b[B":      {display.KeyUp, display.KeyDown},
		"\x1bOC":            {display.KeyRight},
		"x\x1b[1;2Dy":       {display.KeyLeft | display.KeyShift},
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
