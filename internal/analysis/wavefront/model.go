package wavefront

import (
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/slmrun/slmrun/internal/compute/fft"
	"github.com/slmrun/slmrun/internal/compute/kernels"
	"github.com/slmrun/slmrun/internal/physics/disc"
	"github.com/slmrun/slmrun/internal/physics/zernike"
)

// A model predicts the images of a field on a coarse grid of the aperture. Its far
// field has two points to λ/D.
type model struct {
	side    int         // of the aperture's grid; that of the transform is twice it
	cells   []int32     // where the aperture's points are in the transform
	modes   [][]float32 // the value of each Zernike mode at those
	points  []int32     // where the view's points are in the transform
	offsets []r2.Vec    // and in the focus
	plan    *fft.Plan
	// The far field, and the misfit's derivatives by it.
	re, im, backRe, backIm []float32

	// For each cell, and each point, while the misfit is being found.
	phase, amplitude, byPhase, byAmplitude, sin, cos []float32
	angles                                           []uint32
	envelope, predicted, byPredicted                 []float32
}

// An exposure is one image on the model's grids.
type exposure struct {
	pattern []float32 // rad, for each cell
	// For each point: 1 where it was measured, and the root of its light plus the
	// pedestal. The light of all the points sums to 1.
	valid, root []float32
	// pedestal keeps the root from magnifying the noise of dark points.
	pedestal float32
}

func newModel(radius float64, modes int) *model {
	side := 48
	if radius > 20 {
		side = 64
	}
	n := 2 * side
	m := &model{side: side, plan: fft.NewPlan(n), modes: make([][]float32, modes)}
	m.re, m.im, m.backRe, m.backIm = kernels.Floats(n*n), kernels.Floats(n*n), kernels.Floats(n*n), kernels.Floats(n*n)
	for y := range side {
		from, to := disc.Chord(side, y)
		for x := from; x < to; x++ {
			m.cells = append(m.cells, int32(y*n+x))
			for j := range m.modes {
				m.modes[j] = append(m.modes[j], float32(zernike.At(j+1, disc.Coordinate(side, x), disc.Coordinate(side, y))))
			}
		}
	}
	for v := -side; v < side; v++ {
		for u := -side; u < side; u++ {
			if offset := (r2.Vec{X: float64(u) / 2, Y: float64(v) / 2}); r2.Norm(offset) <= radius {
				m.points, m.offsets = append(m.points, int32((v+n)%n*n+(u+n)%n)), append(m.offsets, offset)
			}
		}
	}
	for _, scratch := range []*[]float32{&m.phase, &m.amplitude, &m.byPhase, &m.byAmplitude, &m.sin, &m.cos} {
		*scratch = make([]float32, len(m.cells))
	}
	for _, scratch := range []*[]float32{&m.envelope, &m.predicted, &m.byPredicted} {
		*scratch = make([]float32, len(m.points))
	}
	m.angles = make([]uint32, len(m.cells))
	return m
}

// unknowns are what the fit moves, or the misfit's derivatives by them.
type unknowns struct {
	Field
	// slope is that of the log of the first order's efficiency across the view, which
	// square and blurred pixels give it, for each slopeSpan λ/D.
	slope []float64
}

const slopeSpan = 4

// misfit returns the mean, over the exposures, of Σ(√predicted − √measured)², and sets
// its gradient. Each prediction is scaled to its image's power, so the laser may drift.
func (m *model) misfit(exposures []*exposure, at, gradient unknowns) (misfit float64) {
	m.set(at)
	clear(m.byPhase)
	clear(m.byAmplitude)
	clear(gradient.slope)
	for _, e := range exposures {
		m.predict(e)
		misfit += m.compare(e)
		m.propagateBack(gradient.slope)
	}
	share := 1 / float64(len(exposures))
	for j := range gradient.Phase {
		gradient.Phase[j] = share * kernels.Dot(m.byPhase, m.modes[j])
	}
	for j := range gradient.LogAmplitude {
		gradient.LogAmplitude[j] = share * kernels.Dot(m.byAmplitude, m.modes[j])
	}
	gradient.slope[0], gradient.slope[1] = share*gradient.slope[0], share*gradient.slope[1]
	return share * misfit
}

