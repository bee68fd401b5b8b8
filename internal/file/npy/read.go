package npy

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strconv"
	"strings"

	"github.com/slmrun/slmrun/internal/file/array"
)

// maxHeaderBytes is a hundred times NumPy's own default limit.
const maxHeaderBytes = 1 << 20

// Array is an array of real numbers, whatever type they were stored in.
type Array struct {
	Shape []int
	// Data is in row-major order, also if the file was not.
	Data []float64
	// Integer tells whether the stored type was an integer.
	Integer bool
}

// Is reports whether data starts as a .npy file does.
func Is(data []byte) bool { return bytes.HasPrefix(data, []byte(magic)) }

// Decode reads a whole file. It trusts no size in the header: memory stays in
// proportion to len(data).
func Decode(data []byte) (*Array, error) {
	found, err := List(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return nil, err
	}
	a := found[0]
	switch {
	case a.Unreadable != "":
		return nil, errors.New("the .npy file holds " + a.Unreadable)
	case a.IsColumn:
		return nil, errors.New("the .npy file holds records, not a plain array of numbers")
	}
	decoded := &Array{Shape: a.Shape, Data: make([]float64, a.Len()), Integer: a.Bits > 0}
	if err := array.Read(decoded.Data, a); err != nil {
		return nil, err
	}
	return decoded, nil
}

var (
	descrPattern  = regexp.MustCompile(`['"]descr['"]\s*:\s*(?:['"]([^'"]*)['"]|\[(.*)\])`)
	orderPattern  = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	shapePattern  = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([\d\s,L]*)\)`)
	fieldPattern  = regexp.MustCompile(`\(['"]([^'"]*)['"],\s*['"]([^'"]*)['"]\)`)
	formatPattern = regexp.MustCompile(`^([<>|=]?)([a-zA-Z])(\d{1,4})(\[\w+\])?$`)
)

// A field is one member of a record. A plain array has one, without a name.
type field struct{ name, format string }

// List returns the array of a .npy file of that size, or a column for each field
// if it holds records. It reads the header alone.
func List(r io.ReaderAt, size int64) ([]*array.Array, error) {
	header, start, err := readHeader(r)
	if err != nil {
		return nil, err
	}
	descr, order, sizes := descrPattern.FindStringSubmatch(header), orderPattern.FindStringSubmatch(header), shapePattern.FindStringSubmatch(header)
	if descr == nil || order == nil || sizes == nil {
		return nil, errors.New("the .npy header does not describe a plain array of numbers")
	}
	var shape []int
	for _, digits := range strings.Fields(strings.NewReplacer(",", " ", "L", " ").Replace(sizes[1])) {
		length, err := strconv.Atoi(digits)
		if err != nil {
			return nil, errors.New("the .npy shape is impossibly large")
		}
		shape = append(shape, length)
	}
	fields := []field{{"", descr[1]}}
	if descr[2] != "" {
		fields = recordFields(descr[2])
	}

	var arrays []*array.Array
	recordBytes := 0
	for _, f := range fields {
		a, width := describe(f.format, array.Part{Data: r, Offset: start + int64(recordBytes)})
		if width == 0 {
			return []*array.Array{{Unreadable: "Python objects or nested records; save plain arrays, as in numpy.savez(file, **dictionary)"}}, nil
		}
		a.Label, a.Shape, a.IsColumn = f.name, shape, descr[2] != ""
		arrays, recordBytes = append(arrays, a), recordBytes+width
	}
	strides, needed, err := array.Pack(shape, recordBytes, order[1] == "True")
	switch held := size - start; {
	case err != nil:
		return nil, err
	case needed > held:
		return nil, fmt.Errorf("%w: the .npy shape %v needs %d bytes, but it holds %d", array.ErrCutShort, shape, needed, held)
	case needed < held:
		return nil, fmt.Errorf("the .npy shape %v needs %d bytes, but the file holds %d; save one array to a .npy file, or several with numpy.savez", shape, needed, held)
	}
	for _, a := range arrays {
		a.Real.Strides = strides
		if a.Imag != nil {
			a.Imag.Strides = strides
		}
	}
	return arrays, nil
}

// recordFields parses a list such as ('gray', '<i8'), ('phase', '<f8'). For one
// that is nested, it returns a field of no format.
func recordFields(list string) (fields []field) {
	matches := fieldPattern.FindAllStringSubmatch(list, array.MaxArrays)
	if len(matches) == 0 || strings.Trim(fieldPattern.ReplaceAllString(list, ""), ", ") != "" {
		return []field{{}}
	}
	for _, m := range matches {
		fields = append(fields, field{m[1], m[2]})
	}
	return fields
}

// describe returns an array of a format such as <f8, and the bytes of its
// element, which are 0 if the format does not tell.
func describe(format string, part array.Part) (a *array.Array, width int) {
	m := formatPattern.FindStringSubmatch(format)
	if m == nil || m[2] == "O" {
		return nil, 0
	}
	width, _ = strconv.Atoi(m[3])
	part.Type = array.Type{Kind: array.Kind(m[2][0]), Bytes: width, BigEndian: m[1] == ">"}
	a = &array.Array{}
	switch m[2] {
	case "b":
		part.Type.Kind = array.Unsigned
	case "c":
		part.Type.Kind, part.Type.Bytes = array.Float, width/2
		a.Imag = new(part)
		a.Imag.Offset += int64(width / 2)
	case "U":
		width *= 4 // UTF-32
	}
	a.Real, a.Bits = part, part.Type.Bits()
	if !part.Type.IsValid() || part.Type.Kind == array.Text {
		a.Unreadable = fmt.Sprintf("elements of type %q; save integers or floats of up to 64 bits", m[2]+m[3])
	}
	return a, width
}

// readHeader returns the header's text and where the elements start.
func readHeader(r io.ReaderAt) (header string, start int64, err error) {
	var prefix [12]byte
	err = array.ReadAt(r, prefix[:], 0)
	if !Is(prefix[:]) {
		return "", 0, errors.New("not a NumPy .npy file; write it with numpy.save")
	}
	start, length := 10, int64(binary.LittleEndian.Uint16(prefix[8:]))
	switch version := prefix[6]; {
	case err != nil, version == 1:
	case version == 2, version == 3:
		start, length = 12, int64(binary.LittleEndian.Uint32(prefix[8:]))
	default:
		return "", 0, fmt.Errorf("the .npy format version %d is unknown", version)
	}
	if length > maxHeaderBytes {
		return "", 0, errors.New("the .npy header is longer than the limit of 1 MiB")
	}
	text := make([]byte, length)
	if err == nil {
		err = array.ReadAt(r, text, start)
	}
	if err != nil {
		return "", 0, fmt.Errorf("%w inside its header", err)
	}
	return string(text), start + length, nil
}
