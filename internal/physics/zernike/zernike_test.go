package zernike

import (
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/slmrun/slmrun/internal/physics/disc"
)

func TestNollsTable(t *testing.T) {
	const x, y = 0.3, -0.5
	r2 := x*x + y*y
	for noll, want := range map[int]float64{
		1: 1, 2: 2 * x, 3: 2 * y, 4: math.Sqrt(3) * (2*r2 - 1),
		5: math.Sqrt(6) * 2 * x * y, 6: math.Sqrt(6) * (x*x - y*y),
		7: math.Sqrt(8) * (3*r2 - 2) * y, 8: math.Sqrt(8) * (3*r2 - 2) * x,
		9: math.Sqrt(8) * (3*x*x - y*y) * y, 11: math.Sqrt(5) * (6*r2*r2 - 6*r2 + 1),
		12: math.Sqrt(10) * (4*r2 - 3) * (x*x - y*y), 22: math.Sqrt(7) * (20*r2*r2*r2 - 30*r2*r2 + 12*r2 - 1),
	} {
		if got := At(noll, x, y); math.Abs(got-want) > 1e-14 {
			t.Errorf("Z%d = %g, want %g", noll, got, want)
		}
	}
}

func TestHighOrdersAreOrthonormal(t *testing.T) {
	for _, c := range [][4]int{{62, 62, 0, 1}, {62, 60, 0, 0}, {61, 61, 17, 1}, {61, 19, 17, 0}} {
		product := func(r float64) float64 {
			return 2 * float64(c[0]+1) * r * radial(c[0], c[2], r) * radial(c[1], c[2], r)
		}
		if got := quad.Fixed(product, 0, 1, 80, nil, 0); math.Abs(got-float64(c[3])) > 1e-11 {
			t.Errorf("orders %d and %d at m = %d: product %g", c[0], c[1], c[2], got)
		}
	}
}

func randomModes(count int) (coefficients []float64, sum func(d, x, y int) float64) {
	random := rand.New(rand.NewPCG(1, 2))
	for range count {
		coefficients = append(coefficients, random.NormFloat64()/math.Sqrt(float64(count)))
	}
	return coefficients, func(d, x, y int) (total float64) {
		for j, a := range coefficients {
			total += a * At(j+1, disc.Coordinate(d, x), disc.Coordinate(d, y))
		}
		return total
	}
}

func TestFastSumsMatchTheDefinition(t *testing.T) {
	const d = 37
	for _, count := range []int{1, 2, 21, 500, 2000} {
		coefficients, sum := randomModes(count)
		screen, row := make([]float32, d*d), make([]float32, d)
		NewBasis(d, count).Add(screen, coefficients)
		for y := 0; y < d; y += 3 {
			from, to := disc.Chord(d, y)
			copy(row, screen[y*d:])
			if count <= QuinticModes {
				var q Quintic
				q.SetModes(coefficients, 1)
				q.Row(row, Coordinates(d), disc.Coordinate(d, y))
			}
			for x := from; x < to; x++ {
				if want := sum(d, x, y); max(math.Abs(float64(screen[y*d+x])-want), math.Abs(float64(row[x])-want)) > 1e-4 {
					t.Fatalf("%d modes at %d, %d: %g and %g, want %g", count, x, y, screen[y*d+x], row[x], want)
				}
			}
		}
	}
}

func TestFitRecoversAndRemoves(t *testing.T) {
	for _, c := range [][2]int{{16, 21}, {31, 40}, {128, 500}} {
		d, count := c[0], c[1]
		fitter, err := NewFitter(d, count)
		if err != nil {
			t.Fatal(err)
		}
		coefficients, _ := randomModes(count)
		screen := make([]float32, d*d)
		fitter.Add(screen, coefficients)
		for j, got := range fitter.Fit(screen) {
			if math.Abs(got-coefficients[j]) > 1e-4 {
				t.Fatalf("%d px: mode %d of %d is %g, want %g", d, j+1, count, got, coefficients[j])
			}
		}
		fitter.Remove(screen)
		for _, left := range screen {
			if math.Abs(float64(left)) > 1e-4 {
				t.Fatalf("%d px, %d modes: %g is left", d, count, left)
			}
		}
	}
}
