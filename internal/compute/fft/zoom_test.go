package fft

import (
	"image"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"
)

func TestZoomMatchesTheDirectSum(t *testing.T) {
	random, in := rand.New(rand.NewPCG(1, 2)), image.Pt(37, 21)
	re, im := make([]float32, in.X*in.Y), make([]float32, in.X*in.Y)
	for i := range re {
		re[i], im[i] = float32(random.NormFloat64()), float32(random.NormFloat64())
	}
	for _, hand := range []float64{1, -1} {
		l := Lattice{image.Pt(19, 50), [2]float64{-0.3, 0.11}, [2]float64{0.011, 0.004}, [2]float64{-0.004 * hand, 0.011 * hand}}
		got := make([]float32, l.Size.X*l.Size.Y)
		NewZoom(in, l).Power(got, re, im)
		for p, power := range got {
			i, j := float64(p%l.Size.X), float64(p/l.Size.X)
			u, v := l.First[0]+i*l.Along[0]+j*l.Down[0], l.First[1]+i*l.Along[1]+j*l.Down[1]
			var sum complex128
			for k := range re {
				sum += complex(float64(re[k]), float64(im[k])) * cmplx.Rect(1, -2*math.Pi*(u*float64(k%in.X)+v*float64(k/in.X)))
			}
			// The amplitudes are about 40, and float32 keeps six digits of that.
			if want := cmplx.Abs(sum); !(math.Abs(math.Sqrt(float64(power))-want) < 2e-4) {
				t.Fatalf("hand %g, column %g, row %g: amplitude %g, want %g", hand, i, j, math.Sqrt(float64(power)), want)
			}
		}
	}
}
