package array

import (
	"encoding/binary"
	"math"
	"slices"
	"strconv"
	"strings"
)

// A Kind is a way of storing a number.
type Kind byte

// The kinds, by NumPy's letters.
const (
	Unsigned Kind = 'u'
	Signed   Kind = 'i'
	Float    Kind = 'f'
	Text     Kind = 'S' // decimal digits, as in a FITS ASCII table
)

// A Type is the form of one element in a file.
type Type struct {
	Kind      Kind
	Bytes     int
	BigEndian bool
}

// IsValid reports whether elements of this type can be decoded.
func (t Type) IsValid() bool {
	switch t.Kind {
	case Unsigned, Signed:
		return slices.Contains([]int{1, 2, 4, 8}, t.Bytes)
	case Float:
		return slices.Contains([]int{2, 4, 8}, t.Bytes)
	}
	return t.Kind == Text && t.Bytes > 0 && t.Bytes < 256
}

// Bits returns the depth of an integer type, and 0 for any other.
func (t Type) Bits() int {
	if t.Kind == Unsigned || t.Kind == Signed {
		return 8 * t.Bytes
	}
	return 0
}

// Decoder returns a function that gives the value of the element at the start
// of its argument. The type must be valid.
func (t Type) Decoder() func([]byte) float64 {
	if t.Kind == Text {
		return func(b []byte) float64 { return parseDigits(string(b[:t.Bytes])) }
	}
	bits := t.bitsReader()
	switch {
	case t.Kind == Unsigned:
		return func(b []byte) float64 { return float64(bits(b)) }
	case t.Kind == Signed:
		unused := 64 - 8*t.Bytes
		return func(b []byte) float64 { return float64(int64(bits(b)<<unused) >> unused) }
	case t.Bytes == 2:
		return func(b []byte) float64 { return halfFloat(bits(b)) }
	case t.Bytes == 8:
		return func(b []byte) float64 { return math.Float64frombits(bits(b)) }
	}
	return func(b []byte) float64 { return float64(math.Float32frombits(uint32(bits(b)))) }
}

func (t Type) bitsReader() func([]byte) uint64 {
	var order binary.ByteOrder = binary.LittleEndian
	if t.BigEndian {
		order = binary.BigEndian
	}
	switch t.Bytes {
	case 1:
		return func(b []byte) uint64 { return uint64(b[0]) }
	case 2:
		return func(b []byte) uint64 { return uint64(order.Uint16(b)) }
	case 4:
		return func(b []byte) uint64 { return uint64(order.Uint32(b)) }
	}
	return order.Uint64
}

// halfFloat decodes IEEE 754 binary16: a sign, 5 bits of exponent biased by 15,
// and 10 bits of fraction.
func halfFloat(bits uint64) float64 {
	sign, exponent, fraction := 1-2*float64(bits>>15), int(bits>>10&31), float64(bits&1023)
	switch {
	case exponent == 0:
		return sign * math.Ldexp(fraction, -24)
	case exponent < 31:
		return sign * math.Ldexp(1024+fraction, exponent-25)
	case fraction == 0:
		return math.Inf(int(sign))
	}
	return math.NaN()
}

// parseDigits returns NaN for anything but a number. Fortran writes D for E.
func parseDigits(field string) float64 {
	v, err := strconv.ParseFloat(strings.Replace(strings.TrimSpace(field), "D", "E", 1), 64)
	if err != nil {
		return math.NaN()
	}
	return v
}
