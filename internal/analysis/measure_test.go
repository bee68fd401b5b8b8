package analysis

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/stat"

	"github.com/slmrun/slmrun/internal/analysis/theory"
	"github.com/slmrun/slmrun/screens"
)

// FuzzMeasure has spots of any size and place, with any scale. It wants no panic and no negative error.
func FuzzMeasure(f *testing.F) {
	model, err := theory.New(theory.Turbulence{Spectrum: screens.PowerLaw{R0: 0.3}})
	if err != nil {
		f.Fatal(err)
	}
	f.Add(uint8(40), uint8(20), uint8(20), uint8(10), uint8(30), uint8(22), uint8(0), uint8(1), uint8(9))
	f.Add(uint8(16), uint8(0), uint8(15), uint8(1), uint8(200), uint8(0), uint8(3), uint8(0), uint8(1))
	f.Add(uint8(30), uint8(29), uint8(3), uint8(90), uint8(2), uint8(255), uint8(200), uint8(50), uint8(2))
	f.Fuzz(func(t *testing.T, side, column, row, flatWidth, width, resolution, carrier, noise, count uint8) {
		n := int(side % 64)
		images := Images{Width: n, Height: n + 3, Read: func(index int, dst []float32) error {
			random, sigma := rand.New(rand.NewPCG(uint64(index), 0)), float64(width)/10+0.1
			if index == 0 {
				sigma = float64(flatWidth)/10 + 0.1
			}
			for i := range dst {
				r2 := squared(float64(i%n-int(column%64))) + squared(float64(i/n-int(row%64)))
				dst[i] = float32(math.Round(1e4/(sigma*sigma)*math.Exp(-r2/(2*sigma*sigma)) + float64(noise)*random.NormFloat64()))
			}
			return nil
		}}
		series := Series{Screens: 1 + int(count%12), Model: model}
		for i := range series.Screens {
			series.Images = append(series.Images, i+1)
		}
		view, err := Locate(images, []int{0}, series.Images, Optics{Resolution: float64(resolution) / 10, Carrier: float64(carrier)})
		if err != nil {
			return
		}
		r, err := view.Measure(series)
		if err != nil || r.Strength.Error < 0 || r.Strehl.Error < 0 {
			t.Errorf("%+v, %v", r, err)
		}
	})
}

// The samples are an autoregressive series whose memory is longer than a block.
func TestStandardErrorOfCorrelatedBlocks(t *testing.T) {
	const runs, blocks, perBlock, memory = 2000, 32, 10, 40.0
	random, keep := rand.New(rand.NewPCG(1, 1)), math.Exp(-1/memory)
	var means, variances []float64
	for range runs {
		blockMeans, sample := make([]float64, blocks), random.NormFloat64()
		for i := range blocks * perBlock {
			sample = keep*sample + math.Sqrt(1-keep*keep)*random.NormFloat64()
			blockMeans[i/perBlock] += sample / perBlock
		}
		means = append(means, stat.Mean(blockMeans, nil))
		variances = append(variances, squared(standardError(blockMeans, blocks*perBlock, func(steps float64) float64 { return math.Exp(-steps / memory) })))
	}
	if ratio := stat.Mean(variances, nil) / stat.Variance(means, nil); math.Abs(ratio-1) > 3*math.Sqrt(2.0/runs) {
		t.Errorf("the stated variance is %.3f times the true one", ratio)
	}
}
