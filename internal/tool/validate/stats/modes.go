package stats

import (
	"context"
	"image"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/slmrun/slmrun/internal/compute/fft"
	"github.com/slmrun/slmrun/internal/compute/kernels"
	"github.com/slmrun/slmrun/internal/compute/parallel"
	"github.com/slmrun/slmrun/internal/physics/zernike"
)

// Modes fits Zernike modes to a disc of pixels, and knows the statistics of that
// fit. They are not quite those of a true circle: the rim is ragged, and point
// samples fold fine detail back. It is not for concurrent use.
//
// The fit is a_j = U_j·φ, and takes out Pφ = Σ a_j·Z_j. With C the covariance of
// the pixels, all that is asked here follows from the screens W_j = C·U_j.
type Modes struct {
	*zernike.Fitter
	d, count int
}

// NewModes prepares modes 1…count on a disc d pixels across.
func NewModes(d, count int) (*Modes, error) {
	fitter, err := zernike.NewFitter(d, count)
	return &Modes{fitter, d, count}, err
}

// draw makes dst the screen of some coefficients.
func (m *Modes) draw(dst []float32, coefficients []float64) []float32 {
	clear(dst)
	m.Add(dst, coefficients)
	return dst
}

// unit returns the coefficients of the mode at index j alone.
func unit(j int) []float64 { return append(make([]float64, j, j+1), 1) }

// pad makes dst, n×n, a screen in its corner and zero elsewhere.
func (m *Modes) pad(dst []float32, n int, screen []float32) {
	clear(dst)
	for y := range m.d {
		copy(dst[y*n:], screen[y*m.d:][:m.d])
	}
}

// eachResponse calls do with W_j for every index j ≥ first ≥ 1. The structure
// function must be even in both x and y.
func (m *Modes) eachResponse(ctx context.Context, d Structure, first int, do func(j int, response []float32)) error {
	n := fft.Size(2 * m.d)
	plan, gains, screen := fft.NewPlan(n), kernels.Floats(n*n), kernels.Floats(m.d*m.d)
	parts := [2][]float32{kernels.Floats(n * n), kernels.Floats(n * n)}
	// Counting D in units of its largest value keeps any strength within float32.
	scale := math.SmallestNonzeroFloat64
	for x := 1; x < m.d; x++ {
		scale = max(scale, math.Abs(d(image.Pt(x, x))))
	}
	for y := range m.d {
		for x := range m.d {
			covariance, left, up := kernels.Flush(-d(image.Pt(x, y))/2/scale), (n-x)%n, (n-y)%n
			gains[y*n+x], gains[y*n+left], gains[up*n+x], gains[up*n+left] = covariance, covariance, covariance, covariance
		}
	}
	plan.Forward(gains, parts[1])
	// The gains are real, so one transform convolves two modes.
	for j := first; j < m.count && ctx.Err() == nil; j += 2 {
		for i, part := range parts {
			m.pad(part, n, m.draw(screen, m.Dual(min(j+i, m.count-1))))
		}
		plan.Forward(parts[0], parts[1])
		for i, gain := range gains {
			parts[0][i] *= gain
			parts[1][i] *= gain
		}
		plan.Inverse(parts[0], parts[1])
		for i, part := range parts[:min(2, m.count-j)] {
			clear(screen)
			for y := range m.d {
				kernels.AddScaled(screen[y*m.d:][:m.d], part[y*n:], float32(scale/float64(n*n)))
			}
			do(j+i, screen)
		}
	}
	return ctx.Err()
}

// withoutTilt divides a structure function into slope·r², which is pure tilt, and
// a rest that vanishes at the diameter. The tilt is then treated in closed form,
// since its rounding in float32 would swamp the high modes of a smooth screen.
func (m *Modes) withoutTilt(d Structure) (rest Structure, slope float64) {
	slope = d(image.Pt(m.d, 0)) / float64(m.d*m.d)
	return func(lag image.Point) float64 { return d(lag) - slope*float64(lag.X*lag.X+lag.Y*lag.Y) }, slope
}

// Covariance returns the covariance of the fitted coefficients, at the indices
// from first ≥ 1 on.
func (m *Modes) Covariance(ctx context.Context, d Structure, first int) (*mat.SymDense, error) {
	rest, slope := m.withoutTilt(d)
	covariance := mat.NewSymDense(m.count, nil)
	return covariance, m.eachResponse(ctx, rest, first, func(j int, response []float32) {
		for k, value := range m.Fit(response)[first : j+1] {
			covariance.SetSym(j, first+k, value)
		}
		if zernike.Order(j+1) == 1 {
			covariance.SetSym(j, j, covariance.At(j, j)+slope*float64(m.d*m.d)/16)
		}
	})
}

// Losses returns by how much taking the modes out lowers what each probe expects.
// The covariance falls by PC + CP − PCP = Σ Z_j·(2W_j − P·W_j), made symmetric.
func (m *Modes) Losses(ctx context.Context, d Structure, probes []*Probe) ([]float64, error) {
	losses, mode, partner := make([]float64, len(probes)), kernels.Floats(m.d*m.d), kernels.Floats(m.d*m.d)
	rest, slope := m.withoutTilt(d)
	// Mode 2 takes out all the tilt along x, and mode 3 all that along y.
	removedTilt := func(lag image.Point) (rad2 float64) {
		for _, along := range []int{lag.X, lag.Y}[:min(m.count-1, 2)] {
			rad2 += slope * float64(along*along)
		}
		return rad2
	}
	for i, p := range probes {
		losses[i] = p.Expect(removedTilt)
	}
	return losses, m.eachResponse(ctx, rest, 1, func(j int, response []float32) {
		copy(partner, response)
		m.Remove(partner)
		kernels.AddScaled(partner, response, 1)
		m.draw(mode, unit(j))
		parallel.For(len(probes), func(i int) { losses[i] += probes[i].cross(mode, partner) })
	})
}
