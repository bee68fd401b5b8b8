// Package fft does square two-dimensional Fourier transforms in float32 on
// vector kernels. gonum's are float64 and scalar, ten times too slow to make
// frames with, and FFTW's licence and Windows build rule it out.
package fft

import "github.com/slmrun/slmrun/internal/compute/kernels"

// Plan transforms n×n arrays whose real and imaginary parts are separate
// row-major planes. It owns its scratch space, so it is not for concurrent use.
type Plan struct {
	line
	rows          kernels.Targets
	square, spare []float32
}

// NewPlan prepares for a size that Size has returned.
func NewPlan(n int) *Plan {
	return &Plan{line: newLine(n), rows: rowsApart(n, n), square: kernels.Floats(2 * n * n), spare: kernels.Floats(n * element)}
}

// Forward replaces f by F[v][u] = Σ f[y][x]·exp(−2πi(ux + vy)/n).
func (p *Plan) Forward(re, im []float32) {
	n := p.n
	for s := range n / lanes {
		strip := p.strip(p.square, s)
		for x := 0; x < n; x += lanes {
			kernels.Transpose(strip, p.reversed, x, re[s*lanes*n+x:], n)
			kernels.Transpose(strip[lanes:], p.reversed, x, im[s*lanes*n+x:], n)
		}
		p.transform(strip)
	}
	for s := range n / lanes {
		p.transformAcross(p.spare, p.square, s)
		kernels.Scatter(re[s*lanes:], p.rows, p.spare, element)
		kernels.Scatter(im[s*lanes:], p.rows, p.spare[lanes:], element)
	}
}

// Inverse is Forward with the opposite sign. The two in turn multiply by n².
func (p *Plan) Inverse(re, im []float32) { p.Forward(im, re) }
