package fits

import (
	"bytes"
	"strings"
	"testing"
)

func TestCards(t *testing.T) {
	h := NewHeader(Uint16, 5, 3)
	h.Float("SMALL", 1e-7, "[m]")
	h.Float("WHOLE", 2, "")
	h.Text("UNIT", "µm", "")
	h.Text("LONG", strings.Repeat("a", 66)+"'b", "")
	header := h.Bytes()
	for i, want := range []string{
		"SIMPLE  =                    T",
		"BITPIX  =                   16",
		"NAXIS   =                    2",
		"NAXIS1  =                    3",
		"NAXIS2  =                    5",
		"BSCALE  =                    1",
		"BZERO   =                32768 / unsigned 16-bit integers",
		"SMALL   =              1.0E-07 / [m]",
		"WHOLE   =                  2.0",
		`UNIT    = '\u00b5m '`,
		"LONG    = '" + strings.Repeat("a", 66) + "&'",
		"CONTINUE  '''b     '",
		"END",
	} {
		if got := strings.TrimRight(string(header[80*i:][:80]), " "); got != want {
			t.Errorf("card %d is %q, want %q", i, got, want)
		}
	}
	if len(header) != 2880 || len(Padding(2880)) != 0 || len(Padding(30)) != 2850 {
		t.Error("blocks are not filled to 2880 bytes")
	}
}

func TestElements(t *testing.T) {
	for element, want := range map[Element][]byte{Uint8: {1, 2, 3, 4}, Uint16: {0x82, 1, 0x84, 3}, Float32: {4, 3, 2, 1}} {
		got := []byte{1, 2, 3, 4}
		element.FromLittleEndian(got)
		if !bytes.Equal(got, want) {
			t.Errorf("BITPIX %d: %x, want %x", element, got, want)
		}
	}
}
