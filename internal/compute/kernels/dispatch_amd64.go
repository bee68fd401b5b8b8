//go:build !noasm

package kernels

import "golang.org/x/sys/cpu"

// best passes over the first AVX-512 processors, which lack VBMI and lower
// their clock under 512-bit work.
func best() instructionSet {
	switch x := cpu.X86; {
	case x.HasAVX512F && x.HasAVX512DQ && x.HasAVX512VL && x.HasAVX512BW && x.HasAVX512VBMI && x.HasAVX512BITALG:
		return avx512
	case x.HasAVX2:
		return avx2
	}
	return portable
}

// Each function below runs a vector form, if there is one, on arguments that
// its caller has checked. It reports whether it did, or how far it got.

func addScaledVector(dst, src []float32, scale float32) bool {
	switch active {
	case avx512:
		addScaledAVX512(&dst[0], &src[0], &scale, len(dst))
	case avx2:
		addScaledAVX2(&dst[0], &src[0], &scale, len(dst))
	}
	return active != portable
}

// shiftChunk is as much as the AVX2 shift loops have scratch space for.
const shiftChunk = 1024

func shiftAddVector(dst, a, b, c, d []float32, down, across *[4]float32) bool {
	switch active {
	case avx512:
		shiftAddAVX512(&dst[0], &a[0], &b[0], &c[0], &d[0], down, across, len(dst))
	case avx2:
		for i := 0; i < len(dst); i += shiftChunk {
			shiftAddAVX2(&dst[i], &a[i], &b[i], &c[i], &d[i], down, across, min(shiftChunk, len(dst)-i))
		}
	}
	return active != portable
}

func blendAddVector(dst, a, b, c, d []float32, w *[4]float32) bool {
	switch active {
	case avx512:
		blendAddAVX512(&dst[0], &a[0], &b[0], &c[0], &d[0], w, len(dst))
	case avx2:
		blendAddAVX2(&dst[0], &a[0], &b[0], &c[0], &d[0], w, len(dst))
	}
	return active != portable
}

func quinticVector(dst, x []float32, c *[6]float32) bool {
	switch active {
	case avx512:
		quinticAVX512(&dst[0], &x[0], c, len(dst))
	case avx2:
		quinticAVX2(&dst[0], &x[0], c, len(dst))
	}
	return active != portable
}

func recurVector(dst, x, p, q []float32, c *[2]float32) bool {
	switch active {
	case avx512:
		recurAVX512(&dst[0], &x[0], &p[0], &q[0], c, len(dst))
	case avx2:
		recurAVX2(&dst[0], &x[0], &p[0], &q[0], c, len(dst))
	}
	return active != portable
}

func sinCosVector(sin, cos []float32, angles []uint32) bool {
	switch active {
	case avx512:
		sinCosAVX512(&sin[0], &cos[0], &angles[0], len(angles))
	case avx2:
		sinCosAVX2(&sin[0], &cos[0], &angles[0], len(angles))
	}
	return active != portable
}

func scaleVector(strip, gains []float32, n int) bool {
	switch active {
	case avx512:
		scaleAVX512(&strip[0], &gains[0], n)
	case avx2:
		scaleAVX2(&strip[0], &gains[0], n)
	}
	return active != portable
}

func scatterVector(dst []float32, offsets []int32, src []float32, stride int) bool {
	switch active {
	case avx512:
		scatterAVX512(&dst[0], &offsets[0], &src[0], stride, len(offsets))
	case avx2:
		scatterAVX2(&dst[0], &offsets[0], &src[0], stride, len(offsets))
	}
	return active != portable
}

func upsampleVector(dst, src []float32, w *[4][4]float32) int {
	pairs := len(dst) / 8
	if pairs == 0 || active == portable {
		return 0
	}
	upsampleAVX2(&dst[0], &src[0], w, pairs)
	return 2 * pairs
}

func quinticShiftVector(dst, x []float32, q *[6]float32, a, b, c, d []float32, down, across *[4]float32) bool {
	for i := 0; active == avx2 && i < len(dst); i += shiftChunk {
		quinticShiftAVX2(&dst[i], &x[i], q, &a[i], &b[i], &c[i], &d[i], down, across, min(shiftChunk, len(dst)-i))
	}
	return active == avx2
}

func transposeVector(dst []float32, offsets []int32, src []float32, stride, ahead int) bool {
	if active != portable {
		transposeAVX2(&dst[0], &offsets[0], &src[0], stride, ahead)
	}
	return active != portable
}

func firstStageVector(strip []float32, offsets []int32, re, im []float32, stride int) bool {
	if active == avx2 {
		firstStageAVX2(&strip[0], &offsets[0], &re[0], &im[0], stride, len(offsets))
	}
	return active == avx2
}

