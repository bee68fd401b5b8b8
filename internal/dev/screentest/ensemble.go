package screentest

import (
	"fmt"
	"slices"
	"testing"

	"github.com/slmrun/slmrun/internal/physics/disc"
	"github.com/slmrun/slmrun/internal/physics/zernike"
)

// Kolmogorov theory at D = r0: the variance of one mode of each radial order,
// the covariance of tilt and coma, and the variance left after J modes.
var (
	OrderVariances = [...]float64{1: 0.448879, 0.023218, 0.006191, 0.002454, 0.001190}
	TiltComa       = -0.014164
	Residuals      = map[int]float64{1: 1.03242, 3: 0.13466, 6: 0.06501, 10: 0.04024, 21: 0.02083}
)

// CheckStructure holds count screens of d px to a structure function of the lag
// in pixels, within 0.3 % beyond sampling error.
func CheckStructure(t *testing.T, d, count int, draw func(dst []float32, i int), theory func(pixels float64) float64) {
	t.Helper()
	screen, lags := make([]float32, d*d), Lags(d)
	samples := make([][]float64, len(lags))
	for i := range count {
		draw(screen, i)
		for k, lag := range lags {
			samples[k] = append(samples[k], Structure(screen, d, lag))
		}
	}
	for k, lag := range lags {
		Agrees(t, fmt.Sprint("D at ", lag), samples[k], theory(Length(lag)), 0.003)
	}
}

// CheckKolmogorov holds count screens of d px, with D = r0, to Kolmogorov's
// structure function, Zernike statistics and residuals.
func CheckKolmogorov(t *testing.T, d, count int, draw func(dst []float32, i int)) {
	t.Helper()
	fitters := map[int]*zernike.Fitter{}
	for modes := range Residuals {
		var err error
		if fitters[modes], err = zernike.NewFitter(d, modes); err != nil {
			t.Fatal(err)
		}
	}
	squares, residuals := make([][]float64, 21), map[int][]float64{}
	var tiltComa []float64
	CheckStructure(t, d, count, func(screen []float32, i int) {
		draw(screen, i)
		for modes, fitter := range fitters {
			left := slices.Clone(screen)
			fitter.Remove(left)
			residuals[modes] = append(residuals[modes], meanSquare(left, d))
		}
		a := fitters[21].Fit(screen)
		for j, value := range a {
			squares[j] = append(squares[j], value*value)
		}
		tiltComa = append(tiltComa, a[1]*a[7])
	}, func(pixels float64) float64 { return Kolmogorov(pixels / float64(d)) })
	for j := 1; j < len(squares); j++ {
		Agrees(t, fmt.Sprint("variance of mode ", j+1), squares[j], OrderVariances[zernike.Order(j+1)], 0.003)
	}
	Agrees(t, "⟨a2 a8⟩", tiltComa, TiltComa, 0.003)
	for j, theory := range Residuals {
		Agrees(t, fmt.Sprint("residual after mode ", j), residuals[j], theory, 0.003)
	}
}

func meanSquare(screen []float32, d int) float64 {
	sum, pixels := 0.0, 0
	for y := range d {
		from, to := disc.Chord(d, y)
		for _, phase := range screen[y*d:][from:to] {
			sum += float64(phase) * float64(phase)
		}
		pixels += to - from
	}
	return sum / float64(pixels)
}
