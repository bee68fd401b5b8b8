package kernels

// A strip holds Lanes complex sequences side by side, so that one pass of
// vector instructions transforms them all. Each of its elements is Lanes real
// parts followed by Lanes imaginary parts.
const (
	Lanes   = 16
	Element = 2 * Lanes
)

// Butterflies does, in place, one decimation-in-time stage of radix 2, 3 or 4
// that joins transforms of length span. For each j < span, twiddles has the
// real and imaginary parts of exp(−2πi·j·q/(radix·span)), q = 1…radix−1.
func Butterflies(strip, twiddles []float32, radix, span int) {
	groups := len(strip) / (Element * radix * span)
	twiddles = twiddles[:2*(radix-1)*span]
	if groups == 0 || butterfliesVector(strip, twiddles, radix, span, groups) {
		return
	}
	for group := range groups {
		for j := range span {
			var legs [4]*[Element]float32
			for q := range radix {
				legs[q] = (*[Element]float32)(strip[Element*((group*radix+q)*span+j):])
				if j > 0 && q > 0 {
					turn(legs[q], twiddles[2*((radix-1)*j+q-1):])
				}
			}
			butterfly(&legs, radix)
		}
	}
}

func turn(x *[Element]float32, twiddle []float32) {
	c, s := twiddle[0], twiddle[1]
	for re := range Lanes {
		im := re + Lanes
		x[re], x[im] = float32(x[re]*c)-float32(x[im]*s), float32(x[re]*s)+float32(x[im]*c)
	}
}

func butterfly(legs *[4]*[Element]float32, radix int) {
	const sin60 = 0.8660254037844386
	a, b, c, d := legs[0], legs[1], legs[2], legs[3]
	for re := range Lanes {
		im := re + Lanes
		switch radix {
		case 2:
			a[re], b[re], a[im], b[im] = a[re]+b[re], a[re]-b[re], a[im]+b[im], a[im]-b[im]
		case 3:
			sumRe, sumIm := b[re]+c[re], b[im]+c[im]
			pRe, pIm := a[re]-float32(sumRe*0.5), a[im]-float32(sumIm*0.5)
			qRe, qIm := float32((b[re]-c[re])*sin60), float32((b[im]-c[im])*sin60)
			a[re], a[im] = a[re]+sumRe, a[im]+sumIm
			b[re], b[im], c[re], c[im] = pRe+qIm, pIm-qRe, pRe-qIm, pIm+qRe
		default:
			evenRe, evenIm, oddRe, oddIm := a[re]+c[re], a[im]+c[im], b[re]+d[re], b[im]+d[im]
			pRe, pIm, qRe, qIm := a[re]-c[re], a[im]-c[im], b[re]-d[re], b[im]-d[im]
			a[re], a[im], c[re], c[im] = evenRe+oddRe, evenIm+oddIm, evenRe-oddRe, evenIm-oddIm
			b[re], b[im], d[re], d[im] = pRe+qIm, pIm-qRe, pRe-qIm, pIm+qRe
		}
	}
}

// Scale multiplies each element of a strip by its Lanes real gains.
func Scale(strip, gains []float32) {
	n := len(strip) / Element
	gains = gains[:n*Lanes]
	if n == 0 || scaleVector(strip, gains, n) {
		return
	}
	for i, gain := range gains {
		re := i + i/Lanes*Lanes
		strip[re] *= gain
		strip[re+Lanes] *= gain
	}
}

// Targets says where runs of Lanes values go. It knows its own reach, so that
// one bounds check covers them all.
type Targets struct {
	offsets []int32
	reach   int
}

// NewTargets sends run i of n to the index offset(i) ≥ 0.
func NewTargets(n int, offset func(i int) int) Targets {
	t := Targets{offsets: make([]int32, n)}
	for i := range n {
		t.offsets[i] = int32(offset(i))
		t.reach = max(t.reach, offset(i)+Lanes)
	}
	return t
}

// Scatter copies the runs src[i·stride:][:Lanes] to their targets in dst.
func Scatter(dst []float32, to Targets, src []float32, stride int) {
	dst, src = dst[:to.reach], src[:(len(to.offsets)-1)*stride+Lanes]
	if scatterVector(dst, to.offsets, src, stride) {
		return
	}
	for i, offset := range to.offsets {
		copy(dst[offset:][:Lanes], src[i*stride:])
	}
}

// FirstStage scatters real and imaginary parts to a strip's elements, and does the
// butterflies of radix 4 and span 1. The targets must be in digit-reversed order:
// runs a quarter of their number apart go to neighbouring elements.
func FirstStage(strip []float32, to Targets, re, im []float32, stride int) {
	n := len(to.offsets)
	strip, re, im = strip[:n*Element], re[:(n-1)*stride+Lanes], im[:(n-1)*stride+Lanes]
	if !firstStageVector(strip, to.offsets[:n/4], re, im, stride) {
		Scatter(strip, to, re, stride)
		Scatter(strip[Lanes:], to, im, stride)
		Butterflies(strip, unitTwiddles, 4, 1)
	}
}

var unitTwiddles = []float32{1, 0, 1, 0, 1, 0}

// Transpose copies the columns of a Lanes×Lanes block, whose rows are stride
// apart in src, to the targets first…first+Lanes−1 in dst.
func Transpose(dst []float32, to Targets, first int, src []float32, stride int) {
	TransposeAhead(dst, to, first, src, stride, 0)
}

// TransposeAhead also prefetches the block that starts at the index ahead, which
// need not lie within src.
func TransposeAhead(dst []float32, to Targets, first int, src []float32, stride, ahead int) {
	offsets := to.offsets[first : first+Lanes]
	dst, src = dst[:to.reach], src[:(Lanes-1)*stride+Lanes]
	if transposeVector(dst, offsets, src, stride, ahead) {
		return
	}
	for column, offset := range offsets {
		for row := range Lanes {
			dst[int(offset)+row] = src[row*stride+column]
		}
	}
}
