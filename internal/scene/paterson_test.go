package scene

import (
	"math"
	"math/cmplx"
	"os"
	"testing"

	"gonum.org/v1/gonum/stat"
)

// patersonShare is the mean share of LG(l=1) that Kolmogorov turbulence moves by
// step in angular momentum (Paterson 2005): the ring's power 8r³·exp(−2r²), times
// the Fourier coefficient of the coherence exp(−3.44 (chord/r0)^(5/3)) round it.
func patersonShare(step int, w0OverR0 float64) (share float64) {
	const n, reach = 400, 4.0
	for i := range n * n {
		r, angle := reach*(float64(i/n)+0.5)/n, math.Pi*(float64(i%n)+0.5)/n
		coherence := math.Exp(-3.44 * math.Pow(2*r*math.Sin(angle/2)*w0OverR0, 5.0/3))
		share += 8 * r * r * r * math.Exp(-2*r*r) * coherence * math.Cos(float64(step)*angle) * reach / (n * n)
	}
	return share
}

// chargeShares splits a square field into the charges from 1 to 3, summed over
// the radial index. It interpolates on rings one pixel apart.
func chargeShares(field []complex128) (shares [3]float64) {
	const angles = 64
	d := int(math.Sqrt(float64(len(field))))
	axis, total := float64(d-1)/2, 0.0
	for r := 0.5; r < axis; r++ {
		var amplitudes [3]complex128
		for k := range angles {
			turn := cmplx.Rect(1, 2*math.Pi*float64(k)/angles)
			column, s := math.Modf(axis + r*real(turn))
			row, t := math.Modf(axis + r*imag(turn))
			at := field[int(row)*d+int(column):]
			u := (at[0]*complex(1-s, 0)+at[1]*complex(s, 0))*complex(1-t, 0) + (at[d]*complex(1-s, 0)+at[d+1]*complex(s, 0))*complex(t, 0)
			total += r * angles * real(u*cmplx.Conj(u))
			for i := range amplitudes {
				u *= cmplx.Conj(turn)
				amplitudes[i] += u
			}
		}
		for i, a := range amplitudes {
			shares[i] += r * real(a*cmplx.Conj(a))
		}
	}
	for i := range shares {
		shares[i] /= total
	}
	return shares
}

func TestAngularMomentumSpreadsAsPatersonSays(t *testing.T) {
	screens, strengths := int64(150), map[string]float64{"turbulence.r0=80mm": 0.5}
	if os.Getenv("SLMRUN_LONG") != "" {
		screens, strengths["turbulence.r0=40mm"] = 3000, 1
	}
	for strength, w0OverR0 := range strengths {
		sc := beamScene(t, "", "flow.mode=independent flow.speed=0 transmit.modes=LG(l=1) transmit.waist=40mm carrier.period_px=4 "+strength)
		var series [3][]float64
		for frame := range screens {
			for step, share := range chargeShares(firstOrder(t, sc, 0, frame)) {
				series[step] = append(series[step], share)
			}
		}
		for step, shares := range series {
			mean, deviation := stat.MeanStdDev(shares, nil)
			want, standardError := patersonShare(step, w0OverR0), deviation/math.Sqrt(float64(screens))
			t.Logf("w0/r0 = %g, Δl = %d: %.4f ± %.4f, Paterson %.4f", w0OverR0, step, mean, standardError, want)
			if math.Abs(mean-want) > 3*standardError {
				t.Error("that is over three standard errors")
			}
		}
	}
}
