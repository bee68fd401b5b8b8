package wavefront

import (
	"math"
	"math/cmplx"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/slmrun/slmrun/internal/physics/disc"
	"github.com/slmrun/slmrun/internal/sensor"
)

// photograph sums the far field directly, at 3×3 Gauss points of each pixel. The camera's axes
// are along its rows and columns, but need not be equally long.
func photograph(v View, d int, field func(x, y int) complex128) *sensor.Patch {
	img := sensor.NewPatch(v.Window())
	rows, weights := make([]complex128, d), [3]float64{5.0 / 18, 8.0 / 18, 5.0 / 18}
	place := func(third int) float64 { return float64(third/3) + math.Sqrt(0.15)*float64(third%3-1) }
	for column := 3 * img.Rect.Min.X; column < 3*img.Rect.Max.X; column++ {
		step := cmplx.Rect(1, -2*math.Pi*(place(column)-v.Map.Origin.X)/v.Map.Along.X/float64(d))
		for y := range d {
			rows[y] = 0
			for x := d - 1; x >= 0; x-- {
				rows[y] = rows[y]*step + field(x, y)
			}
		}
		for row := 3 * img.Rect.Min.Y; row < 3*img.Rect.Max.Y; row++ {
			step := cmplx.Rect(1, -2*math.Pi*(place(row)-v.Map.Origin.Y)/v.Map.Down.Y/float64(d))
			var sum complex128
			for y := d - 1; y >= 0; y-- {
				sum = sum*step + rows[y]
			}
			img.Pix[img.Index(column/3, row/3)] += float32(weights[column%3] * weights[row%3] * real(sum*cmplx.Conj(sum)))
		}
	}
	return img
}

// A tilted panel makes the axes unequal.
var view = View{sensor.Map{Origin: r2.Vec{X: 100.3, Y: 99.6}, Along: r2.Vec{X: 2.4}, Down: r2.Vec{Y: -2.1}}, 12}

// lit returns the field of a Gaussian beam with a phase, on a circle of d pixels.
func lit(d int, centre r2.Vec, radius float64, phase func(i int, x, y float64) float64) func(x, y int) complex128 {
	field := make([]complex128, d*d)
	for y := range d {
		from, to := disc.Chord(d, y)
		for x := from; x < to; x++ {
			p := r2.Vec{X: disc.Coordinate(d, x), Y: disc.Coordinate(d, y)}
			field[y*d+x] = cmplx.Rect(math.Exp(-r2.Norm2(r2.Sub(p, centre))/(radius*radius)), phase(y*d+x, p.X, p.Y))
		}
	}
	return func(x, y int) complex128 { return field[y*d+x] }
}

func TestStrehlOfDefocus(t *testing.T) {
	// A phase of a·r² on even light leaves sinc²(a/2) on the axis.
	for _, a := range []float64{0, 1, 3} {
		img := photograph(view, 90, lit(90, r2.Vec{}, math.Inf(1), func(_ int, x, y float64) float64 { return a * (x*x + y*y) }))
		want := math.Pow(math.Sin(a/2+1e-9)/(a/2+1e-9), 2)
		if got, err := Strehl(img, view, &Field{}); err != nil || math.Abs(got/want-1) > 0.01 {
			t.Errorf("a = %g: %.4f, want %.4f (%v)", a, got, want, err)
		}
	}
}

func TestAFitFindsAstigmatismComaAndTheBeam(t *testing.T) {
	const d = 70
	centre, fit := r2.Vec{X: 0.2, Y: -0.1}, NewFit(view)
	for number := range 6 {
		pattern := Pattern{Number: number}
		added := pattern.Draw(d)
		img := photograph(view, d, lit(d, centre, 1.1, func(i int, x, y float64) float64 {
			return float64(added[i]) + 1.5*math.Sqrt(6)*(x*x-y*y) - 0.6*math.Sqrt(8)*(3*(x*x+y*y)-2)*y
		}))
		if err := fit.Add(pattern, img, 0); err != nil {
			t.Fatal(err)
		}
	}
	if err := fit.Solve(t.Context()); err != nil {
		t.Fatal(err)
	}
	at, radius := fit.Beam()
	fit.Field.Phase[5] -= 1.5
	fit.Field.Phase[6] += 0.6
	if miss := fit.Field.Aberration(); miss > 0.05 || r2.Norm(r2.Sub(at, centre)) > 0.01 || math.Abs(radius-1.1) > 0.02 || fit.Misfit > 0.005 {
		t.Errorf("off by %.3f rad rms, with the beam at %.3f and %.3f wide, and a misfit of %.4f", miss, at, radius, fit.Misfit)
	}
}

func TestTheGradientIsThatOfTheMisfit(t *testing.T) {
	fit, random := NewFit(view), rand.New(rand.NewPCG(1, 1))
	img := photograph(view, 40, lit(40, r2.Vec{}, 1, func(_ int, x, y float64) float64 { return 4 * x * y }))
	img.Saturated[img.Index(104, 100)] = true
	if err := fit.Add(Pattern{}, img, 0); err != nil {
		t.Fatal(err)
	}
	x, gradient, scratch := make([]float64, 18), make([]float64, 18), make([]float64, 18)
	split := func(x []float64) unknowns { return unknowns{Field{x[:10], x[10:16]}, x[16:]} }
	for i := range x {
		x[i] = 0.2 * random.NormFloat64()
	}
	fit.model.misfit(fit.exposures, split(x), split(gradient))
	for i, at := range x {
		const h = 2e-3
		x[i] = at + h
		above := fit.model.misfit(fit.exposures, split(x), split(scratch))
		x[i] = at - h
		below := fit.model.misfit(fit.exposures, split(x), split(scratch))
		x[i] = at
		if want := (above - below) / (2 * h); math.Abs(gradient[i]-want) > 5e-4 {
			t.Errorf("unknown %d: %.5f, want %.5f", i, gradient[i], want)
		}
	}
}
