package analysis

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/slmrun/slmrun/internal/analysis/theory"
	"github.com/slmrun/slmrun/internal/compute/fft"
	"github.com/slmrun/slmrun/internal/compute/kernels"
)

// A fitter finds the strength of turbulence from a long exposure. Its model is
//
//	long exposure = amplitude · (flat ⊛ blur(strength)) + pedestal,
//
// where the blur's transfer function is the theory's. The beam, the static
// aberration and the size of the pixels are all in the flat, and so drop out. The
// model is compared with the images within the window, so a halo may leave it.
type fitter struct {
	canvas canvas
	window []float32
	model  *theory.Model
	plan   *fft.Plan
	flat   spectrum
	// lags holds each element's lag, in steps of a table that ends at the aperture's
	// width. No lag beyond usable, in diameters, is free of aliases.
	lags           []float32
	extent, usable float64
	scratch        spectrum
}

// tableSteps is how finely a transfer function is tabulated.
const tableSteps = 4096

func newFitter(v *View, p *probe, flat []float32, model *theory.Model) *fitter {
	f := &fitter{canvas: p.canvas, window: p.window, model: model, extent: 1.05 * max(v.optics.Extent, 1), usable: math.Inf(1)}
	if v.resolution < 2 {
		f.usable = v.resolution - 1
	}
	var n int
	f.plan, n = f.canvas.newPlan()
	// The flat fades only at the very rim, where another order may begin.
	f.flat = f.canvas.transform(f.plan, n, product(flat, f.canvas.radial(func(share float64) float64 { return fade(share - 0.15) })))
	f.scratch, f.lags = spectrum{n, kernels.Floats(n * n), kernels.Floats(n * n)}, make([]float32, n*n)
	for i := range f.lags {
		u, w := f.flat.frequency(i)
		f.lags[i] = float32(min(math.Sqrt(u*u+w*w)*v.resolution/f.extent, 1) * tableSteps)
	}
	return f
}

// convolve multiplies a spectrum by two functions of the lag, and returns both images.
func (f *fitter) convolve(s spectrum, first, second func(lag float64) float64) (a, b []float32) {
	var table [tableSteps + 2][2]float32
	for i := range tableSteps {
		lag, scale := float64(i)/tableSteps*f.extent, 1/float64(s.n*s.n)
		table[i] = [2]float32{float32(first(lag) * scale), float32(second(lag) * scale)}
	}
	// Both images are real, so one is carried in the imaginary part.
	for i, lag := range f.lags {
		k := int(lag)
		part := lag - float32(k)
		p, q := table[k][0]+part*(table[k+1][0]-table[k][0]), table[k][1]+part*(table[k+1][1]-table[k][1])
		f.scratch.re[i], f.scratch.im[i] = s.re[i]*p-s.im[i]*q, s.re[i]*q+s.im[i]*p
	}
	f.plan.Inverse(f.scratch.re, f.scratch.im)
	for y := range f.canvas.side() {
		a = append(a, f.scratch.re[y*s.n:][:f.canvas.side()]...)
		b = append(b, f.scratch.im[y*s.n:][:f.canvas.side()]...)
	}
	return a, b
}

// blur returns the transfer function at a strength, and its derivative by the strength.
func (f *fitter) blur(strength float64) (transfer, slope func(lag float64) float64) {
	const step = 1e-4
	transfer, stronger := f.model.LongExposure(strength), f.model.LongExposure(strength*(1+step))
	return transfer, func(lag float64) float64 { return (stronger(lag) - transfer(lag)) / (step * strength) }
}

// predict returns the long exposure at a strength, for an amplitude of 1.
func (f *fitter) predict(strength float64) []float32 {
	transfer, slope := f.blur(strength)
	image, _ := f.convolve(f.flat, transfer, slope)
	return image
}

// A fit is linear in the images near its solution.
type fit struct {
	strength, amplitude, pedestal float64
	// filter gives the change in strength for a change in the long exposure, as their
	// dot product, and flatFilter that for a change in the flat.
	filter, flatFilter []float32
}

// solve takes Gauss-Newton steps from a first strength. It reports false if they
// do not settle, or the amplitude is not positive.
func (f *fitter) solve(longExposure []float32, strength float64) (fit, bool) {
	weakest := 1e-4 / f.model.Structure(1) // where the phase varies by a hundredth of a radian
	for range 40 {
		result, ok := f.step(longExposure, strength)
		if !ok {
			break
		}
		if math.Abs(result.strength/strength-1) < 1e-3 || strength <= weakest && result.strength < strength {
			transfer, slope := f.blur(strength)
			result.flatFilter, _ = f.convolve(f.canvas.transform(f.plan, f.flat.n, result.filter), transfer, slope)
			for i := range result.flatFilter {
				result.flatFilter[i] *= -float32(result.amplitude)
			}
			result.strength = max(result.strength, 0)
			return result, true
		}
		strength = max(min(result.strength, 3*strength), strength/3, weakest)
	}
	return fit{}, false
}

// step solves the model as it is linearised at a strength. Each of the three
// equations sets a weighted sum of the residual to 0.
func (f *fitter) step(longExposure []float32, strength float64) (fit, bool) {
	transfer, slope := f.blur(strength)
	emphasised := func(g func(float64) float64) func(float64) float64 {
		return func(lag float64) float64 {
			// Short lags err least by sampling, so the weight falls once D(r) passes 0.3 rad².
			return g(lag) * fade(lag/f.usable) / math.Pow(1+strength*f.model.Structure(lag)/0.3, 1.5)
		}
	}
	var terms, weights [3][]float32
	terms[0], terms[1] = f.convolve(f.flat, transfer, slope)
	weights[0], weights[1] = f.convolve(f.flat, emphasised(transfer), emphasised(slope))
	weights = [3][]float32{product(weights[0], f.window), product(weights[1], f.window), f.window}

	system, sums := mat.NewDense(3, 3, nil), mat.NewVecDense(3, nil)
	for row, weight := range weights {
		// Each equation is scaled by its own size, for the sake of the condition number.
		size := math.Sqrt(kernels.Dot(weight, weight))
		weights[row] = make([]float32, len(weight))
		kernels.AddScaled(weights[row], weight, float32(1/size))
		system.SetRow(row, []float64{kernels.Dot(weights[row], terms[0]), kernels.Dot(weights[row], terms[1]), total(weights[row])})
		sums.SetVec(row, kernels.Dot(weights[row], longExposure))
	}
	var inverse mat.Dense
	if inverse.Inverse(system) != nil {
		return fit{}, false
	}
	var solution mat.VecDense
	solution.MulVec(&inverse, sums)
	result := fit{amplitude: solution.AtVec(0), pedestal: solution.AtVec(2), filter: make([]float32, len(f.window))}
	result.strength = strength + solution.AtVec(1)/result.amplitude
	for row, weight := range weights {
		kernels.AddScaled(result.filter, weight, float32(inverse.At(1, row)/result.amplitude))
	}
	return result, result.amplitude > 0 && !math.IsNaN(result.strength)
}
