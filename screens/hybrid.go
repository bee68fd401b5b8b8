package screens

import (
	"gonum.org/v1/gonum/mat"

	"github.com/slmrun/slmrun/internal/compute/fft"
	"github.com/slmrun/slmrun/internal/compute/kernels"
	"github.com/slmrun/slmrun/internal/compute/parallel"
	"github.com/slmrun/slmrun/internal/physics/disc"
	"github.com/slmrun/slmrun/internal/physics/spectral"
	"github.com/slmrun/slmrun/internal/physics/split"
	"github.com/slmrun/slmrun/internal/physics/zernike"
)

// rowsPerTask is a multiple of 16, so that each task starts on a block of the
// field and on a coarse sample.
const rowsPerTask = 32

// hybrid draws the split screen. Each band lies on a periodic grid that is
// wider than the screen by as much as the band's correlation reaches.
type hybrid struct {
	aperture   Aperture
	covariance *mat.SymDense
	modes      *randomModes
	amplitudes []*split.Amplitudes
	bands      []*pairedField

	x          []float32
	polynomial zernike.Quintic
	// The finest band has scratch for each worker, and every other for its whole grid.
	fine, coarse []bandScratch
	coarseSum    split.Grid
	dst          []float32
	index        int64
	drawTask     func(worker, task int)
}

type bandScratch struct {
	buffer    []float32
	upsampler *split.Upsampler
}

func newBandScratch(field *pairedField, rows int) bandScratch {
	return bandScratch{field.NewRows(rows), split.NewUpsampler((field.kept + 3) / 4 * 4)}
}

func newHybrid(density spectral.Density, aperture Aperture, modes int) *hybrid {
	d, size := aperture.Pixels, aperture.Bounds().Size()
	plan := split.New(density, d, modes)
	h := &hybrid{aperture: aperture, covariance: zernike.Covariance(plan.Low, float64(d)/2, plan.Modes), x: zernike.Coordinates(d)}
	h.modes, h.drawTask = newRandomModes(zernike.Components(h.covariance), plan.Modes), h.drawRows
	for band, kept := 0, max(size.X, size.Y); band < plan.Bands; band, kept = band+1, split.Coarser(kept) {
		n := fft.Size(kept + 2*split.Reach)
		amplitudes := plan.Amplitudes(plan.Band(band), n)
		h.amplitudes = append(h.amplitudes, amplitudes)
		h.bands = append(h.bands, newPairedField(n, kept, amplitudes, bandsStream+band))
	}
	for range parallel.Workers() {
		h.fine = append(h.fine, newBandScratch(h.bands[0], rowsPerTask))
	}
	for _, field := range h.bands[1:] {
		h.coarse = append(h.coarse, newBandScratch(field, field.kept))
	}
	return h
}

func (h *hybrid) draw(dst []float32, seed uint64, index int64) {
	h.dst, h.index = dst, index
	for band := len(h.bands) - 1; band >= 0; band-- {
		h.bands[band].draw(seed, index)
		if band > 0 {
			h.coarseSum = h.sumRows(h.coarse[band-1], band, 0, h.bands[band].kept)
		}
	}
	h.polynomial.SetModes(h.modes.draw(keyOf(seed, index, modesStream), nil), 1)
	parallel.ForWorker((h.aperture.Bounds().Dy()+rowsPerTask-1)/rowsPerTask, h.drawTask)
}

// sumRows returns some rows of a band plus the coarser bands, which are in h.coarseSum.
func (h *hybrid) sumRows(scratch bandScratch, band, first, count int) split.Grid {
	rows := h.bands[band].rows(scratch.buffer, h.index, first, count)
	if band+1 < len(h.bands) {
		scratch.upsampler.Add(rows, band, h.coarseSum, 0, first/4)
	}
	return rows
}

func (h *hybrid) drawRows(worker, task int) {
	bounds, d, first := h.aperture.Bounds(), h.aperture.Pixels, task*rowsPerTask
	fine := h.sumRows(h.fine[worker], 0, first, min(rowsPerTask, bounds.Dy()-first))
	for i := range fine.Rows {
		y := bounds.Min.Y + first + i
		row, from, _ := disc.Clip(h.dst, d, bounds, y)
		var along [6]float32
		h.polynomial.Along(&along, disc.Coordinate(d, y))
		kernels.QuinticPlus(row, h.x[from:], &along, fine.Row(from-bounds.Min.X, i))
	}
}

func (h *hybrid) expectedStructure(dx, dy int) float64 {
	return split.Structure(h.amplitudes, dx, dy) + zernike.Structure(h.covariance, h.aperture.Pixels, dx, dy)
}
