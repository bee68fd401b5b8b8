package wrap

import (
	"errors"
	"math"
	"slices"
	"sync/atomic"

	"github.com/slmrun/slmrun/internal/compute/kernels"
	"github.com/slmrun/slmrun/internal/compute/parallel"
)

// Source gives the turbulence, a row at a time, to several goroutines at once.
type Source interface {
	// Row fills dst with the phase in rad of row y, from column x on. Both count
	// from the corner of the aperture, or under full coverage of the region.
	Row(dst []float32, x, y int)
}

// rowsPerTask is small enough to share a frame evenly, and large enough that
// neighbouring rows, which a source reads twice, are still in a core's cache.
const rowsPerTask = 32

// Hologram renders frames. The static terms are summed once, when it is made.
// It is not for concurrent use.
type Hologram struct {
	config Config
	quiet  *Frame      // the region without turbulence
	static [][]float32 // turns, for each row of the region
	rows   [][]float32 // scratch for each worker

	dst        *Frame
	source     Source
	renderTask func(worker, task int)
}

// NewHologram checks the configuration and sums its static terms.
func NewHologram(c Config) (*Hologram, error) {
	if err := c.complete(); err != nil {
		return nil, err
	}
	width, height := c.Region.Dx(), c.Region.Dy()
	h := &Hologram{config: c, quiet: NewFrame(width, height, c.LUT.bits), static: make([][]float32, height)}
	h.renderTask = h.renderRows
	for range parallel.Workers() {
		h.rows = append(h.rows, kernels.Floats(width))
	}
	zeros := kernels.Zeros(width)
	var kept []float32
	if c.hasStatic() {
		kept = kernels.Floats(width * height)
	}
	var broken atomic.Bool
	parallel.ForWorker(height, func(worker, row int) {
		turns := h.rows[worker]
		h.static[row] = zeros
		if kept != nil {
			turns = kept[row*width:][:width]
			h.static[row] = turns
		}
		c.staticRow(turns, c.Region.Min.Y+row)
		if math.IsNaN(kernels.Dot(turns, turns)) {
			broken.Store(true)
		}
		c.LUT.wrap(h.quiet.run(0, width, row), zeros, turns, 0)
	})
	if broken.Load() {
		return nil, errors.New("the carrier, added phase or flatness map has a value that is not a finite number")
	}
	h.config.Added, h.config.Flatness = nil, nil
	return h, nil
}

// Render writes the hologram's region of dst, with the turbulence or, if that
// is nil, without. It uses every core and allocates nothing. It panics unless
// dst has the configured size and the LUT's depth.
func (h *Hologram) Render(dst *Frame, turbulence Source) {
	if c := &h.config; dst.Width != c.Width || dst.Height != c.Height || dst.Bits != c.LUT.bits {
		panic("wrap: the frame does not match the hologram")
	}
	h.dst, h.source = dst, turbulence
	parallel.ForWorker((len(h.static)+rowsPerTask-1)/rowsPerTask, h.renderTask)
}

func (h *Hologram) renderRows(worker, task int) {
	c := &h.config
	left, right, screen := c.Region.Min.X, c.Region.Max.X, c.Aperture
	if c.FullCoverage {
		screen = c.Region
	}
	scale := float32(float64(c.Sign) / (2 * math.Pi))
	for row := task * rowsPerTask; row < min((task+1)*rowsPerTask, len(h.static)); row++ {
		y := c.Region.Min.Y + row
		from, to := c.covered(y)
		if h.source == nil || from == to {
			copy(h.dst.run(left, right, y), h.quiet.run(0, right-left, row))
			continue
		}
		// A covered run is symmetric, so it starts at the same column when flipped.
		phase := h.rows[worker][:to-from]
		h.source.Row(phase, from-screen.Min.X, mirror(y-screen.Min.Y, screen.Dy(), c.FlipY))
		if c.FlipX {
			slices.Reverse(phase)
		}
		copy(h.dst.run(left, from, y), h.quiet.run(0, from-left, row))
		c.LUT.wrap(h.dst.run(from, to, y), phase, h.static[row][from-left:], scale)
		copy(h.dst.run(to, right, y), h.quiet.run(to-left, right-left, row))
	}
}
