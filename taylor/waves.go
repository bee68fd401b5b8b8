package taylor

import (
	"math"
	"math/cmplx"

	"gonum.org/v1/gonum/mat"

	"github.com/slmrun/slmrun/internal/compute/kernels"
	"github.com/slmrun/slmrun/internal/physics/spectral"
	"github.com/slmrun/slmrun/internal/physics/split"
	"github.com/slmrun/slmrun/internal/physics/zernike"
)

const (
	waveCount = 4096
	// The waves span these, as multiples of the edge of the Zernike part.
	lowestWave, highestWave = 5e-11, 2.3
	goldenAngle             = 2 * math.Pi * (2 - math.Phi)
)

// waves draws the Zernike part as generator 1 does: by plane waves, even in log κ
// and in angle. Moving the aperture only turns each wave's phase, so the modes can
// be had anywhere. All sheets share the waves; each has its own phases and heading.
// The spectrum in time is a set of lines, which a long filter can learn.
type waves struct {
	// kx and ky are in 2⁻⁶⁴ turn a tick, so that phases wrap exactly at any distance.
	kx, ky [waveCount]int64
	// projections holds, for each mode, the amplitude that each wave gives it.
	projections [][]float32
	// tilt is the deviation of a2 and a3 from the power below the lowest wave.
	tilt float64

	angles   [waveCount]uint32
	sin, cos []float32
}

func newWaves(plan *split.Plan, radius float64) *waves {
	w := &waves{sin: kernels.Floats(waveCount), cos: kernels.Floats(waveCount)}
	w.tilt = radius / 2 * math.Sqrt(spectral.Density(plan.Low).SlopeBelow(lowestWave*plan.Edge))
	for range plan.Modes {
		w.projections = append(w.projections, kernels.Floats(waveCount))
	}
	logStep := math.Log(highestWave/lowestWave) / waveCount
	for i := range waveCount {
		kappa, theta := lowestWave*plan.Edge*math.Exp((float64(i)+0.5)*logStep), goldenAngle*float64(i)
		k := cmplx.Rect(math.Ldexp(kappa/(2*math.Pi), 64-tickBits), theta)
		w.kx[i], w.ky[i] = int64(real(k)), int64(imag(k))
		amplitude := kappa * math.Sqrt(4*math.Pi*plan.Low(kappa)*logStep)
		for j := 1; j < plan.Modes; j++ {
			// Re(iⁿ·exp(iψ)) is −sin ψ, −cos ψ, sin ψ, cos ψ for n = 1, 2, 3, 4.
			n, m := zernike.Indices(j + 1)
			sign := float64((n-1)&2 - 1)
			w.projections[j][i] = kernels.Flush(sign * amplitude * zernike.Transform(n, kappa*radius) * zernike.Angular(m, theta))
		}
	}
	return w
}

// waveDraw is what is random in one sheet's Zernike part.
type waveDraw struct {
	*waves
	key     uint64
	drawn   bool
	phases  [waveCount]uint32
	heading float64
	tilt    complex128 // standard normal in both parts
}

func (w *waves) newDraw() modeDraw { return &waveDraw{waves: w} }

func (d *waveDraw) draw(key uint64) {
	d.key, d.drawn = key, true
	for i := range d.phases {
		d.phases[i] = uint32(kernels.Mix(key, uint64(i)))
	}
	d.heading = 2 * math.Pi * uniform(key, waveCount)
	d.tilt = normalPair(key, waveCount+1)
}

func (d *waveDraw) add(coefficients []float64, key uint64, offset complex128, weight float64) {
	if !d.drawn || d.key != key {
		d.draw(key)
	}
	w := d.waves
	offset *= cmplx.Rect(1, -d.heading)
	x, y := ticks(real(offset)), ticks(imag(offset))
	for i := range w.angles {
		w.angles[i] = d.phases[i] - uint32((w.kx[i]*x+w.ky[i]*y)>>32)
	}
	kernels.SinCos(w.sin, w.cos, w.angles[:])
	for j := 1; j < len(w.projections); j++ {
		n, m := zernike.Indices(j + 1)
		parts := w.cos
		if n%2 == 1 {
			parts = w.sin
		}
		a := weight * kernels.Dot(w.projections[j], parts)
		// Turning the waves to their heading mixes a cosine mode with its sine.
		sin, cos := math.Sincos(float64(m) * d.heading)
		coefficients[j] += a * cos
		if m != 0 {
			coefficients[partner(j, n, m)] += a * sin
		}
	}
	coefficients[1] += weight * w.tilt * real(d.tilt)
	coefficients[2] += weight * w.tilt * imag(d.tilt)
}

// partner returns the index of the mode that has the opposite m.
func partner(j, n, m int) int {
	if nextN, nextM := zernike.Indices(j + 2); nextN == n && nextM == -m {
		return j + 1
	}
	return j - 1
}

func (w *waves) modeCovariance() *mat.SymDense {
	covariance := mat.NewSymDense(len(w.projections), nil)
	for j, a := range w.projections {
		for k, b := range w.projections[:j+1] {
			if (zernike.Order(j+1)+zernike.Order(k+1))%2 == 0 {
				covariance.SetSym(j, k, kernels.Dot(a, b)/2)
			}
		}
	}
	return addTilt(covariance, w.tilt)
}
