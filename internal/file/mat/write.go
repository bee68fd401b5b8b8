package mat

import (
	"encoding/binary"
	"fmt"
	"math"
	"slices"

	"github.com/slmrun/slmrun/internal/file/array"
)

// MaxBytes is the largest variable that MATLAB loads from a file of version 5.
const MaxBytes = math.MaxInt32

// Envelope returns what precedes and what follows the elements in a file of one
// variable. The elements are little-endian floats or unsigned integers, with the
// first axis varying fastest.
func Envelope(name, creator string, element array.Type, shape ...int) (header, trailer []byte, err error) {
	_, dataBytes, err := array.Pack(shape, element.Bytes, true)
	if err != nil {
		return nil, nil, err
	}
	var kind, class uint32
	for k, t := range numberTypes {
		if t == element {
			kind = k
		}
	}
	switch {
	case element.Kind != array.Float:
		class = classInt8 + 1 + 2*uint32(math.Ilogb(float64(element.Bytes)))
	case element.Bytes == 4:
		class = classSingle
	default:
		class = classDouble
	}
	var sizes []uint32
	for _, size := range shape {
		sizes = append(sizes, uint32(size))
	}
	const miInt8, miInt32, miUint32 = 1, 5, 6
	body := slices.Concat(tagged(miUint32, words(class, 0)), tagged(miInt32, words(sizes...)), tagged(miInt8, []byte(name)), words(kind, uint32(dataBytes)))
	total := int64(len(body)) + padded(dataBytes)
	if total > MaxBytes {
		return nil, nil, fmt.Errorf("a .mat file holds at most 2 GiB in a variable, and this takes %.2f GiB", float64(total)/(1<<30))
	}
	// The text is followed by an unused offset, the version and the byte order.
	text := fmt.Sprintf("%-116.116s%8s\x00\x01IM", "MATLAB 5.0 MAT-file, written by "+creator, "")
	return slices.Concat([]byte(text), words(miMatrix, uint32(total)), body), make([]byte, padded(dataBytes)-dataBytes), nil
}

func words(values ...uint32) (data []byte) {
	for _, v := range values {
		data = binary.LittleEndian.AppendUint32(data, v)
	}
	return data
}

func tagged(kind uint32, data []byte) []byte {
	return slices.Concat(words(kind, uint32(len(data))), data, make([]byte, padded(int64(len(data)))-int64(len(data))))
}

// Transpose turns an image that lies row by row, with the channels of a pixel
// together, into MATLAB's rows × columns × channels.
func Transpose(dst, src []byte, width, height, channels, elementBytes int) {
	const band = 16 // rows at a time, so that both sides stay in the cache
	rowBytes := width * channels * elementBytes
	for top := 0; top < height; top += band {
		for i := range width * channels {
			column := dst[(i%channels*width+i/channels)*height*elementBytes:]
			for y := top; y < min(top+band, height); y++ {
				for b := range elementBytes {
					column[y*elementBytes+b] = src[y*rowBytes+i*elementBytes+b]
				}
			}
		}
	}
}
