package npy

import (
	"bytes"
	"encoding/binary"
	"io"
	"slices"
	"strings"
	"testing"
)

func file(header, body string) []byte {
	return append(binary.LittleEndian.AppendUint16([]byte(magic+"\x01\x00"), uint16(len(header))), header+body...)
}

func TestWhatIsWrittenIsRead(t *testing.T) {
	var out bytes.Buffer
	if err := Write(&out, []float32{1, -2.5, 3, 4, 5, 6}, 2, 3); err != nil {
		t.Fatal(err)
	}
	array, err := Decode(out.Bytes())
	if err != nil || !slices.Equal(array.Shape, []int{2, 3}) || !slices.Equal(array.Data, []float64{1, -2.5, 3, 4, 5, 6}) || (out.Len()-24)%64 != 0 {
		t.Errorf("got %+v, %v from %d bytes", array, err, out.Len())
	}
	for _, length := range []int{5, 7} {
		if Write(io.Discard, make([]uint8, length), 2, 3) == nil {
			t.Errorf("%d elements were taken for 2×3", length)
		}
	}
}

func TestColumnMajorBigEndian(t *testing.T) {
	array, err := Decode(file("{'descr': '>i2', 'fortran_order': True, 'shape': (2, 3), }", "\x00\x01\x00\x04\x00\x02\x00\x05\x00\x03\xff\xfa"))
	if err != nil || !array.Integer || !slices.Equal(array.Data, []float64{1, 2, 3, 4, 5, -6}) {
		t.Errorf("got %+v, %v", array, err)
	}
}

func TestFaults(t *testing.T) {
	for want, data := range map[string][]byte{
		"not a NumPy":       []byte("gray,phase_rad\n"),
		"cut short":         file("{'descr': '<f8', 'fortran_order': False, 'shape': (99999999999, 99999999999), }", "1"),
		"are complex":       Header[complex64](0),
		"plain array":       file("{'descr': [('a', '<f8')], 'fortran_order': False, 'shape': (1,), }", "12345678"),
		"inside its header": Header[uint8](1)[:20],
	} {
		if _, err := Decode(data); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(append(Header[uint16](1, 2), 1, 2, 3, 4))
	f.Add(file("{'descr': '>f4', 'fortran_order': True, 'shape': (1L, 0L), }", ""))
	f.Fuzz(func(t *testing.T, data []byte) {
		array, err := Decode(data)
		if err != nil {
			return
		}
		count := 1
		for _, size := range array.Shape {
			count *= size
		}
		if count != len(array.Data) || count > len(data) {
			t.Errorf("%d elements of shape %v from %d bytes", len(array.Data), array.Shape, len(data))
		}
	})
}
