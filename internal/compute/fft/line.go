package fft

import (
	"math"

	"github.com/slmrun/slmrun/internal/compute/kernels"
)

const (
	lanes   = kernels.Lanes
	element = kernels.Element
)

// Size returns the smallest size 16·2^a·3^b that is at least n.
func Size(n int) int {
	for size := max(n+lanes-1, lanes) / lanes * lanes; ; size += lanes {
		if _, ok := radices(size); ok {
			return size
		}
	}
}

func radices(n int) (factors []int, complete bool) {
	for _, radix := range []int{4, 3, 2} {
		for ; n%radix == 0; n /= radix {
			factors = append(factors, radix)
		}
	}
	return factors, n == 1
}

// line is the one-dimensional transform of a strip (see kernels.Lanes). Its
// input is in digit-reversed order, which costs nothing, because a strip is
// always copied into place first.
type line struct {
	n        int
	stages   []stage
	position []int           // where input i goes
	reversed kernels.Targets // the same, as offsets into a strip
}

type stage struct {
	radix, span int
	twiddles    []float32
}

func newLine(n int) line {
	if n != Size(n) {
		panic("fft: size is not 16·2^a·3^b")
	}
	factors, _ := radices(n)
	l := line{n: n, position: make([]int, n)}
	span := 1
	for _, radix := range factors {
		s := stage{radix: radix, span: span}
		for j := range span {
			for q := 1; q < radix; q++ {
				sin, cos := math.Sincos(-2 * math.Pi * float64(j*q) / float64(radix*span))
				s.twiddles = append(s.twiddles, float32(cos), float32(sin))
			}
		}
		for i := range n {
			l.position[i] += i / (n / (radix * span)) % radix * span
		}
		l.stages = append(l.stages, s)
		span *= radix
	}
	l.reversed = kernels.NewTargets(n, func(i int) int { return l.position[i] * element })
	return l
}

// cachedElements is as much of a strip as stays in the first-level cache.
const cachedElements = 192

// blockStages returns how many of the first stages work within blocks that stay
// in the cache, and the length of such a block.
func (l *line) blockStages() (count, length int) {
	for count, length = 0, 1; count < len(l.stages) && length*l.stages[count].radix <= cachedElements; count++ {
		length *= l.stages[count].radix
	}
	return count, length
}

func apply(stages []stage, strip []float32) {
	for _, s := range stages {
		kernels.Butterflies(strip, s.twiddles, s.radix, s.span)
	}
}

func (l *line) transform(strip []float32) { l.finish(strip, 0) }

// transformRuns fills a strip with the transform of runs that lie a stride apart.
func (l *line) transformRuns(strip, re, im []float32, stride int) {
	kernels.FirstStage(strip, l.reversed, re, im, stride)
	l.finish(strip, 1)
}

// finish does the stages after those that are done.
func (l *line) finish(strip []float32, done int) {
	early, length := l.blockStages()
	for first := 0; first < l.n; first += length {
		apply(l.stages[done:early], strip[first*element:][:length*element])
	}
	apply(l.stages[early:], strip)
}

// strip returns the s-th strip of a whole square.
func (l *line) strip(square []float32, s int) []float32 {
	return square[s*l.n*element:][:l.n*element]
}

// transformAcross fills strip with elements 16s…16s+15 of every strip of
// square, turned so that lanes become elements, and transforms it.
func (l *line) transformAcross(strip, square []float32, s int) {
	ahead := 2 * l.n * element // the block after the next
	for first := 0; first < l.n; first += lanes {
		block := l.strip(square, first/lanes)[s*lanes*element:]
		kernels.TransposeAhead(strip, l.reversed, first, block, element, ahead)
		kernels.TransposeAhead(strip[lanes:], l.reversed, first, block[lanes:], element, ahead)
	}
	l.transform(strip)
}

// rowsApart sends runs to n rows of the given stride.
func rowsApart(n, stride int) kernels.Targets {
	return kernels.NewTargets(n, func(i int) int { return i * stride })
}
