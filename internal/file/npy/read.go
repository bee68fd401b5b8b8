package npy

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
)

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

var (
	descrPattern = regexp.MustCompile(`['"]descr['"]\s*:\s*['"]([<>|=]?)([a-zA-Z]\d*)['"]`)
	orderPattern = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	shapePattern = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([\d\s,L]*)\)`)
)

const maxDimensions = 32

// Decode reads a whole file. It trusts no size in the header: memory stays in
// proportion to len(data).
func Decode(data []byte) (*Array, error) {
	header, body, err := split(data)
	if err != nil {
		return nil, err
	}
	descr, order, sizes := descrPattern.FindSubmatch(header), orderPattern.FindSubmatch(header), shapePattern.FindSubmatch(header)
	if descr == nil || order == nil || sizes == nil {
		return nil, errors.New("the .npy header does not describe a plain array of numbers")
	}
	var byteOrder binary.ByteOrder = binary.LittleEndian
	if string(descr[1]) == ">" {
		byteOrder = binary.BigEndian
	}
	kind := string(descr[2])
	element := elementReader(kind, byteOrder)
	if element == nil {
		return nil, fmt.Errorf("the .npy elements have type %q; save integers, float32 or float64", kind)
	}
	width := int(kind[1] - '0')

	array := &Array{Integer: kind[0] != 'f'}
	count := 1.0
	for _, field := range strings.Fields(strings.NewReplacer(",", " ", "L", " ").Replace(string(sizes[1]))) {
		size, err := strconv.Atoi(field)
		if err != nil || len(array.Shape) == maxDimensions {
			return nil, errors.New("the .npy shape is impossibly large")
		}
		array.Shape = append(array.Shape, size)
		count *= float64(size)
	}
	if count*float64(width) != float64(len(body)) {
		return nil, fmt.Errorf("the .npy shape %v needs %.0f bytes but the file holds %d; it is cut short or damaged", array.Shape, count*float64(width), len(body))
	}
	array.Data = make([]float64, int(count))
	columnMajor := string(order[1]) == "True"
	for i := range array.Data {
		at := i
		if columnMajor {
			at = columnMajorIndex(i, array.Shape)
		}
		array.Data[i] = element(body[at*width:])
	}
	return array, nil
}

func split(data []byte) (header, body []byte, err error) {
	if !Is(data) || len(data) < 12 {
		return nil, nil, errors.New("not a NumPy .npy file; write it with numpy.save")
	}
	start, length := 10, int(binary.LittleEndian.Uint16(data[8:]))
	switch version := data[6]; version {
	case 1:
	case 2, 3:
		start, length = 12, int(binary.LittleEndian.Uint32(data[8:]))
	default:
		return nil, nil, fmt.Errorf("the .npy format version %d is unknown", version)
	}
	if length > len(data)-start {
		return nil, nil, errors.New("the .npy file ends inside its header")
	}
	return data[start : start+length], data[start+length:], nil
}

func columnMajorIndex(rowMajor int, shape []int) int {
	index := 0
	for axis := len(shape) - 1; axis >= 0; axis-- {
		index = index*shape[axis] + rowMajor%shape[axis]
		rowMajor /= shape[axis]
	}
	return index
}

func elementReader(kind string, order binary.ByteOrder) func([]byte) float64 {
	return map[string]func([]byte) float64{
		"b1": func(b []byte) float64 { return float64(b[0]) },
		"u1": func(b []byte) float64 { return float64(b[0]) },
		"i1": func(b []byte) float64 { return float64(int8(b[0])) },
		"u2": func(b []byte) float64 { return float64(order.Uint16(b)) },
		"i2": func(b []byte) float64 { return float64(int16(order.Uint16(b))) },
		"u4": func(b []byte) float64 { return float64(order.Uint32(b)) },
		"i4": func(b []byte) float64 { return float64(int32(order.Uint32(b))) },
		"u8": func(b []byte) float64 { return float64(order.Uint64(b)) },
		"i8": func(b []byte) float64 { return float64(int64(order.Uint64(b))) },
		"f4": func(b []byte) float64 { return float64(math.Float32frombits(order.Uint32(b))) },
		"f8": func(b []byte) float64 { return math.Float64frombits(order.Uint64(b)) },
	}[kind]
}
