package stats

import (
	"image"

	"github.com/slmrun/slmrun/internal/compute/kernels"
	"github.com/slmrun/slmrun/internal/physics/disc"
)

// Region is the pixels of a row-major screen that hold turbulence: all of them,
// or with Disc the circle in a square.
type Region struct {
	Size image.Point
	Disc bool
}

// pairs returns the columns from ≤ x < to of row y that lie in the region
// together with the pixel a lag further on.
func (r Region) pairs(y int, lag image.Point) (from, to int) {
	switch {
	case r.Disc:
		return disc.Pairs(r.Size.X, y, lag.X, lag.Y)
	case min(y, y+lag.Y) < 0 || max(y, y+lag.Y) >= r.Size.Y:
		return 0, 0
	}
	return max(0, -lag.X), r.Size.X - max(0, lag.X)
}

// Structure is a structure function on the grid of pixels, in rad².
type Structure func(lag image.Point) float64

// Probe takes differences of a screen at one lag s. Those of order 1,
// φ(x+s) − φ(x), have the mean square D(s). Those of order 2,
// φ(x+2s) − 2φ(x+s) + φ(x), have 4D(s) − D(2s) and are blind to tilt.
// A probe is not for concurrent use.
type Probe struct {
	Lag   image.Point
	Order int

	runs        []run
	step, count int
	scratch     [2][]float32
}

// run is a stretch of a row, by its place in the screen.
type run struct{ start, length int }

// mostRows is how many rows a probe reads. More would cost time and tell little,
// since neighbouring rows are alike.
const mostRows = 96

// NewProbe returns nil if the lag is too long for the region.
func NewProbe(region Region, lag image.Point, order int) *Probe {
	var runs []run
	for y := range region.Size.Y {
		if from, to := region.pairs(y, lag.Mul(order)); from < to {
			runs = append(runs, run{y*region.Size.X + from, to - from})
		}
	}
	if runs == nil {
		return nil
	}
	p := &Probe{Lag: lag, Order: order, step: lag.Y*region.Size.X + lag.X}
	// An odd stride meets every phase of the generators' coarse grids.
	stride := (len(runs)+mostRows-1)/mostRows | 1
	for i := stride / 2; i < len(runs); i += stride {
		p.runs, p.count = append(p.runs, runs[i]), p.count+runs[i].length
	}
	p.scratch = [2][]float32{kernels.Floats(region.Size.X), kernels.Floats(region.Size.X)}
	return p
}

func (p *Probe) differences(dst, screen []float32, r run) []float32 {
	dst = dst[:r.length]
	copy(dst, screen[r.start:])
	kernels.AddScaled(dst, screen[r.start+p.step:], -float32(p.Order))
	if p.Order == 2 {
		kernels.AddScaled(dst, screen[r.start+2*p.step:], 1)
	}
	return dst
}

// Measure returns the mean square of a screen's differences.
func (p *Probe) Measure(screen []float32) (sum float64) {
	for _, r := range p.runs {
		row := p.differences(p.scratch[0], screen, r)
		sum += kernels.Dot(row, row)
	}
	return sum / float64(p.count)
}

// cross returns the mean product of two screens' differences.
func (p *Probe) cross(a, b []float32) (sum float64) {
	for _, r := range p.runs {
		sum += kernels.Dot(p.differences(p.scratch[0], a, r), p.differences(p.scratch[1], b, r))
	}
	return sum / float64(p.count)
}

// Expect returns the mean of Measure over screens of a structure function.
func (p *Probe) Expect(d Structure) float64 {
	if p.Order == 2 {
		return 4*d(p.Lag) - d(p.Lag.Mul(2))
	}
	return d(p.Lag)
}

// Directions are the two axes and the two diagonals.
var Directions = [4]image.Point{{1, 0}, {0, 1}, {1, 1}, {-1, 1}}

// Longest returns how many times a step fits between two pixels of the region.
func (r Region) Longest(step image.Point) int {
	for n := max(r.Size.X, r.Size.Y) - 1; n > 0; n-- {
		// The region is convex and symmetric, so its middle has the longest chord.
		if from, to := r.pairs((r.Size.Y-1-n*step.Y)/2, step.Mul(n)); from < to {
			return n
		}
	}
	return 0
}
