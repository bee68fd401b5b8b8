//go:build !noasm

package kernels

// modulateVector returns how many values it has made.
func modulateVector(dst []float32, a, b, alpha, beta []uint16, phase []byte, m *Modulation) int {
	blocks := len(dst) / 8
	switch {
	case blocks == 0 || active == portable:
		return 0
	case m.On == 0:
		modulateAVX2(&dst[0], &a[0], &b[0], &alpha[0], &beta[0], &phase[0], &m.Scale, blocks)
	default:
		modulateBinaryAVX2(&dst[0], &a[0], &b[0], &alpha[0], &beta[0], &phase[0], &m.Scale, blocks)
	}
	return 8 * blocks
}
