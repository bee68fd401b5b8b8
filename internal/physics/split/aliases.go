package split

import (
	"math"

	"github.com/slmrun/slmrun/internal/compute/parallel"
	"github.com/slmrun/slmrun/internal/physics/spectral"
)

const aliasSteps = 32

// aliases is the power beyond Nyquist that point samples fold back, Σ Φ(|κ + 2πk|)
// over k ≠ 0. It is smooth, so it is kept on a coarse grid over 0…π with a border.
type aliases [aliasSteps + 4][aliasSteps + 4]float64

// Near images are summed and far ones integrated, with a smooth hand-over.
const farthestImage = 48

func nearShare(kappa float64) float64 { return math.Erfc((kappa-26)/6) / 2 }

func newAliases(density spectral.Density) *aliases {
	far := spectral.Density(func(kappa float64) float64 { return density(kappa) * (1 - nearShare(kappa)) })
	white := far.VarianceAbove(math.Pi) / (4 * math.Pi * math.Pi)
	a := &aliases{}
	parallel.For(len(a), func(i int) {
		for j := range i + 1 {
			a[i][j] = white + nearImages(density, math.Pi*float64(i-1)/aliasSteps, math.Pi*float64(j-1)/aliasSteps)
			a[j][i] = a[i][j]
		}
	})
	return a
}

func nearImages(density spectral.Density, u, v float64) (sum float64) {
	const most = farthestImage / 6
	for k := -most; k <= most; k++ {
		for l := -most; l <= most; l++ {
			kappa := math.Hypot(u+2*math.Pi*float64(k), v+2*math.Pi*float64(l))
			if kappa < farthestImage && (k != 0 || l != 0) {
				sum += density(kappa) * nearShare(kappa)
			}
		}
	}
	return sum
}

func (a *aliases) at(u, v float64) (sum float64) {
	i, across := math.Modf(u * aliasSteps / math.Pi)
	j, down := math.Modf(v * aliasSteps / math.Pi)
	weights := CatmullRom(down)
	for s, weight := range CatmullRom(across) {
		for t := range weights {
			sum += weight * weights[t] * a[int(i)+s][int(j)+t]
		}
	}
	return max(sum, 0)
}

// CatmullRom returns the weights of four samples that interpolate a fraction t
// of the way from the second to the third.
func CatmullRom(t float64) [4]float64 {
	s := 1 - t
	return [4]float64{-t * s * s / 2, s * (1 + t - 1.5*t*t), t * (1 + s - 1.5*s*s), -s * t * t / 2}
}
