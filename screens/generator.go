package screens

import (
	"github.com/slmrun/slmrun/internal/compute/kernels"
	"github.com/slmrun/slmrun/internal/physics/disc"
)

// Generator draws independent screens. It uses every core, owns its scratch
// space, and is not for concurrent use.
type Generator struct {
	aperture Aperture
	hybrid   *hybrid
	// The paper's methods have either or both of these, and fill the whole square.
	fourier *fourier
	modal   *modal
	square  []float32
}

// NewGenerator checks the configuration and designs its filters.
func NewGenerator(c Config) (*Generator, error) {
	if err := c.Check(); err != nil {
		return nil, err
	}
	c = c.withDefaults()
	g, d := &Generator{aperture: c.Aperture}, c.Aperture.Pixels
	density := densityOf(c.Spectrum).InUnitsOf(c.Aperture.Pitch())
	if c.Method == Hybrid {
		g.hybrid = newHybrid(density, c.Aperture, c.Modes)
		return g, nil
	}
	g.square = kernels.Floats(d * d)
	if c.Method != Zernike {
		g.fourier = newFourier(density, d, c.Subharmonics)
	}
	if c.Method == Fourier {
		return g, nil
	}
	var err error
	g.modal, err = newModal(density, d, c.Modes, c.Method)
	return g, err
}

// The parts of a screen draw from keys of their own.
const (
	modesStream = iota
	subharmonicsStream
	bandsStream
)

// Screen fills dst, row by row, with the aperture's Bounds, zero outside the
// circle. The phase is unwrapped and its piston is unspecified. It depends on
// the seed and index alone. Screens 2k and 2k+1 come from one transform, so
// drawing them in turn is fastest.
func (g *Generator) Screen(dst []float32, seed uint64, index int64) {
	bounds, d := g.aperture.Bounds(), g.aperture.Pixels
	dst = dst[:bounds.Dx()*bounds.Dy()]
	if g.hybrid != nil {
		g.hybrid.draw(dst, seed, index)
		return
	}
	if g.fourier != nil {
		g.fourier.draw(g.square, seed, index)
	} else {
		clear(g.square)
	}
	if g.modal != nil {
		g.modal.draw(g.square, keyOf(seed, index, modesStream))
	}
	for y := bounds.Min.Y; y < bounds.Max.Y; y++ {
		row, from, to := disc.Clip(dst, d, bounds, y)
		copy(row, g.square[y*d:][from:to])
	}
}

func keyOf(seed uint64, index int64, stream int) uint64 {
	return kernels.Mix(kernels.Mix(seed, uint64(index)), uint64(stream))
}

// ExpectedStructure returns the mean, over all pairs of the circle's pixels dx
// and dy apart, of the squared difference in phase, as it follows from the
// generator's own filters and covariances with no sampling. It is known for
// Hybrid alone.
func (g *Generator) ExpectedStructure(dx, dy int) (rad2 float64, known bool) {
	if g.hybrid == nil {
		return 0, false
	}
	return g.hybrid.expectedStructure(dx, dy), true
}
