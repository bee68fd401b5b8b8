package crosstalk

import (
	"image"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/slmrun/slmrun/internal/sensor"
)

func TestProbeUndoesThePixels(t *testing.T) {
	// Gaussian spots of peak 1, integrated over each pixel exactly. The brightest
	// pixel of the narrow one has 0.968.
	for sigma, mostNoise := range map[float64]float64{2: 1.2, 12: 0.25} {
		centre, img := r2.Vec{X: 60.3, Y: 58.9}, sensor.NewPatch(image.Rect(2, 1, 120, 120))
		overPixel := func(offset float64) float64 {
			scale := sigma * math.Sqrt2
			return scale * math.SqrtPi / 2 * (math.Erf((offset+0.5)/scale) - math.Erf((offset-0.5)/scale))
		}
		for i := range img.Pix {
			at := r2.Sub(position(img, i), centre)
			img.Pix[i] = float32(overPixel(at.X) * overPixel(at.Y))
		}
		found, halfWidth := Centre(img, r2.Vec{X: 61, Y: 58})
		probe := NewProbe(found, halfWidth, false)
		if got, _ := probe.Read(img); r2.Norm(r2.Sub(found, centre)) > 0.02 || math.Abs(got-1) > 0.002 || probe.NoiseGain() > mostNoise {
			t.Errorf("σ = %g px: the peak reads %.4f at %v, with %.2f of a pixel's noise", sigma, got, found, probe.NoiseGain())
		}
	}
}

// Two standard errors must cover the true mean in 95 % of runs. Over 400 runs that
// share is good to 1.1 %, and estimating the correlation from the run costs a few more.
func TestErrorsCoverTheTruth(t *testing.T) {
	const runs, screens, truth, unit = 400, 400, 0.3, 70
	for _, memory := range []float64{0, 0.7} {
		random, covered := rand.New(rand.NewPCG(1, 2)), 0.0
		for range runs {
			readings, state := []Reading{{Flat: true, Power: unit, Overlap: 1}}, random.NormFloat64()
			for screen := range int64(screens) {
				state = memory*state + math.Sqrt(1-memory*memory)*random.NormFloat64()
				exposure := Reading{Screen: screen, Power: unit * (truth + 0.05*state)}
				readings = append(readings, exposure, exposure) // which count as one screen
			}
			result, err := Measure(readings, 1, 1, memory > 0)
			if err != nil {
				t.Fatal(err)
			}
			if math.Abs(result.Measured[0][0]-truth) < 2*result.Error[0][0] {
				covered++
			}
		}
		if share := covered / runs; share < 0.9 || share > 0.99 {
			t.Errorf("with a correlation of %g, two errors cover %.3f", memory, share)
		}
	}
}

func TestErrorHoldsTheNoiseOfASingleFlat(t *testing.T) {
	readings := []Reading{{Flat: true, Power: 20, Noise: 1, Overlap: 1}, {Screen: 0, Power: 10}, {Screen: 1, Power: 10}}
	if result, err := Measure(readings, 1, 1, false); err != nil || math.Abs(result.Error[0][0]-0.5/20) > 1e-12 {
		t.Errorf("%+v, %v", result, err)
	}
}
