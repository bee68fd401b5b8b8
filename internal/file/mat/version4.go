package mat

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"io"

	"github.com/slmrun/slmrun/internal/file/array"
)

// header4 precedes each variable of version 4, which instruments still write.
// The decimal digits of Type are: 1 if big-endian, 0, the precision, and 0 for
// numbers, 1 for text or 2 for a sparse matrix.
type header4 struct{ Type, Rows, Columns, IsComplex, NameBytes uint32 }

const header4Bytes, maxName4Bytes = 20, 256

var precisions = []array.Type{
	{Kind: array.Float, Bytes: 8}, {Kind: array.Float, Bytes: 4}, {Kind: array.Signed, Bytes: 4},
	{Kind: array.Signed, Bytes: 2}, {Kind: array.Unsigned, Bytes: 2}, {Kind: array.Unsigned, Bytes: 1},
}

// parseHeader4 reports whether data starts with a header and a name. The format
// has no signature, so every field must be plausible.
func parseHeader4(data []byte) (h header4, name string, ok bool) {
	for thousands, order := range []binary.ByteOrder{binary.LittleEndian, binary.BigEndian} {
		_, err := binary.Decode(data, order, &h)
		if err != nil || h.Type/100 != uint32(10*thousands) || int(h.Type/10%10) >= len(precisions) || h.Type%10 > 2 || h.IsComplex > 1 {
			continue
		}
		name, _, ended := bytes.Cut(data[header4Bytes:], []byte{0})
		if ended && len(name) > 0 && len(name) < int(h.NameBytes) && h.NameBytes <= maxName4Bytes {
			return h, string(name), true
		}
	}
	return h, "", false
}

func isVersion4(data []byte) bool {
	_, _, ok := parseHeader4(data)
	return ok
}

func listVersion4(r io.ReaderAt, size int64) (arrays []*array.Array, err error) {
	start := make([]byte, header4Bytes+maxName4Bytes)
	for offset := int64(0); offset < size; {
		n, _ := r.ReadAt(start, offset)
		h, name, ok := parseHeader4(start[:n])
		if !ok {
			return nil, fmt.Errorf("%w or damaged", array.ErrCutShort)
		}
		if len(arrays) == array.MaxArrays {
			return nil, fmt.Errorf("more than %d variables, the limit for one file", array.MaxArrays)
		}
		element := precisions[h.Type/10%10]
		element.BigEndian = h.Type >= 1000
		a := &array.Array{Label: name, Shape: []int{int(h.Rows), int(h.Columns)}, Bits: element.Bits(), FramesLast: true}
		strides, partBytes, err := array.Pack(a.Shape, element.Bytes, true)
		if err != nil {
			return nil, err
		}
		a.Real = array.Part{Data: r, Offset: offset + header4Bytes + int64(h.NameBytes), Strides: strides, Type: element}
		offset = a.Real.Offset + partBytes
		if h.IsComplex == 1 {
			a.Imag = &array.Part{Data: r, Offset: offset, Strides: strides, Type: element}
			offset += partBytes
		}
		if h.Type%10 != 0 {
			a.Unreadable = "text or a sparse matrix; save a full matrix of numbers"
		}
		if offset > size {
			return nil, fmt.Errorf("%w inside the variable %s", array.ErrCutShort, name)
		}
		arrays = append(arrays, a)
	}
	return arrays, nil
}
