// Package mat finds the numeric variables of a MATLAB file of version 4 to 7, and
// writes one array as version 5. It follows MathWorks' "MAT-File Format".
// Version 7.3 is HDF5, another format altogether.
package mat

import (
	"encoding/binary"
	"errors"
	"fmt"
	"hash/adler32"
	"io"

	"github.com/slmrun/slmrun/internal/file/array"
)

const (
	headerBytes = 128
	tagBytes    = 8
	// maxListingBytes bounds what is inflated just to find the fields of structs.
	maxListingBytes = 4 << 30
)

// The data types of elements that are not numbers.
const (
	miMatrix     = 14
	miCompressed = 15
)

// numberTypes has the data types of elements that are numbers.
var numberTypes = map[uint32]array.Type{
	1: {Kind: array.Signed, Bytes: 1}, 2: {Kind: array.Unsigned, Bytes: 1},
	3: {Kind: array.Signed, Bytes: 2}, 4: {Kind: array.Unsigned, Bytes: 2},
	5: {Kind: array.Signed, Bytes: 4}, 6: {Kind: array.Unsigned, Bytes: 4},
	7: {Kind: array.Float, Bytes: 4}, 9: {Kind: array.Float, Bytes: 8},
	12: {Kind: array.Signed, Bytes: 8}, 13: {Kind: array.Unsigned, Bytes: 8},
}

var errDamaged = errors.New("the .mat file is damaged; save it again")

// Is reports whether data starts as a MAT file of version 4 to 7 does.
func Is(data []byte) bool { return byteOrder(data) != nil || isVersion4(data) }

// byteOrder returns nil unless data starts with a header of version 5, which
// versions 6 and 7 have too.
func byteOrder(data []byte) binary.ByteOrder {
	if len(data) >= headerBytes {
		switch string(data[headerBytes-4 : headerBytes]) {
		case "\x00\x01IM":
			return binary.LittleEndian
		case "\x01\x00MI":
			return binary.BigEndian
		}
	}
	return nil
}

// List returns the variables of a file of that size. The fields of a struct and
// the members of a cell array count as variables too, named as MATLAB would.
func List(r io.ReaderAt, size int64) ([]*array.Array, error) {
	header := make([]byte, headerBytes)
	n, _ := r.ReadAt(header, 0)
	l := &lister{order: byteOrder(header[:n])}
	if l.order == nil {
		return listVersion4(r, size)
	}
	for offset := int64(headerBytes); offset < size; {
		e, err := l.element(r, offset)
		switch {
		case err != nil:
		case e.start+e.bytes > size:
			err = fmt.Errorf("%w: a variable has %d bytes, and %d follow", array.ErrCutShort, e.bytes, size-e.start)
		case e.kind == miCompressed:
			err = l.addCompressed(e)
		default:
			err = l.addMatrix(e, "", "", 0)
		}
		if err != nil {
			return nil, err
		}
		offset = e.start + e.bytes
	}
	return l.arrays, nil
}

type lister struct {
	order    binary.ByteOrder
	arrays   []*array.Array
	matrices int   // seen so far, nested ones too
	inflated int64 // bytes of compressed structs and cell arrays so far
}

// An element is a tag and its data.
type element struct {
	data               io.ReaderAt
	kind               uint32
	start, bytes, next int64
	small              []byte // the data, if they are in the tag itself
}

func (l *lister) element(r io.ReaderAt, offset int64) (element, error) {
	tag := make([]byte, tagBytes)
	if err := array.ReadAt(r, tag, offset); err != nil {
		return element{}, err
	}
	e := element{data: r, kind: l.order.Uint32(tag), start: offset + tagBytes, bytes: int64(l.order.Uint32(tag[4:]))}
	e.next = e.start + padded(e.bytes)
	if length := int64(e.kind >> 16); length > 4 {
		return element{}, errDamaged
	} else if length > 0 {
		e.kind, e.start, e.bytes, e.next, e.small = e.kind&0xffff, offset+4, length, offset+tagBytes, tag[4:4+length]
	}
	return e, nil
}

func padded(bytes int64) int64 { return (bytes + 7) &^ 7 }

// addCompressed adds the variable in a zlib stream: two bytes, deflated data, and
// a checksum of four.
func (l *lister) addCompressed(e element) error {
	var checksum [4]byte
	if e.bytes < 6 || array.ReadAt(e.data, checksum[:], e.start+e.bytes-4) != nil {
		return errDamaged
	}
	inflater := array.NewInflater(io.NewSectionReader(e.data, e.start+2, e.bytes-6), adler32.New())
	defer inflater.Release()
	inner, err := l.element(inflater, 0)
	if err != nil {
		return err
	}
	first := len(l.arrays)
	if err := l.addMatrix(inner, "", "", 0); err != nil {
		return err
	}
	verify := inflater.Verifier(inner.next, binary.BigEndian.Uint32(checksum[:]))
	for _, a := range l.arrays[first:] {
		a.Verify = verify
	}
	return nil
}
