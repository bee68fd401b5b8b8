package wavefront

import (
	"math"

	"github.com/slmrun/slmrun/internal/physics/disc"
	"gonum.org/v1/gonum/mat"
	"gonum.org/v1/gonum/spatial/r2"
)

// evenBeyond is the radius, in the aperture's, of a beam whose rim has 97 % of the
// centre's intensity. A wider one cannot be told from even light.
const evenBeyond = 8

// Beam returns the centre and the 1/e² radius of the nearest Gaussian beam. The radius
// is +Inf for even light.
func (f *Fit) Beam() (centre r2.Vec, radius float64) {
	const side = 24
	var terms, values []float64
	for row := range side {
		from, to := disc.Chord(side, row)
		for column := from; column < to; column++ {
			x, y := disc.Coordinate(side, column), disc.Coordinate(side, row)
			a := f.incident(x, y) // as a weight it makes this a fit of the amplitude itself
			terms, values = append(terms, a, a*x, a*y, a*(x*x+y*y)), append(values, a*math.Log(a))
		}
	}
	var c mat.VecDense
	err := c.SolveVec(mat.NewDense(len(values), 4, terms), mat.NewVecDense(len(values), values))
	if err != nil || !(c.AtVec(3) < -1.0/(evenBeyond*evenBeyond)) {
		return r2.Vec{}, math.Inf(1)
	}
	return r2.Scale(-0.5/c.AtVec(3), r2.Vec{X: c.AtVec(1), Y: c.AtVec(2)}), math.Sqrt(-1 / c.AtVec(3))
}

// incident returns the amplitude that falls on the panel. Field has that of the first
// order once it is corrected, which is dimmer where the correction makes the carrier finer.
func (f *Fit) incident(x, y float64) float64 {
	const step = 1e-4
	phase := sumModes(f.Field.Phase, x, y)
	// A slope of π rad over a radius moves the light by λ/D.
	shiftX, shiftY := (sumModes(f.Field.Phase, x+step, y)-phase)/(step*math.Pi), (sumModes(f.Field.Phase, x, y+step)-phase)/(step*math.Pi)
	return f.Field.Amplitude(x, y) * math.Exp((f.slope[0]*shiftX+f.slope[1]*shiftY)/(2*slopeSpan))
}
