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

// rowsPerTask is a multiple of 4, so that each task starts on a coarse sample.
const rowsPerTask = 64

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
	upsamplers [][]*split.Upsampler // by band and worker
	dst        []float32
	half       int // which of each band's two fields is in use
	drawTask   func(worker, task int)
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
		upsamplers := make([]*split.Upsampler, parallel.Workers())
		for worker := range upsamplers {
			upsamplers[worker] = split.NewUpsampler((kept + 3) / 4 * 4)
		}
		h.upsamplers = append(h.upsamplers, upsamplers)
	}
	return h
}

func (h *hybrid) draw(dst []float32, seed uint64, index int64) {
	h.dst, h.half = dst, int(index&1)
	for band := len(h.bands) - 1; band >= 0; band-- {
		h.bands[band].take(seed, index)
		if band > 0 {
			h.addCoarser(0, band, 0, h.bands[band].kept)
		}
	}
	h.polynomial.SetModes(h.modes.draw(keyOf(seed, index, modesStream), nil), 1)
	parallel.ForWorker((h.aperture.Bounds().Dy()+rowsPerTask-1)/rowsPerTask, h.drawTask)
}

// addCoarser adds the coarser bands to some rows of a band, and returns those.
func (h *hybrid) addCoarser(worker, band, first, rows int) split.Grid {
	fine := h.bands[band].grid(h.half)
	fine.Samples, fine.Rows = fine.Row(0, first), rows
	if band+1 < len(h.bands) {
		h.upsamplers[band][worker].Add(fine, band, h.bands[band+1].grid(h.half), 0, first/4)
	}
	return fine
}

func (h *hybrid) drawRows(worker, task int) {
	bounds, d, first := h.aperture.Bounds(), h.aperture.Pixels, task*rowsPerTask
	fine := h.addCoarser(worker, 0, first, min(rowsPerTask, bounds.Dy()-first))
	for i := range fine.Rows {
		y := bounds.Min.Y + first + i
		row, from, _ := disc.Clip(h.dst, d, bounds, y)
		h.polynomial.Row(row, h.x[from:], disc.Coordinate(d, y))
		kernels.AddScaled(row, fine.Row(from-bounds.Min.X, i), 1)
	}
}

func (h *hybrid) expectedStructure(dx, dy int) float64 {
	return split.Structure(h.amplitudes, dx, dy) + zernike.Structure(h.covariance, h.aperture.Pixels, dx, dy)
}
