package optics

// PropagateMasked is Propagate for planes that change the amplitude too. A plane's
// mask is nil, or a factor on the field at each pixel of the Window, row by row.
// It acts together with the plane's screen.
func (p *Propagator) PropagateMasked(dst []complex64, screens []Screen, masks [][]complex64) {
	p.send(dst, screens, masks)
}

func (g *grid) mask(factors []complex64) {
	for y := range g.side {
		re, im := g.re[y*g.n:], g.im[y*g.n:]
		for x, t := range factors[y*g.side:][:g.side] {
			re[x], im[x] = flush(re[x]*real(t)-im[x]*imag(t)), flush(re[x]*imag(t)+im[x]*real(t))
		}
	}
}
