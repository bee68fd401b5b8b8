//go:build !amd64 || noasm

package kernels

func modulateVector(dst []float32, a, b, alpha, beta []uint16, phase []byte, m *Modulation) int {
	return 0
}
