package sensor

import (
	"math"
	"slices"
)

// Background returns the median of an image, most of which must be unlit, and the rms
// noise about it. Light only adds, so the lower half tells the noise.
func Background(counts []float32) (level, noise float64) { return backgroundOf(sortedSample(counts)) }

func sortedSample(counts []float32) (sample []float32) {
	const enough = 20_000
	for i := 0; i < len(counts); i += len(counts)/enough | 1 {
		sample = append(sample, counts[i])
	}
	slices.Sort(sample)
	return sample
}

func backgroundOf(sorted []float32) (level, noise float64) {
	level = float64(sorted[len(sorted)/2])
	return level, level - float64(sorted[len(sorted)*16/100])
}

// Floor refines the Background of a camera's whole counts to a fraction of one, as the
// mean and the deviation of the pixels near it.
func (m *Patch) Floor() (level, noise float64) {
	sample := sortedSample(m.Pix)
	median, rough := backgroundOf(sample)
	var count, sum, squares float64
	for _, counts := range sample {
		if d := float64(counts) - median; math.Abs(d) <= 4*rough+3 {
			count, sum, squares = count+1, sum+d, squares+d*d
		}
	}
	const roundingVariance = 1.0 / 12
	return median + sum/count, math.Sqrt(max(squares/count-sum*sum/(count*count), roundingVariance))
}