// unexplained is the misfit of the points at which there is light, predicted or measured.
// The noise of all the dark ones would otherwise outweigh them.
func (m *model) unexplained(exposures []*exposure, at unknowns) (share float64) {
	m.set(at)
	for _, e := range exposures {
		m.predict(e)
		scale, pedestal := 1/kernels.Dot(m.predicted, e.valid), float64(e.pedestal)
		for i, light := range m.predicted {
			predicted, measured := math.Sqrt(float64(light)*scale+pedestal), float64(e.root[i])
			if e.valid[i] > 0 && max(predicted, measured) > math.Sqrt(2*pedestal) {
				share += (predicted - measured) * (predicted - measured) / float64(len(exposures))
			}
		}
	}
	return share
}

func (m *model) set(at unknowns) {
	clear(m.phase)
	clear(m.amplitude)
	for j, c := range at.Phase {
		kernels.AddScaled(m.phase, m.modes[j], float32(c))
	}
	for j, c := range at.LogAmplitude {
		kernels.AddScaled(m.amplitude, m.modes[j], float32(c))
	}
	bounded := func(exponent float64) float32 { return float32(math.Exp(min(max(exponent, -12), 8))) } // for float32's range
	for i, a := range m.amplitude {
		m.amplitude[i] = bounded(float64(a))
	}
	for i, offset := range m.offsets {
		m.envelope[i] = bounded((at.slope[0]*offset.X + at.slope[1]*offset.Y) / slopeSpan)
	}
}

// predict leaves the far field in re and im, and its light in predicted.
func (m *model) predict(e *exposure) {
	for i, p := range e.pattern {
		m.angles[i] = uint32(int64((p + m.phase[i]) * (1 << 32 / (2 * math.Pi))))
	}
	kernels.SinCos(m.sin, m.cos, m.angles)
	clear(m.re)
	clear(m.im)
	for i, cell := range m.cells {
		m.re[cell], m.im[cell] = m.amplitude[i]*m.cos[i], m.amplitude[i]*m.sin[i]
	}
	m.plan.Forward(m.re, m.im)
	for i, point := range m.points {
		m.predicted[i] = (m.re[point]*m.re[point] + m.im[point]*m.im[point]) * m.envelope[i]
	}
}

// compare returns one exposure's misfit, and sets its derivatives by predicted.
func (m *model) compare(e *exposure) float64 {
	scale := float32(1 / kernels.Dot(m.predicted, e.valid))
	var misfit float64
	for i, light := range m.predicted {
		root := float32(math.Sqrt(float64(light*scale + e.pedestal)))
		miss := (root - e.root[i]) * e.valid[i]
		misfit += float64(miss * miss)
		m.byPredicted[i] = miss / root * scale
	}
	// More light at any point lowers the scale of all.
	kernels.AddScaled(m.byPredicted, e.valid, -scale*float32(kernels.Dot(m.byPredicted, m.predicted)))
	return misfit
}

// propagateBack adds the derivatives by each cell's phase and log amplitude, and by the slope.
func (m *model) propagateBack(bySlope []float64) {
	clear(m.backRe)
	clear(m.backIm)
	var alongX, alongY float64
	for i, point := range m.points {
		weight, byLog := 2*m.byPredicted[i]*m.envelope[i], float64(m.byPredicted[i]*m.predicted[i])
		m.backRe[point], m.backIm[point] = weight*m.re[point], weight*m.im[point]
		alongX, alongY = alongX+byLog*m.offsets[i].X, alongY+byLog*m.offsets[i].Y
	}
	bySlope[0], bySlope[1] = bySlope[0]+alongX/slopeSpan, bySlope[1]+alongY/slopeSpan
	m.plan.Inverse(m.backRe, m.backIm)
	for i, cell := range m.cells {
		re, im := m.amplitude[i]*m.backRe[cell], m.amplitude[i]*m.backIm[cell]
		m.byAmplitude[i] += re*m.cos[i] + im*m.sin[i]
		m.byPhase[i] += im*m.cos[i] - re*m.sin[i]
	}
}
