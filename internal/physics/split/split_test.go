package split

import (
	"math"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/slmrun/slmrun/internal/physics/spectral"
	"github.com/slmrun/slmrun/internal/physics/zernike"
)

var kolmogorov = spectral.Density(func(kappa float64) float64 { return math.Pow(kappa, -11.0/3) })

func TestTheModesHoldTheZernikePart(t *testing.T) {
	const d = 100
	plan := New(kolmogorov, d, zernike.QuinticModes)
	left := spectral.Density(plan.Low).DiscVariance(d/2) - mat.Trace(zernike.Covariance(plan.Low, d/2, plan.Modes))
	if share := left / kolmogorov.DiscVariance(d/2); math.Abs(share) > 2e-6 {
		t.Errorf("21 modes leave %.2g of the variance", share)
	}
}

func TestTheOctavesShareOutAllThePower(t *testing.T) {
	plan := New(kolmogorov, 1080, zernike.QuinticModes)
	bands, _ := plan.LowBands()
	for band := range plan.Bands {
		bands = append(bands, plan.Band(band))
	}
	for kappa := 1e-9; kappa < 10; kappa *= 1.3 {
		sum := 0.0
		for _, band := range bands {
			for _, octave := range band.Octaves() {
				if octave.Reaches(kappa) {
					sum += octave.Share(kappa)
				}
			}
		}
		if math.Abs(sum-1) > 1e-7 {
			t.Fatalf("the shares at κ = %g add up to %g", kappa, sum)
		}
	}
}
