package kernels

import (
	"encoding/binary"
	"math"
)

// A Modulation turns an amplitude A, from 0 to 1, and a phase t, in half turns
// from −1 to 1, into one value. The vector form depends on its layout.
type Modulation struct {
	// Scale makes A of the product of two integer amplitudes.
	Scale float32
	// The depth is Top − √(1−A)·Σ Depth[k]·A^k, which suits the inverse of any
	// curve that rises to a smooth peak.
	Top   float32
	Depth [6]float32
	// The value is depth·t·Σ Wave[k]·t^2k.
	Wave [4]float32
	// If On is not 0, the value is instead On where |t| < depth, and else 0.
	On float32
}

// Modulate fills dst with the values for the amplitudes a·b and the phases
// phase + alpha − beta, in 65,536ths of a turn. phase is little-endian.
func Modulate(dst []float32, a, b, alpha, beta []uint16, phase []byte, m *Modulation) {
	n := len(dst)
	a, b, alpha, beta, phase = a[:n], b[:n], alpha[:n], beta[:n], phase[:2*n]
	for i := modulateVector(dst, a, b, alpha, beta, phase, m); i < n; i++ {
		amplitude := float32(float32(float32(a[i])*float32(b[i])) * m.Scale)
		root := float32(math.Sqrt(float64(max(1-amplitude, 0))))
		high := horner4(amplitude, m.Depth[2], m.Depth[3], m.Depth[4], m.Depth[5])
		sum := float32((float32(high*amplitude)+m.Depth[1])*amplitude) + m.Depth[0]
		depth := m.Top - float32(root*sum)
		t := float32(int16(binary.LittleEndian.Uint16(phase[2*i:])+alpha[i]-beta[i])) * (1.0 / (1 << 15))
		switch {
		case m.On == 0:
			dst[i] = depth * float32(t*horner4(float32(t*t), m.Wave[0], m.Wave[1], m.Wave[2], m.Wave[3]))
		case -depth < t && t < depth:
			dst[i] = m.On
		default:
			dst[i] = 0
		}
	}
}

func horner4(x, c0, c1, c2, c3 float32) float32 {
	return float32((float32((float32(c3*x)+c2)*x)+c1)*x) + c0
}
