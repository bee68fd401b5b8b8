package taylor

import (
	"math"

	"github.com/slmrun/slmrun/internal/compute/kernels"
)

// A boiling layer fades from one independent sheet to the next, with a cosine
// and a sine for weights, so that its statistics never change. Each layer's
// fades start at a random time, which makes the ensemble stationary.

// boilingTimeInFades is where BoilingCorrelation is 1/e.
const boilingTimeInFades = 0.9386677132131624

// BoilingCorrelation returns the correlation of a layer with itself a lag later,
// moving with its wind. In units of one fade, s, it is
// (1 − s/2)·cos(πs/2) + sin(πs/2)/π up to s = 2. With Config.BoilingScale, each
// size of eddy follows this curve with its own boiling time.
func BoilingCorrelation(lag, boilingTime float64) float64 {
	if boilingTime == 0 {
		return 1
	}
	s := math.Abs(lag) / boilingTime * boilingTimeInFades
	if s >= 2 {
		return 0
	}
	sin, cos := math.Sincos(math.Pi * s / 2)
	return (1-s/2)*cos + sin/math.Pi
}

// fading is one of the two sheets of a fade, with its own key and weight.
type fading struct {
	placement
	// slot is 0 for an even sheet and 1 for an odd one, so that each keeps its tiles.
	slot int
}

// fadeAt returns the sheet on its way out, and the next. With a boiling time of 0
// the first never goes.
func fadeAt(at placement, timeStep, boilingTime float64) (pair [2]fading) {
	fades := 0.0
	if boilingTime > 0 {
		fades = float64(at.step)*timeStep/boilingTime*boilingTimeInFades + uniform(at.key, fadeStream)
	}
	whole := math.Floor(fades)
	sin, cos := math.Sincos(math.Pi / 2 * (fades - whole))
	leaving := uint64(int64(math.Mod(whole, 1<<62)))
	return [2]fading{at.sheet(leaving, cos), at.sheet(leaving+1, sin)}
}

func (p placement) sheet(number uint64, weight float64) fading {
	p.key, p.weight = kernels.Mix(kernels.Mix(p.key, sheetStream), number), p.weight*weight
	return fading{p, int(number % 2)}
}
