package fft

import (
	"github.com/slmrun/slmrun/internal/compute/kernels"
	"github.com/slmrun/slmrun/internal/compute/parallel"
)

// Synthesizer makes periodic Gaussian random fields, two at a time, by drawing
// their Fourier coefficients. It uses every core, and is not for concurrent use.
type Synthesizer struct {
	// Fields are the corners of the two latest fields, in rows Stride apart.
	Fields [2][]float32
	Stride int

	line
	strips        int // that are kept
	gains         Gains
	rows          kernels.Targets
	square        []float32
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
	y.rows = rowsApart(kept, y.Stride)
	y.square = kernels.Floats(2 * n * n)
	y.Fields = [2][]float32{kernels.Floats(kept * y.Stride), kernels.Floats(kept * y.Stride)}
	for range parallel.Workers() {
		y.spares = append(y.spares, kernels.Floats(n*element))
	}
	for i := range n {
		y.counters = append(y.counters, uint64(i*lanes))
	}
	y.draw, y.deliver = y.drawStrip, y.deliverStrip
	return y
}

// Draw fills Fields with the two independent fields that belong to a key.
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

func (y *Synthesizer) deliverStrip(worker, s int) {
	strip := y.spares[worker]
	y.transformAcross(strip, y.square, s)
	kernels.Scatter(y.Fields[0][s*lanes:], y.rows, strip, element)
	kernels.Scatter(y.Fields[1][s*lanes:], y.rows, strip[lanes:], element)
}
