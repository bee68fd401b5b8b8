package optics

import (
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// Blocks is the number of runs of consecutive frames whose scatter gives the
// standard errors. Runs, rather than frames, allow for frozen flow.
const Blocks = 20

// blocks holds some sums for each run of frames. The first sum counts the frames.
type blocks struct {
	frames, added int64
	sums          [][]float64
}

func newBlocks(frames int64, sums int) *blocks {
	b := &blocks{frames: frames}
	for range min(frames, Blocks) {
		b.sums = append(b.sums, make([]float64, sums))
	}
	return b
}

// next counts a frame, and returns the sums that it is to add to.
func (b *blocks) next() []float64 {
	sums := b.sums[min(b.added, b.frames-1)*int64(len(b.sums))/b.frames]
	b.added++
	sums[sumFrames]++
	return sums
}

// estimate returns a figure of all the sums, with the jackknife's standard
// error: the scatter of that figure as each block in turn is left out.
func (b *blocks) estimate(figure func(sums []float64) float64) Estimate {
	total, rest := make([]float64, len(b.sums[0])), make([]float64, len(b.sums[0]))
	for _, block := range b.sums {
		floats.Add(total, block)
	}
	var without []float64
	for _, block := range b.sums {
		if block[sumFrames] > 0 {
			without = append(without, figure(floats.SubTo(rest, total, block)))
		}
	}
	if len(without) < 2 {
		return Estimate{figure(total), math.NaN()}
	}
	return Estimate{figure(total), math.Sqrt(float64(len(without)-1) * stat.PopVariance(without, nil))}
}

// A Mean averages one number over frames.
type Mean struct{ blocks *blocks }

// NewMean returns a mean for about so many frames.
func NewMean(frames int64) Mean { return Mean{newBlocks(frames, 2)} }

// Add takes in the next frame's value.
func (m Mean) Add(value float64) { m.blocks.next()[1] += value }

// Estimate returns the mean so far, which is NaN before the first frame.
func (m Mean) Estimate() Estimate {
	return m.blocks.estimate(func(sums []float64) float64 { return sums[1] / sums[sumFrames] })
}
