package fft

import "github.com/slmrun/slmrun/internal/compute/kernels"

// Gains is a real frequency response, laid out for its user.
type Gains []float32

// layOut puts gain(lane's frequency, element's frequency) at the element's
// position in each strip. Frequencies are folded into 0…n/2.
func layOut(n int, position func(v int) int, gain func(u, v int) float64) Gains {
	gains := kernels.Floats(n * n)
	for first := 0; first < n; first += lanes {
		for v := range n {
			out := gains[first*n+position(v)*lanes:][:lanes]
			for lane := range out {
				u := first + lane
				out[lane] = float32(gain(min(u, n-u), min(v, n-v)))
			}
		}
	}
	return gains
}

// ConvolverGains lays out a response that is even in both frequencies and
// symmetric between them, given for 0 ≤ u, v ≤ n/2.
func ConvolverGains(n int, gain func(u, v int) float64) Gains {
	return layOut(n, func(v int) int { return v }, func(u, v int) float64 { return gain(u, v) / float64(n*n) })
}

// Convolver filters a long array piece by piece, by overlap-save. It takes two
// n×n squares at a time, as the real and imaginary parts of one transform. It
// is not for concurrent use.
type Convolver struct {
	line
	margin               int
	rows                 kernels.Targets
	first, second, spare []float32
}

// NewConvolver prepares for kernels that reach margin samples, a multiple of
// 16, each way. Rows of the output are stride apart.
func NewConvolver(n, margin, stride int) *Convolver {
	return &Convolver{
		line: newLine(n), margin: margin, rows: rowsApart(n-2*margin, stride),
		first: kernels.Floats(2 * n * n), second: kernels.Floats(2 * n * n),
		spare: kernels.Floats(n * element),
	}
}

// Convolve writes k rows of 2k samples, k = n − 2·margin. src has those with
// the margin all round: n rows of 2k + 2·margin.
func (c *Convolver) Convolve(dst, src []float32, gains Gains) {
	n, kept := c.n, c.n-2*c.margin
	for s := range n / lanes {
		c.transformRuns(c.strip(c.first, s), src[s*lanes:], src[kept+s*lanes:], n+kept)
	}
	for s := range n / lanes {
		c.transformAcross(c.spare, c.first, s)
		kernels.Scale(c.spare, gains[s*lanes*n:])
		// Exchanging the real and imaginary parts inverts the transform.
		c.transformRuns(c.strip(c.second, s), c.spare[lanes:], c.spare, element)
	}
	for x := 0; x < kept; x += lanes {
		c.transformAcross(c.spare, c.second, (c.margin+x)/lanes)
		kernels.Scatter(dst[x:], c.rows, c.spare[c.margin*element+lanes:], element)
		kernels.Scatter(dst[kept+x:], c.rows, c.spare[c.margin*element:], element)
	}
}
