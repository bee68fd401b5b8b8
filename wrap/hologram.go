package wrap

import (
	"bytes"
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

// rowsPerBatch is how many rows are read from the source before they are wrapped.
const rowsPerBatch = 16

// Hologram renders frames. The static terms are summed once, when it is made.
// It is not for concurrent use.
type Hologram struct {
	config Config
	rows   []staticRow               // of the region
	phases [][rowsPerBatch][]float32 // scratch for each worker

	dst        *Frame
	source     Source
	renderTask func(worker, task int)
}

// staticRow is what stays from frame to frame in one row of the region.
type staticRow struct {
	// turns holds the static phase of the columns that show turbulence.
	turns []float32
	// quiet is the row's grays without turbulence.
	quiet []byte
	// The columns from ≤ x < to of the region show turbulence.
	from, to int
	// repeated is whether quiet is that of the row before.
	repeated bool
}

// NewHologram checks the configuration and sums its static terms.
func NewHologram(c Config) (*Hologram, error) {
	if err := c.complete(); err != nil {
		return nil, err
	}
	width, height := c.Region.Dx(), c.Region.Dy()
	h := &Hologram{config: c, rows: make([]staticRow, height)}
	h.renderTask = h.renderRows
	h.phases = make([][rowsPerBatch][]float32, parallel.Workers())
	for worker := range h.phases {
		for i := range rowsPerBatch {
			h.phases[worker][i] = kernels.Floats(width)
		}
	}
	zeros, quiet := kernels.NoStatic, NewFrame(width, height, c.LUT.bits)
	if width > len(zeros) {
		zeros = kernels.Zeros(width)
	}
	covered := 0
	for row := range h.rows {
		from, to := c.covered(c.Region.Min.Y + row)
		h.rows[row] = staticRow{zeros[:to-from], quiet.run(0, width, row), from - c.Region.Min.X, to - c.Region.Min.X, false}
		covered += to - from
	}
	if c.hasStatic() {
		// Laid end to end, the rows are read as one stream.
		kept := kernels.Floats(covered)
		for row, r := range h.rows {
			h.rows[row].turns, kept = kept[:len(r.turns)], kept[len(r.turns):]
		}
	}
	var broken atomic.Bool
	parallel.ForWorker(height, func(worker, row int) {
		r, turns := &h.rows[row], h.phases[worker][0]
		c.sumStatic(turns, c.Region.Min.Y+row)
		if c.hasStatic() && r.from < r.to {
			copy(r.turns, turns[r.from:])
		}
		if math.IsNaN(kernels.Dot(turns, turns)) {
			broken.Store(true)
		}
		c.LUT.wrap(r.quiet, zeros[:width], turns, 0)
	})
	if broken.Load() {
		return nil, errors.New("the carrier, added phase or flatness map has a value that is not a finite number")
	}
	// Equal rows share their memory, which then stays in the cache.
	for row := 1; row < height; row++ {
		if bytes.Equal(h.rows[row].quiet, h.rows[row-1].quiet) {
			h.rows[row].quiet, h.rows[row].repeated = h.rows[row-1].quiet, true
		}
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
	parallel.ForWorker((len(h.rows)+rowsPerTask-1)/rowsPerTask, h.renderTask)
}

// renderRows takes the phases of several rows, and then wraps them. The source's
// rows and the LUT each fit the first-level cache, but not both at once.
func (h *Hologram) renderRows(worker, task int) {
	end := min((task+1)*rowsPerTask, len(h.rows))
	for first := task * rowsPerTask; first < end; first += rowsPerBatch {
		phases := h.phases[worker][:min(rowsPerBatch, end-first)]
		for i, phase := range phases {
			h.takePhase(phase, first+i)
		}
		for i, phase := range phases {
			h.wrapRow(phase, first+i)
		}
	}
}

func (h *Hologram) takePhase(phase []float32, row int) {
	c, r := &h.config, &h.rows[row]
	if h.source == nil || r.from == r.to {
		return
	}
	screen := c.Aperture
	if c.FullCoverage {
		screen = c.Region
	}
	// A covered run is symmetric, so it starts at the same column when flipped.
	phase = phase[:r.to-r.from]
	corner := c.Region.Min.Sub(screen.Min)
	h.source.Row(phase, corner.X+r.from, mirror(corner.Y+row, screen.Dy(), c.FlipY))
	if c.FlipX {
		slices.Reverse(phase)
	}
}

func (h *Hologram) wrapRow(phase []float32, row int) {
	c, r := &h.config, &h.rows[row]
	dst := h.dst.run(c.Region.Min.X, c.Region.Max.X, c.Region.Min.Y+row)
	if h.source == nil || r.from == r.to {
		copy(dst, r.quiet)
		return
	}
	from, to := pixelSize(c.LUT.bits)*r.from, pixelSize(c.LUT.bits)*r.to
	// The margins arrive in the cache while the rest is wrapped.
	kernels.Prefetch(dst[:from])
	kernels.Prefetch(dst[to:])
	if !r.repeated {
		kernels.Prefetch(r.quiet[:from])
		kernels.Prefetch(r.quiet[to:])
	}
	c.LUT.wrap(dst[from:to], phase[:r.to-r.from], r.turns, float32(c.Sign)*(1/(2*math.Pi)))
	copy(dst[:from], r.quiet)
	copy(dst[to:], r.quiet[to:])
}
