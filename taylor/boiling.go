package taylor

import "math"

// A boiling layer fades from one independent sheet to the next, with a cosine
// and a sine for weights, so that its statistics never change. Each layer's
// fades start at a random time, which makes the ensemble stationary.

// boilingTimeInFades is where BoilingCorrelation is 1/e.
const boilingTimeInFades = 0.9386677132131624

// BoilingCorrelation returns the correlation of a layer with itself a lag later,
// moving with its wind, at every scale. In units of one fade, s, it is
// (1 − s/2)·cos(πs/2) + sin(πs/2)/π up to s = 2.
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

// fade returns the number of the sheet on its way out after so many fades, and
// the weights of it and of the next.
func fade(fades float64) (leaving uint64, weights [2]float64) {
	whole := math.Floor(fades)
	sin, cos := math.Sincos(math.Pi / 2 * (fades - whole))
	return uint64(int64(math.Mod(whole, 1<<62))), [2]float64{cos, sin}
}