func scaledVector(dst, src []float32, scale float32) bool {
	if active == avx2 {
		scaledAVX2(&dst[0], &src[0], &scale, len(dst))
	}
	return active == avx2
}

func quinticPlusVector(dst, x []float32, c *[6]float32, term []float32) bool {
	if active == avx2 {
		quinticPlusAVX2(&dst[0], &x[0], c, &term[0], len(dst))
	}
	return active == avx2
}

func dotVector(sums *[16]float32, a, b []float32) int {
	blocks := len(a) / 16
	switch {
	case blocks == 0 || active == portable:
		return 0
	case active == avx512:
		dotAVX512(sums, &a[0], &b[0], blocks)
	default:
		dotAVX2(sums, &a[0], &b[0], blocks)
	}
	return 16 * blocks
}

func normalsVector(dst []float32, counters []uint64, schedule *[8]uint32) int {
	pairs := len(counters) / 2
	switch {
	case pairs == 0 || active == portable:
		return 0
	case active == avx512:
		normalsAVX512(&dst[0], &counters[0], schedule, pairs)
	default:
		normalsAVX2(&dst[0], &counters[0], schedule, pairs)
	}
	return 2 * pairs
}

func scaledNormalsVector(dst, gains []float32, counters []uint64, schedule *[8]uint32) int {
	pairs := len(counters) / 2
	if pairs == 0 || active != avx2 {
		return 0
	}
	scaledNormalsAVX2(&dst[0], &counters[0], schedule, pairs, &gains[0])
	return 2 * pairs
}

var butterflyForms = [...][3]func(strip, twiddles *float32, span, groups int){
	avx2:   {butterflies2AVX2, butterflies3AVX2, butterflies4AVX2},
	avx512: {butterflies2AVX512, butterflies3AVX512, butterflies4AVX512},
}

func butterfliesVector(strip, twiddles []float32, radix, span, groups int) bool {
	if active != portable {
		butterflyForms[active][radix-2](&strip[0], &twiddles[0], span, groups)
	}
	return active != portable
}

// wrapBlock is the shortest row that the vector wrap loops take.
const wrapBlock = 32

func wrapLinearVector(dst []byte, size int, phase, static []float32, scale float32, levels int) bool {
	constants := [2]float32{scale, float32(levels)}
	switch {
	case active == portable || len(phase) < wrapBlock:
		return false
	case active == avx512 && size == 1:
		wrapLinear8AVX512(&dst[0], &phase[0], &static[0], &constants, len(phase))
	case active == avx512:
		wrapLinear16AVX512(&dst[0], &phase[0], &static[0], &constants, len(phase))
	case size == 1:
		wrapLinear8AVX2(&dst[0], &phase[0], &static[0], &constants, len(phase))
	default:
		wrapLinear16AVX2(&dst[0], &phase[0], &static[0], &constants, len(phase))
	}
	return true
}

// searchBlockBytes is the least output that the AVX-512 table loops take: two vectors.
const searchBlockBytes = 128

// lookUpBlock is the shortest row that the AVX2 table loops take.
const lookUpBlock = 64

func wrapTableVector(t *Table, dst []byte, phase, static []float32, scale float32) bool {
	constants := [2]float32{scale, TableSteps}
	searched := active == avx512 && t.runs != nil && len(dst) >= searchBlockBytes
	switch {
	case searched && t.size == 1:
		wrapTable8AVX512(&dst[0], &phase[0], &static[0], &constants, &t.runs.starts[0][0], len(phase))
	case searched:
		wrapTable16AVX512(&dst[0], &phase[0], &static[0], &constants, &t.runs.starts[0][0], len(phase))
	case active == portable || len(phase) < lookUpBlock:
		return false
	case &static[0] == &NoStatic[0] && t.size == 1:
		lookUpPlain8AVX2(&dst[0], &phase[0], nil, &constants, &t.entries[0], len(phase))
	case &static[0] == &NoStatic[0]:
		lookUpPlain16AVX2(&dst[0], &phase[0], nil, &constants, &t.entries[0], len(phase))
	case t.size == 1:
		lookUp8AVX2(&dst[0], &phase[0], &static[0], &constants, &t.entries[0], len(phase))
	default:
		lookUp16AVX2(&dst[0], &phase[0], &static[0], &constants, &t.entries[0], len(phase))
	}
	return true
}

// foldsWide is whether the processor has VPCLMULQDQ.
var foldsWide = cpu.X86.HasAVX2 && extendedFeatures()&(1<<10) != 0

func foldVector(state *CRCState, message []byte) bool {
	if active != avx2 || !foldsWide {
		return false
	}
	foldAVX2((*[foldBytes]byte)(state), &message[0], len(message)/foldBytes)
	return true
}
