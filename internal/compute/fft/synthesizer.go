package fft

import (
	"github.com/slmrun/slmrun/internal/compute/kernels"
	"github.com/slmrun/slmrun/internal/compute/parallel"
)

// Synthesizer makes periodic Gaussian random fields, two at a time, by drawing
// their Fourier coefficients. It uses every core, and is not for concurrent use.
type Synthesizer struct {
	line
	// Stride is the distance between the rows that CopyRows writes.
	Stride int

	strips int // across the part that is kept
	gains  Gains
	// square holds the transforms, and in the end the fields, in blocks of 16 × 16.
	square        []float32
	blocks, rows  kernels.Targets
	spares        [][]float32
	counters      []uint64
	key           uint64
	draw, deliver func(worker, s int)
}

// NewSynthesizer prepares for fields of period n, of which kept×kept samples
// are wanted. amplitude(u, v) is the root of the variance that one frequency
// adds, for 0 ≤ u, v ≤ n/2; it is even in both and symmetric between them.
func NewSynthesizer(n, kept int, amplitude func(u, v int) float64) *Synthesizer {
	strips := (kept + lanes - 1) / lanes
	// An odd number of cache lines in a row spreads a column over the whole cache.
	y := &Synthesizer{line: newLine(n), strips: strips, Stride: (strips | 1) * lanes}
	y.gains = layOut(n, func(v int) int { return y.position[v] }, amplitude)
	y.blocks = kernels.NewTargets(strips*lanes, func(row int) int { return row/lanes*n*element + row%lanes*lanes })
	y.rows, y.square = rowsApart(lanes, y.Stride), kernels.Floats(2*n*n)
	for range parallel.Workers() {
		y.spares = append(y.spares, kernels.Floats(n*element))
	}
	for i := range n {
		y.counters = append(y.counters, uint64(i*lanes))
	}
	y.draw, y.deliver = y.drawStrip, y.deliverStrip
	return y
}

// Draw makes the two independent fields that belong to a key.
func (y *Synthesizer) Draw(key uint64) {
	y.key = key
	parallel.ForWorker(y.n/lanes, y.draw)
	parallel.ForWorker(y.strips, y.deliver)
}

func (y *Synthesizer) drawStrip(_, s int) {
	strip, gains, key := y.strip(y.square, s), y.gains[s*lanes*y.n:], kernels.Mix(y.key, uint64(s))
	early, length := y.blockStages()
	for first := 0; first < y.n; first += length {
		block := strip[first*element:][:length*element]
		kernels.ScaledNormals(block, gains[first*lanes:], y.counters[first:][:length], key)
		apply(y.stages[:early], block)
	}
	apply(y.stages[early:], strip)
}

// deliverStrip puts 16 columns of each field where their transforms were, which
// is still in the cache.
func (y *Synthesizer) deliverStrip(worker, s int) {
	strip := y.spares[worker]
	y.transformAcross(strip, y.square, s)
	for field := range 2 {
		kernels.Scatter(y.block(field, s), y.blocks, strip[field*lanes:], element)
	}
}

func (y *Synthesizer) block(field, s int) []float32 { return y.square[(2*s+field)*lanes*lanes:] }

// NewRows returns room for so many rows from CopyRows.
func (y *Synthesizer) NewRows(count int) []float32 {
	return kernels.Floats((count + lanes - 1) / lanes * lanes * y.Stride)
}

// CopyRows copies rows of field 0 or 1 to dst, from a multiple of 16 on. It may be
// called from several goroutines at once.
func (y *Synthesizer) CopyRows(dst []float32, field, first, count int) {
	for row := 0; row < count; row += lanes {
		start := (first + row) / lanes * y.n * element
		for s := range y.strips {
			kernels.Scatter(dst[row*y.Stride+s*lanes:], y.rows, y.block(field, s)[start:], lanes)
		}
	}
}
