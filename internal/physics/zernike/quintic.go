package zernike

import (
	"math"

	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/stat/combin"

	"github.com/slmrun/slmrun/internal/compute/kernels"
	"github.com/slmrun/slmrun/internal/physics/disc"
)

// QuinticModes is the number of modes that a Quintic holds.
const QuinticModes = 21

// Quintic is the polynomial Σ q[k][l]·x^k·y^l of degree 5. It sums the low
// modes along a row with no stored images.
type Quintic [6][6]float64

var monomials = func() (all [QuinticModes]Quintic) {
	for j := range all {
		all[j] = expand(Indices(j + 1))
	}
	return all
}()

// expand multiplies out R_n^m(r)·cos mθ = Σ c_s·(x²+y²)^(half−s)·Re (x+iy)^m.
func expand(n, signed int) (q Quintic) {
	m, sine := max(signed, -signed), 0
	if signed < 0 {
		sine = 1
	}
	half, norm := (n-m)/2, math.Sqrt(float64(n+1))*Angular(m, 0)
	for s := 0; s <= half; s++ {
		c := (1 - s%2*2) * combin.Binomial(n-s, s) * combin.Binomial(n-2*s, half-s)
		for a := 0; a <= half-s; a++ {
			for b := sine; b <= m; b += 2 {
				term := c * combin.Binomial(half-s, a) * combin.Binomial(m, b) * (1 - b&2)
				q[2*(half-s-a)+m-b][2*a+b] += norm * float64(term)
			}
		}
	}
	return q
}

// SetModes makes q the sum of up to QuinticModes modes, times a gain.
func (q *Quintic) SetModes(coefficients []float64, gain float64) {
	*q = Quintic{}
	for j, a := range coefficients {
		for k := range q {
			for l := range 6 - k {
				q[k][l] += gain * a * monomials[j][k][l]
			}
		}
	}
}

// Row sets dst to the polynomial at each x, for one y.
func (q *Quintic) Row(dst, x []float32, y float64) {
	var along [6]float32
	q.Along(&along, y)
	kernels.Quintic(dst, x, &along)
}

// Along sets dst to the coefficients of the powers of x, for one y.
func (q *Quintic) Along(dst *[6]float32, y float64) {
	dst[0] = float32(((((q[0][5]*y+q[0][4])*y+q[0][3])*y+q[0][2])*y+q[0][1])*y + q[0][0])
	dst[1] = float32((((q[1][4]*y+q[1][3])*y+q[1][2])*y+q[1][1])*y + q[1][0])
	dst[2] = float32(((q[2][3]*y+q[2][2])*y+q[2][1])*y + q[2][0])
	dst[3] = float32((q[3][2]*y+q[3][1])*y + q[3][0])
	dst[4] = float32(q[4][1]*y + q[4][0])
	dst[5] = float32(q[5][0])
}

// Coordinates returns the centres of d pixels across the unit disc.
func Coordinates(d int) []float32 {
	x := kernels.Floats(d)
	for i := range x {
		x[i] = float32(disc.Coordinate(d, i))
	}
	return x
}

// Structure returns the mean squared difference, over all pairs of a disc's
// pixels dx and dy apart, of up to QuinticModes modes with a given covariance.
func Structure(covariance mat.Symmetric, d, dx, dy int) float64 {
	modes, x := covariance.SymmetricDim(), Coordinates(d)
	differences, other := make([][]float32, modes), kernels.Floats(d)
	for j := range differences {
		differences[j] = kernels.Floats(d)
	}
	sum, pairs := 0.0, 0
	for y := range d {
		from, to := disc.Pairs(d, y, dx, dy)
		if from == to {
			continue
		}
		pairs += to - from
		for j := range differences {
			row := differences[j][:to-from]
			monomials[j].Row(row, x[from:], disc.Coordinate(d, y))
			monomials[j].Row(other[:to-from], x[from+dx:], disc.Coordinate(d, y+dy))
			kernels.AddScaled(row, other, -1)
			sum += covariance.At(j, j) * kernels.Dot(row, row)
			for k := range j {
				if c := covariance.At(j, k); c != 0 {
					sum += 2 * c * kernels.Dot(row, differences[k])
				}
			}
		}
	}
	return sum / float64(pairs)
}
