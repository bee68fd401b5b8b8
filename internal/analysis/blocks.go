package analysis

import (
	"math"
	"sync"

	"gonum.org/v1/gonum/stat"

	"github.com/slmrun/slmrun/internal/analysis/theory"
	"github.com/slmrun/slmrun/internal/compute/parallel"
)

// blockSums adds images up in a few blocks, so that memory does not grow with their
// number, and the scatter between blocks is left to give errors.
type blockSums struct {
	canvas canvas
	cells  [][]float32 // for each worker
	sums   []blockSum
}

type blockSum struct {
	sync.Mutex
	cells  []float64
	images float64
}

func newBlockSums(c canvas, blocks int) *blockSums {
	b := &blockSums{canvas: c, sums: make([]blockSum, blocks)}
	for range parallel.Workers() {
		b.cells = append(b.cells, make([]float32, c.area()))
	}
	for i := range b.sums {
		b.sums[i].cells = make([]float64, c.area())
	}
	return b
}

// add returns the image's cells, black level included. They are the worker's own.
func (b *blockSums) add(worker, block int, pixels []float32) []float32 {
	cells, sum := b.cells[worker], &b.sums[block]
	b.canvas.fill(cells, pixels, 0)
	sum.Lock()
	defer sum.Unlock()
	for i, v := range cells {
		sum.cells[i] += float64(v)
	}
	sum.images++
	return cells
}

// mean returns that of all images, above black.
func (b *blockSums) mean(black float64) []float32 { return b.meanOf(b.sums, black) }

// means returns that of each block.
func (b *blockSums) means(black float64) (means [][]float32) {
	for i := range b.sums {
		means = append(means, b.meanOf(b.sums[i:i+1], black))
	}
	return means
}

func (b *blockSums) meanOf(blocks []blockSum, black float64) []float32 {
	var images float64
	for i := range blocks {
		images += blocks[i].images
	}
	mean, cells := make([]float32, b.canvas.area()), b.canvas.cells()
	for y := cells.Min.Y; y < cells.Max.Y; y++ {
		for at := y*b.canvas.side() + cells.Min.X; at < y*b.canvas.side()+cells.Max.X; at++ {
			var sum float64
			for i := range blocks {
				sum += blocks[i].cells[at]
			}
			mean[at] = float32(sum/images - black)
		}
	}
	return mean
}

// standardError returns that of the mean of a figure over so many screens, from its
// mean in each block of them. If c(n) is the mean correlation among n screens, the
// blocks vary about their own mean by σ²·[c(block) − c(all)], and that mean about
// the truth by σ²·c(all). For independent screens this is the usual formula.
func standardError(blockMeans []float64, screens int, correlation theory.Correlation) float64 {
	all, block := correlation.Mean(float64(screens)), correlation.Mean(float64(screens)/float64(len(blockMeans)))
	return math.Sqrt(stat.PopVariance(blockMeans, nil) * all / (block - all))
}
