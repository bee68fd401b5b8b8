package kernels

import "math"

// TableSteps is the number of entries a turn in the table of WrapTable: 64 for
// each gray of an 8-bit panel, and still inside the first-level cache.
const TableSteps = 1 << 14

// WrapLinear writes round(frac(t)·levels) mod levels for t = scale·phase + static,
// in turns. Each gray takes size bytes, 1 or 2, little-endian.
func WrapLinear(dst []byte, size int, phase, static []float32, scale float32, levels int) {
	dst, static = dst[:size*len(phase)], static[:len(phase)]
	if wrapLinearVector(dst, size, phase, static, scale, levels) {
		return
	}
	for i := range phase {
		turns := float32(phase[i]*scale) + static[i]
		gray := nearest(float32((turns - float32(math.Floor(float64(turns)))) * float32(levels)))
		if gray == levels {
			gray = 0
		}
		dst[size*i] = byte(gray)
		if size == 2 {
			dst[2*i+1] = byte(gray >> 8)
		}
	}
}

// WrapTable writes entry round(t·TableSteps) mod TableSteps of the table for
// t = scale·phase + static, in turns, up to ±2¹⁷. Each entry takes size bytes, 1 or 2.
func WrapTable(dst []byte, size int, phase, static []float32, scale float32, table []byte) {
	dst, static, table = dst[:size*len(phase)], static[:len(phase)], table[:size*TableSteps]
	if wrapTableVector(dst, size, phase, static, scale, table) {
		return
	}
	for i := range phase {
		turns := float32(phase[i]*scale) + static[i]
		index := nearest(float32(turns*TableSteps)) & (TableSteps - 1)
		dst[size*i] = table[size*index]
		if size == 2 {
			dst[2*i+1] = table[2*index+1]
		}
	}
}

// nearest rounds as the vector conversion does, ties to even.
func nearest(x float32) int {
	if !(x > math.MinInt32 && x < math.MaxInt32) {
		return math.MinInt32
	}
	return int(math.RoundToEven(float64(x)))
}
