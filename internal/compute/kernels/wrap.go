package kernels

import "math"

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

// nearest rounds as the vector conversion does, ties to even.
func nearest(x float32) int {
	if !(x > math.MinInt32 && x < math.MaxInt32) {
		return math.MinInt32
	}
	return int(math.RoundToEven(float64(x)))
}
