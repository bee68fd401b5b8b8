package wavefront

import (
	"cmp"
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/optimize"

	"github.com/slmrun/slmrun/internal/compute/kernels"
	"github.com/slmrun/slmrun/internal/physics/zernike"
	"github.com/slmrun/slmrun/internal/sensor"
)

// A stage of the fit frees the modes up to radial orders. Low orders go first, since
// they are the largest, and alone have few false minima.
type stage struct{ phaseOrder, amplitudeOrder, iterations int }

var (
	searchStages = []stage{{2, 0, 15}, {4, 2, 25}, {7, 2, 30}}
	finalStage   = stage{14, 4, 60}
)

// A Fit finds the field that explains the images of known patterns, by gradient
// descent on the differences of their roots.
type Fit struct {
	// Field and Misfit are set by Solve. Misfit is about the share of the light that
	// the field does not explain: near 0 for a good fit, and above 0.3 for a wrong one.
	Field  Field
	Misfit float64

	view      View
	model     *model
	exposures []*exposure
	slope     []float64
}

// NewFit returns a fit that has no images yet.
func NewFit(v View) *Fit {
	return &Fit{view: v, model: newModel(v.Radius, zernike.Count(finalStage.phaseOrder)), slope: make([]float64, 2)}
}

// Add takes the image of a pattern. It has no background, and its pixels have an rms
// noise in counts. Saturated pixels are left out.
func (f *Fit) Add(pattern Pattern, img *sensor.Patch, noise float64) error {
	m, light := f.model, newInterpolator(img, f.view)
	e := &exposure{valid: make([]float32, len(m.points)), root: make([]float32, len(m.points))}
	var total, peak float64
	for i, offset := range m.offsets {
		if value, ok := light.at(offset); ok {
			e.valid[i], e.root[i], total, peak = 1, float32(value), total+value, max(peak, value)
		}
	}
	// Each point gathers the pixels within about a λ/D, and the kernel sharpens a little.
	noise *= f.view.Map.Scale() * 2.5
	if !(peak > 10*noise && total > peak) {
		return errors.New("the first order is lost in the camera's noise")
	}
	e.pedestal = float32(max(4*noise, peak/300) / total)
	for i, value := range e.root {
		e.root[i] = float32(math.Sqrt(max(float64(value)/total+float64(e.pedestal), 0)))
	}
	phase := pattern.Draw(m.side)
	for _, cell := range m.cells {
		e.pattern = append(e.pattern, phase[int(cell)/(2*m.side)*m.side+int(cell)%(2*m.side)])
	}
	f.exposures = append(f.exposures, e)
	return nil
}

// A search whose misfit is below foundMisfit is not repeated from another start.
const foundMisfit, mostStarts = 0.05, 8

// Solve sets Field from all the images so far. It goes on from the last Field, if
// there is one.
func (f *Fit) Solve(ctx context.Context) error {
	if f.Field.Phase == nil {
		f.search(ctx)
	}
	best, misfit := f.descend(ctx, unknowns{f.Field, f.slope}, finalStage)
	f.Field, f.slope, f.Misfit = best.Field, best.slope, misfit
	return ctx.Err()
}

// search starts from a flat phase, and then from random ones, until the images agree.
func (f *Fit) search(ctx context.Context) {
	random := rand.New(rand.NewPCG(0, 0))
	f.Misfit = math.Inf(1)
	for start := 0; start < mostStarts && f.Misfit > foundMisfit; start++ {
		at := unknowns{Field{Phase: make([]float64, 6)}, make([]float64, 2)}
		for j := 3; j < len(at.Phase); j++ {
			at.Phase[j] = 0.5 * float64(start) * random.NormFloat64()
		}
		var misfit float64
		for _, s := range searchStages {
			at, misfit = f.descend(ctx, at, s)
		}
		if misfit < f.Misfit {
			f.Field, f.slope, f.Misfit = at.Field, at.slope, misfit
		}
	}
}

// descend returns the minimum next to a start, and the share of the light that it leaves unexplained.
func (f *Fit) descend(ctx context.Context, start unknowns, s stage) (unknowns, float64) {
	phases, amplitudes := zernike.Count(s.phaseOrder), zernike.Count(s.amplitudeOrder)
	split := func(x []float64) unknowns {
		return unknowns{Field{x[:phases], x[phases : phases+amplitudes]}, x[phases+amplitudes:]}
	}
	x := make([]float64, phases+amplitudes+len(start.slope))
	copy(split(x).Phase, start.Phase)
	copy(split(x).LogAmplitude, start.LogAmplitude)
	copy(split(x).slope, start.slope)

	// One pass gives the value and the gradient, which gonum asks for apart.
	var evaluated []float64
	var value float64
	gradient := make([]float64, len(x))
	evaluate := func(x []float64) float64 {
		if !slices.Equal(x, evaluated) {
			evaluated = slices.Clone(x)
			value = f.model.misfit(f.exposures, split(x), split(gradient))
			value += restrain(split(x).Phase, split(gradient).Phase) + restrain(split(x).LogAmplitude, split(gradient).LogAmplitude)
			if s != finalStage {
				clear(split(gradient).slope) // which could hide light that the search has yet to explain
			}
		}
		return value
	}
	problem := optimize.Problem{
		Func:   evaluate,
		Grad:   func(dst, x []float64) { evaluate(x); copy(dst, gradient) },
		Status: func() (optimize.Status, error) { return optimize.NotTerminated, ctx.Err() },
	}
	settings := &optimize.Settings{MajorIterations: s.iterations, FuncEvaluations: 3 * s.iterations, Converger: &optimize.FunctionConverge{Relative: 1e-4, Iterations: 5}}
	// An error is a line search that float32 cannot take further. The result is still the best point.
	if result, _ := optimize.Minimize(problem, x, settings, &optimize.LBFGS{}); result != nil && !math.IsInf(result.F, 0) {
		x = result.X
	}
	return split(x), f.model.unexplained(f.exposures, split(x))
}

// restrain returns a small penalty on high orders, and adds its gradient. It keeps them
// from growing at a rim that has too little light to decide them.
func restrain(coefficients, gradient []float64) (penalty float64) {
	for j, c := range coefficients {
		weight := 2e-7 * math.Pow(float64(zernike.Order(j+1)), 4)
		penalty += weight * c * c
		gradient[j] += 2 * weight * c
	}
	return penalty
}

// Images returns the least saturated image and its prediction, as square grids that reach the
// view's radius. They share a scale, and are 0 where nothing was measured.
func (f *Fit) Images() (measured, predicted []float64, side int) {
	m, e := f.model, slices.MaxFunc(f.exposures, func(a, b *exposure) int {
		return cmp.Compare(kernels.Dot(a.valid, a.valid), kernels.Dot(b.valid, b.valid))
	})
	m.set(unknowns{f.Field, f.slope})
	m.predict(e)
	half := int(2 * f.view.Radius)
	side = 2*half + 1
	measured, predicted = make([]float64, side*side), make([]float64, side*side)
	scale := 1 / kernels.Dot(m.predicted, e.valid)
	for i, offset := range m.offsets {
		at := (int(2*offset.Y)+half)*side + int(2*offset.X) + half
		measured[at], predicted[at] = float64(e.valid[i]*(e.root[i]*e.root[i]-e.pedestal)), scale*float64(e.valid[i]*m.predicted[i])
	}
	return measured, predicted, side
}
