//go:build !amd64 || noasm

package kernels

func best() instructionSet { return portable }

func addScaledVector(dst, src []float32, scale float32) bool { return false }

func shiftAddVector(dst, a, b, c, d []float32, down, across *[4]float32) bool { return false }

func blendAddVector(dst, a, b, c, d []float32, w *[4]float32) bool { return false }

func quinticVector(dst, x []float32, c *[6]float32) bool { return false }

func recurVector(dst, x, p, q []float32, c *[2]float32) bool { return false }

func sinCosVector(sin, cos []float32, angles []uint32) bool { return false }

func scaleVector(strip, gains []float32, n int) bool { return false }

func scatterVector(dst []float32, offsets []int32, src []float32, stride int) bool { return false }

func upsampleVector(dst, src []float32, w *[4][4]float32) int { return 0 }

func quinticShiftVector(dst, x []float32, q *[6]float32, a, b, c, d []float32, down, across *[4]float32) bool {
	return false
}

func scaledNormalsVector(dst, gains []float32, counters []uint64, schedule *[8]uint32) int { return 0 }

func transposeVector(dst []float32, offsets []int32, src []float32, stride, ahead int) bool {
	return false
}

func firstStageVector(strip []float32, offsets []int32, re, im []float32, stride int) bool {
	return false
}

func scaledVector(dst, src []float32, scale float32) bool { return false }

func quinticPlusVector(dst, x []float32, c *[6]float32, term []float32) bool { return false }

func dotVector(sums *[16]float32, a, b []float32) int { return 0 }

func normalsVector(dst []float32, counters []uint64, schedule *[8]uint32) int { return 0 }

func butterfliesVector(strip, twiddles []float32, radix, span, groups int) bool { return false }

func wrapLinearVector(dst []byte, size int, phase, static []float32, scale float32, levels int) bool {
	return false
}

func wrapTableVector(t *Table, dst []byte, phase, static []float32, scale float32) bool { return false }

func foldVector(state *CRCState, message []byte) bool { return false }

func prefetch(first *byte, lines int) {}
