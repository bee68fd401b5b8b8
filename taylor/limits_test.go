package taylor_test

import (
	"fmt"
	"math"
	"math/cmplx"
	"testing"

	"github.com/slmrun/slmrun/internal/compute/fft"
	"github.com/slmrun/slmrun/internal/dev/screentest"
	"github.com/slmrun/slmrun/internal/physics/zernike"
	"github.com/slmrun/slmrun/screens"
)

// The halo of a weak screen is its power spectrum. This finds what the cubic shift
// takes from rings of it, 0.1 cycle a pixel wide, over ten offsets within a pixel.
func TestTheCubicShiftDimsTheHalo(t *testing.T) {
	const n, offsets = 256, 10
	plan, im := fft.NewPlan(n), make([]float32, n*n)
	for _, wind := range []complex128{0.1, 0.1 + 0.3i} {
		c := flowConfig(n, wind)
		c.Screens.Aperture = c.Screens.Aperture.Covering(n, n)
		f, whole := start(t, c), make([]float64, n*n)
		var before, after, theory [8]float64
		for step := range offsets {
			phase, moved := f.at(int64(step)), wind*complex(float64(step), 0)
			for i := range phase {
				phase[i] *= float32(math.Pow(math.Sin(math.Pi*float64(i%n)/n)*math.Sin(math.Pi*float64(i/n)/n), 2))
			}
			clear(im)
			plan.Forward(phase, im)
			for i := range phase {
				power := float64(phase[i]*phase[i] + im[i]*im[i])
				if step == 0 {
					whole[i] = power
				}
				u, v := float64(min(i%n, n-i%n))/n, float64(min(i/n, n-i/n))/n
				ring := int(10 * math.Hypot(u, v))
				before[ring] += whole[i]
				after[ring] += power
				theory[ring] += whole[i] * cubicResponse(u, real(moved)) * cubicResponse(v, imag(moved))
			}
		}
		for ring := 1; ring < 5; ring++ {
			got, want := 1-after[ring]/before[ring], 1-theory[ring]/before[ring]
			t.Logf("wind %v, 0.%d to 0.%d cycles a pixel: %.1f %% lost", wind, ring, ring+1, 100*want)
			// The window stays while the pattern moves, which alters a ring by a few parts in 1000.
			screentest.Near(t, fmt.Sprint("what is left of ring ", ring), 1-got, 1-want, 0.005)
		}
	}
}

// cubicResponse is the share of power that Keys's kernel passes, at a frequency in
// cycles a pixel and an offset in pixels.
func cubicResponse(frequency, offset float64) float64 {
	var sum complex128
	for sample := -1.0; sample <= 2; sample++ {
		x := math.Abs(sample - (offset - math.Floor(offset)))
		weight := 1.5*x*x*x - 2.5*x*x + 1
		if x > 1 {
			weight = -0.5*x*x*x + 2.5*x*x - 4*x + 2
		}
		sum += cmplx.Rect(weight, 2*math.Pi*frequency*sample)
	}
	return real(sum * cmplx.Conj(sum))
}

// In air, one point's phase has changed by 1 rad rms once the wind has moved 0.314·r0.
// Much of that is piston, which the Zernike part leaves out.
func TestOnePixelChangesTooSlowly(t *testing.T) {
	const d, r0, apart = 32, 6.4, 32 // steps, far enough for samples to be independent
	c := flowConfig(d, 1)
	c.Screens.Spectrum = screens.PowerLaw{R0: r0}
	f := start(t, c)
	centre := func(step int64) float64 {
		var phase [1]float32
		f.MoveTo(step)
		f.Row(phase[:], d/2, d/2)
		return float64(phase[0])
	}
	var squares []float64
	for i := range int64(2000) {
		squares = append(squares, math.Pow(centre(apart*i)-centre(apart*i+2), 2))
	}
	withoutPiston := screens.SpectrumFunc(func(kappa float64) float64 {
		x := kappa * d / 2
		fourierShare, piston := math.Pow(1-math.Exp(-math.Pow(x/2.2, 4)), 2), 2*math.J1(x)/x
		if x < 1e-3 {
			return 0
		}
		return c.Screens.Spectrum.Density(kappa) * (fourierShare + (1-fourierShare)*(1-piston)*(1-piston))
	})
	theory := screens.StructureFunction(withoutPiston, 2)
	t.Logf("a pixel changes by %.0f %% of air's variance", 100*theory/screentest.Kolmogorov(2/r0))
	screentest.Agrees(t, "the change of a pixel", squares, theory, 0.003)
}

// The mean tilt of a run over a thousand apertures has a tenth of tilt's variance.
func TestTiltHasALongMemory(t *testing.T) {
	skipUnlessLong(t)
	const d, samples = 16, 8
	f := start(t, flowConfig(d, 1000*d/samples))
	fitter, err := zernike.NewFitter(d, 3)
	if err != nil {
		t.Fatal(err)
	}
	var products []float64 // of tilts at two places in the run, whose mean is the variance of its mean
	for seed := range uint64(300) {
		f.SetSeed(seed)
		var sum, squares [2]float64
		for step := range int64(samples) {
			for axis, tilt := range fitter.Fit(f.at(step))[1:] {
				sum[axis], squares[axis] = sum[axis]+tilt, squares[axis]+tilt*tilt
			}
		}
		for axis := range sum {
			products = append(products, (sum[axis]*sum[axis]-squares[axis])/(samples*(samples-1))/screentest.OrderVariances[1])
		}
	}
	// Far apart, a tilt's covariance, averaged over both axes, is R²/16 of the Laplacian of D.
	theory := 0.0
	for apart := 1.0; apart < samples; apart++ {
		laplacian := 25.0 / 9 * screentest.Kolmogorov(1) * math.Pow(apart*1000/samples, -1.0/3)
		theory += 2 * (samples - apart) / (samples * (samples - 1)) * laplacian / 64 / screentest.OrderVariances[1]
	}
	screentest.Agrees(t, "the share that stays", products, theory, 0.003)
	screentest.Near(t, "its theory", theory, 0.1, 0.05)
}
