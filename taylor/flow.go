package taylor

import (
	"github.com/slmrun/slmrun/internal/compute/kernels"
	"github.com/slmrun/slmrun/internal/compute/parallel"
	"github.com/slmrun/slmrun/internal/physics/disc"
	"github.com/slmrun/slmrun/internal/physics/zernike"
	"github.com/slmrun/slmrun/screens"
)

// Flow is a sequence of screens. MoveTo chooses the step that Row and Phase give.
// Row may be called from several goroutines at once, and nothing else may. Once
// under way, a flow allocates nothing.
type Flow struct {
	config    Config
	frozen    *frozen
	generator *screens.Generator
	fitter    *zernike.Fitter
	// screen is the whole step, before the gain, where rows cannot be made one by one.
	screen []float32

	gain    float64
	step    int64
	current bool // whether nothing has changed since step was sought

	dst      []float32
	sample   func(dst []float32, x, y int)
	fillTask func(worker, task int)
	// These are Row and frozen.row, bound once.
	row, frozenRow func(dst []float32, x, y int)
}

// New checks the configuration and designs its filters.
func New(c Config) (*Flow, error) {
	if err := c.check(); err != nil {
		return nil, err
	}
	f := &Flow{config: c, gain: 1}
	f.fillTask, f.row = f.fillRows, f.Row
	var err error
	if c.RemoveModes > 0 {
		if f.fitter, err = zernike.NewFitter(c.Screens.Aperture.Pixels, c.RemoveModes); err != nil {
			return nil, err
		}
	}
	if c.Independent {
		f.generator, err = screens.NewGenerator(c.Screens)
	} else {
		f.frozen, err = newFrozen(&f.config)
		f.frozenRow = f.frozen.row
	}
	if err != nil {
		return nil, err
	}
	if size := c.Screens.Aperture.Bounds().Size(); c.Independent || c.RemoveModes > 0 {
		f.screen = kernels.Floats(size.X * size.Y)
	}
	return f, nil
}

// SetSeed makes this the flow of another seed, from the next MoveTo on. That is
// much quicker than making a new one.
func (f *Flow) SetSeed(seed uint64) { f.config.Seed, f.current = seed, false }

// SetWinds gives each layer a new wind, from the next MoveTo on. A layer reaches
// the given step from where it was at the step before, so it does not jump.
// Changes that were set for that step or later are forgotten. Independent
// screens have no wind, and ignore it.
func (f *Flow) SetWinds(step int64, winds []Wind) error {
	if f.frozen == nil {
		return nil
	}
	f.current = false
	return f.frozen.setWinds(step, winds)
}

// SetGain multiplies the phase. The same screens at r0′ in place of r0 have the
// gain (r0/r0′)^(α/2).
func (f *Flow) SetGain(gain float64) {
	changed := gain != f.gain
	f.gain = gain
	if changed && f.current && f.screen == nil {
		f.frozen.seek(f.step, gain)
	}
}

// MoveTo goes to a step.
func (f *Flow) MoveTo(step int64) {
	if f.current && step == f.step {
		return
	}
	f.step, f.current = step, true
	switch {
	case f.screen == nil:
		f.frozen.seek(step, f.gain)
	case f.generator != nil:
		f.generator.Screen(f.screen, f.config.Seed, step)
	default:
		f.frozen.seek(step, 1)
		f.fill(f.screen, f.frozenRow)
	}
	if f.fitter != nil {
		f.fitter.Remove(f.screen)
	}
}

// Row fills dst with the phase in rad of row y, from column x on. Both count
// from the corner of the aperture's Bounds. Outside the circle it means nothing.
func (f *Flow) Row(dst []float32, x, y int) {
	if f.screen == nil {
		f.frozen.row(dst, x, y)
		return
	}
	kernels.Scaled(dst, f.screen[y*f.config.Screens.Aperture.Bounds().Dx()+x:], float32(f.gain))
}

// Phase fills dst, row by row, with the aperture's Bounds, zero outside the
// circle. The phase is unwrapped, and its piston is steady but not
// physical: one pixel's phase changes more slowly in time than it would in air.
func (f *Flow) Phase(dst []float32) { f.fill(dst, f.row) }

const rowsPerTask = 32

func (f *Flow) fill(dst []float32, sample func(dst []float32, x, y int)) {
	size := f.config.Screens.Aperture.Bounds().Size()
	f.dst, f.sample = dst[:size.X*size.Y], sample
	parallel.ForWorker((size.Y+rowsPerTask-1)/rowsPerTask, f.fillTask)
}

func (f *Flow) fillRows(_, task int) {
	d, bounds := f.config.Screens.Aperture.Pixels, f.config.Screens.Aperture.Bounds()
	for y := task * rowsPerTask; y < min((task+1)*rowsPerTask, bounds.Dy()); y++ {
		row, from, _ := disc.Clip(f.dst, d, bounds, bounds.Min.Y+y)
		f.sample(row, from-bounds.Min.X, y)
	}
}

// ExpectedStructure returns the mean, over seeds and over all pairs of the
// circle's pixels dx and dy apart, of the squared difference in phase at a
// whole-pixel shift and a gain of 1. It follows from the flow's own filters and
// waves with no sampling, and is known for the hybrid method with no modes removed.
func (f *Flow) ExpectedStructure(dx, dy int) (rad2 float64, known bool) {
	switch {
	case f.fitter != nil:
		return 0, false
	case f.generator != nil:
		return f.generator.ExpectedStructure(dx, dy)
	}
	return f.frozen.expectedStructure(dx, dy), true
}
