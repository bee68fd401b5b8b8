// Package npy reads NumPy's .npy and .npz files and writes .npy. Both stream, so an
// array need not fit in memory.
package npy

import (
	"encoding/binary"
	"fmt"
	"io"
	"strings"
)

const magic = "\x93NUMPY"

// Element is a type that can be written.
type Element interface {
	uint8 | uint16 | float32 | float64 | complex64
}

// Header returns what precedes the elements, which are little-endian and in
// row-major order.
func Header[T Element](shape ...int) []byte {
	var descr string
	switch any(*new(T)).(type) {
	case uint8:
		descr = "|u1"
	case uint16:
		descr = "<u2"
	case float32:
		descr = "<f4"
	case float64:
		descr = "<f8"
	case complex64:
		descr = "<c8"
	}
	sizes := strings.ReplaceAll(strings.Trim(fmt.Sprint(shape), "[]"), " ", ", ")
	if len(shape) == 1 {
		sizes += ","
	}
	text := fmt.Sprintf("{'descr': '%s', 'fortran_order': False, 'shape': (%s), }", descr, sizes)
	const prefix, alignment = len(magic) + 4, 64
	text += strings.Repeat(" ", alignment-1-(prefix+len(text))%alignment) + "\n"
	header := binary.LittleEndian.AppendUint16([]byte(magic+"\x01\x00"), uint16(len(text)))
	return append(header, text...)
}

// Writer streams the elements of one array.
type Writer[T Element] struct {
	w       io.Writer
	missing int
	buffer  []byte
}

// NewWriter writes the header of an array of that shape.
func NewWriter[T Element](w io.Writer, shape ...int) (*Writer[T], error) {
	count := 1
	for _, size := range shape {
		count *= size
	}
	_, err := w.Write(Header[T](shape...))
	return &Writer[T]{w: w, missing: count}, err
}

// Write appends elements in row-major order.
func (w *Writer[T]) Write(values []T) (err error) {
	if len(values) > w.missing {
		return fmt.Errorf("npy: %d elements more than the shape holds", len(values)-w.missing)
	}
	w.missing -= len(values)
	if w.buffer, err = binary.Append(w.buffer[:0], binary.LittleEndian, values); err != nil {
		return err
	}
	_, err = w.w.Write(w.buffer)
	return err
}

// Close checks that the array is whole. It leaves the underlying writer open.
func (w *Writer[T]) Close() error {
	if w.missing > 0 {
		return fmt.Errorf("npy: %d elements fewer than the shape holds", w.missing)
	}
	return nil
}

// Write writes a whole array.
func Write[T Element](w io.Writer, values []T, shape ...int) error {
	writer, err := NewWriter[T](w, shape...)
	if err != nil {
		return err
	}
	if err := writer.Write(values); err != nil {
		return err
	}
	return writer.Close()
}
