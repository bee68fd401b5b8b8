package zernike

import (
	"fmt"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/slmrun/slmrun/internal/compute/kernels"
)

// MostFitted returns how many modes a disc of d pixels can tell apart: those
// up to the radial order d/3.
func MostFitted(d int) int { return Count(d / 3) }

// Fitter finds the modes in a screen by least squares over the disc's pixels,
// on which they are not quite orthogonal. It is not for concurrent use.
type Fitter struct {
	*Basis
	inverse            mat.Dense // of the modes' Gram matrix
	sums, coefficients []float64
}

// NewFitter prepares modes 1…modes on a disc d pixels across.
func NewFitter(d, modes int) (*Fitter, error) {
	if modes > MostFitted(d) {
		return nil, fmt.Errorf("an aperture of %d px resolves %d Zernike modes, not %d", d, MostFitted(d), modes)
	}
	f := &Fitter{Basis: NewBasis(d, modes), sums: make([]float64, modes), coefficients: make([]float64, modes)}
	var factors mat.Cholesky
	var inverse mat.SymDense
	if !factors.Factorize(f.gram()) || factors.InverseTo(&inverse) != nil {
		return nil, fmt.Errorf("an aperture of %d px cannot tell %d Zernike modes apart", d, modes)
	}
	f.inverse.CloneFrom(&inverse)
	return f, nil
}

// Fit returns the coefficients of a d×d screen, which the next call overwrites.
func (f *Fitter) Fit(screen []float32) []float64 {
	f.correlate(f.sums, screen)
	for j := range f.sums {
		f.coefficients[j] = floats.Dot(f.inverse.RawRowView(j), f.sums)
	}
	return f.coefficients
}

// Remove takes the modes out of a d×d screen.
func (f *Fitter) Remove(screen []float32) {
	floats.Scale(-1, f.Fit(screen))
	f.Add(screen, f.coefficients)
}

// gram returns the sum over the disc of each product of two modes.
func (b *Basis) gram() *mat.SymDense {
	half := mat.NewDense(Count(b.order), b.modes, nil)
	for i, products := range b.products() {
		b.toModes(half.RawRowView(i), products)
	}
	gram, column, row := mat.NewSymDense(b.modes, nil), make([]float64, Count(b.order)), make([]float64, b.modes)
	for j := range b.modes {
		b.toModes(row[:j+1], mat.Col(column, j, half))
		// High modes can hide between the pixels of the rim. A ridge at the size of
		// float32's rounding keeps those from taking the fit over.
		row[j] += 2e-7 * float64(b.d*b.d)
		for k := range j + 1 {
			gram.SetSym(j, k, row[k])
		}
	}
	return gram
}

// products returns the sum over the disc of each product of two B_nk. Only
// those of like parity in both x and y have one.
func (b *Basis) products() [][]float64 {
	products := make([][]float64, Count(b.order))
	for i := range products {
		products[i] = make([]float64, len(products))
	}
	for y := range (b.d + 1) / 2 {
		c, mirrored := b.chord(0, y), float64(min(b.d-2*y, 2))
		for k := range b.order + 1 {
			for l := k % 2; l <= b.order; l += 2 {
				along := mirrored * kernels.Dot(c.legendre[k][:c.to-c.from], c.legendre[l])
				for n := k; n <= b.order; n++ {
					i := Count(n-1) + k
					for other := l + (n-k)%2; other <= b.order; other += 2 {
						products[i][Count(other-1)+l] += along * c.heights[i] * c.heights[Count(other-1)+l]
					}
				}
			}
		}
	}
	return products
}
