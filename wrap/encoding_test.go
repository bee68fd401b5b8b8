package wrap

import (
	"bytes"
	"testing"
)

func TestPack(t *testing.T) {
	for encoding, want := range map[Encoding][3]byte{
		Gray: {0xb7, 0xb7, 0xb7}, Red: {0xb7, 0, 0}, Green: {0, 0xb7, 0}, Blue: {0, 0, 0xb7},
		Meadowlark10: {0b1010_1101, 0, 0b11}, Santec10: {0b101_00000, 0b011_00000, 0b0111_0000},
	} {
		f, gray := NewFrame(3, 1, 8), uint16(0xb7)
		if encoding.Check(8) != nil {
			f, gray = NewFrame(3, 1, 10), 0b10_1011_0111
		}
		f.Set(0, 0, gray)
		f.Set(2, 0, gray)
		got := bytes.Repeat([]byte{1}, 9)
		encoding.Pack(got, f)
		if !bytes.Equal(got, bytes.Join([][]byte{want[:], want[:]}, []byte{0, 0, 0})) {
			t.Errorf("%s: % x", encoding, got)
		}
	}
	if Gray.Check(10) == nil || Encoding("grey").Check(8) == nil {
		t.Error("a wrong depth or name passed")
	}
}
