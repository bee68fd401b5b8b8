package zernike

import (
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/slmrun/slmrun/internal/compute/kernels"
	"github.com/slmrun/slmrun/internal/compute/parallel"
	"github.com/slmrun/slmrun/internal/physics/disc"
)

// Basis sums modes of any order over a disc of pixels, and correlates a screen
// with them. It is not for concurrent use.
//
// The modes of order n are a rotation of the n+1 orthonormal polynomials
//
//	B_nk(x, y) = G_nk(y)·c^k·P_k(x/c),  c = √(1−y²),  k = 0…n,
//
// with P Legendre's and G Gegenbauer's (Koornwinder, 1975). A row therefore
// costs one stable recurrence step a pixel for each order, not for each mode.
type Basis struct {
	d, modes, order int
	x               []float32
	rotations       []*mat.Dense // for each order, modes by k
	steps           [][]float64  // for each k, G_kk and then its recurrence

	weights []float64   // of the B_nk, at Count(n−1)+k
	shares  [][]float64 // the weights found in each task's rows
	scratch []chord

	screen          []float32
	adding, probing func(worker, task int)
}

// chord is one worker's view of a row.
type chord struct {
	heights  []float64   // G_nk(y)·c^k
	legendre [][]float32 // P_k(x/c)
	from, to int
}

// tasks is fixed, so that sums do not depend on the number of cores.
const tasks = 32

// NewBasis prepares modes 1…modes on a disc d pixels across.
func NewBasis(d, modes int) *Basis {
	b := &Basis{d: d, modes: modes, order: Order(modes), x: Coordinates(d)}
	size := Count(b.order)
	b.weights = make([]float64, size)
	for k := range b.order + 1 {
		b.steps = append(b.steps, gegenbauerSteps(k, b.order-k))
	}
	for n := range b.order + 1 {
		b.rotations = append(b.rotations, b.rotation(n))
	}
	for range tasks {
		b.shares = append(b.shares, make([]float64, size))
	}
	for range parallel.Workers() {
		c := chord{heights: make([]float64, size)}
		for range b.order + 2 {
			c.legendre = append(c.legendre, kernels.Floats(d))
		}
		for i := range d {
			c.legendre[0][i] = 1
		}
		b.scratch = append(b.scratch, c)
	}
	b.adding, b.probing = b.addRows, b.probeRows
	return b
}

// gegenbauerSteps returns G_kk, and the a_l of y·g_l = a_(l+1)·g_(l+1) + a_l·g_(l−1).
func gegenbauerSteps(k, count int) []float64 {
	lambda := float64(k + 1)
	steps := []float64{math.Sqrt(math.SqrtPi * (lambda - 0.5) * math.Gamma(lambda+1) / math.Gamma(lambda+0.5))}
	for l := 1.0; l <= float64(count); l++ {
		steps = append(steps, math.Sqrt(l*(l+2*lambda-1)/((l+lambda)*(l+lambda-1)))/2)
	}
	return steps
}

func (b *Basis) heights(dst []float64, y, c float64) {
	power := 1.0
	for k, steps := range b.steps {
		before, g := 0.0, steps[0]*power
		dst[Count(k-1)+k] = g
		for l := 1; l < len(steps); l++ {
			before, g = g, (y*g-steps[l-1]*before)/steps[l]
			dst[Count(k+l-1)+k] = g
		}
		power *= c
	}
}

// rotation reads the modes of one order off the rim, where each is a single harmonic.
func (b *Basis) rotation(n int) *mat.Dense {
	rotation, rim, points := mat.NewDense(n+1, n+1, nil), make([]float64, Count(b.order)), 2*n+1
	for i := range points {
		theta := 2 * math.Pi * float64(i) / float64(points)
		b.heights(rim, math.Sin(theta), math.Cos(theta))
		for row := range n + 1 {
			_, m := Indices(Count(n-1) + row + 1)
			weight := Angular(m, theta) / (float64(points) * math.Sqrt(float64(n+1)))
			for k := range n + 1 {
				rotation.Set(row, k, rotation.At(row, k)+weight*rim[Count(n-1)+k])
			}
		}
	}
	return rotation
}

// chord evaluates the basis along row y.
func (b *Basis) chord(worker, y int) *chord {
	c, height := &b.scratch[worker], disc.Coordinate(b.d, y)
	c.from, c.to = disc.Chord(b.d, y)
	half, p := math.Sqrt(1-height*height), c.legendre
	b.heights(c.heights, height, half)
	for k := range b.order {
		n := float64(k)
		step := [2]float32{float32((2*n + 1) / (n + 1) / half), float32(n / (n + 1))}
		kernels.Recur(p[k+1][:c.to-c.from], b.x[c.from:], p[k], p[max(k-1, 0)], &step)
	}
	return c
}

// Add adds the modes, with the given coefficients, to the disc of a d×d screen.
func (b *Basis) Add(screen []float32, coefficients []float64) {
	clear(b.weights)
	for j, a := range coefficients {
		first, mixture := b.mixture(j)
		for k, share := range mixture {
			b.weights[first+k] += a * share
		}
	}
	b.screen = screen
	parallel.ForWorker(tasks, b.adding)
}

// mixture returns mode j+1 as weights of the B_nk, and the index of the first.
func (b *Basis) mixture(j int) (first int, weights []float64) {
	n := Order(j + 1)
	return Count(n - 1), b.rotations[n].RawRowView(j - Count(n-1))
}

func (b *Basis) addRows(worker, task int) {
	for y := task; y < b.d; y += tasks {
		c := b.chord(worker, y)
		for k := range b.order + 1 {
			weight := 0.0
			for n := k; n <= b.order; n++ {
				weight += b.weights[Count(n-1)+k] * c.heights[Count(n-1)+k]
			}
			kernels.AddScaled(b.screen[y*b.d:][c.from:c.to], c.legendre[k], float32(weight))
		}
	}
}

// correlate sets dst to the sum over the disc of the screen times each mode.
func (b *Basis) correlate(dst []float64, screen []float32) {
	b.screen = screen
	parallel.ForWorker(tasks, b.probing)
	clear(b.weights)
	for _, share := range b.shares {
		for i, weight := range share {
			b.weights[i] += weight
		}
	}
	b.toModes(dst, b.weights)
}

func (b *Basis) toModes(dst, weights []float64) {
	for j := range dst {
		first, mixture := b.mixture(j)
		dst[j] = 0
		for k, share := range mixture {
			dst[j] += share * weights[first+k]
		}
	}
}

func (b *Basis) probeRows(worker, task int) {
	share := b.shares[task]
	clear(share)
	for y := task; y < b.d; y += tasks {
		c := b.chord(worker, y)
		for k := range b.order + 1 {
			sum := kernels.Dot(b.screen[y*b.d:][c.from:c.to], c.legendre[k])
			for n := k; n <= b.order; n++ {
				share[Count(n-1)+k] += sum * c.heights[Count(n-1)+k]
			}
		}
	}
}
