package analyze

import (
	"math/cmplx"

	"github.com/slmrun/slmrun/internal/pairing"
)

// move finds one of the pointing that lasts, and is well beyond the jitter. Under a flow it must be
// sudden. It returns about the first image after it, or −1, and the greatest distance in λ/D.
func (p *pairs) move() (first int, farthest float64) {
	const block, leastMove = 8, 0.5 // images; λ/D
	var images []int
	for i, f := range p.Images {
		if f.State == pairing.Kept && f.Told {
			images = append(images, i)
		}
	}
	at := func(i int) complex128 { return complex128(p.Images[i].Pointing) }
	var steps []float64
	for k := 1; k < len(images); k++ {
		steps = append(steps, cmplx.Abs(at(images[k])-at(images[k-1])))
	}
	limit := max(leastMove, 2*float64(median(steps)))
	var start complex128
	first = -1
	for k := 0; k+block <= len(images); k += block {
		var columns, rows []float64
		for _, i := range images[k : k+block] {
			columns, rows = append(columns, real(at(i))), append(rows, imag(at(i)))
		}
		here := complex(float64(median(columns)), float64(median(rows)))
		if k == 0 {
			start = here
		}
		if farthest = max(farthest, cmplx.Abs(here-start)); farthest > limit && first < 0 {
			first = images[k]
		}
		if p.Flowing && first < 0 {
			start = here
		}
	}
	return first, farthest
}
