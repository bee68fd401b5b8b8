package taylor

import (
	"image"

	"github.com/slmrun/slmrun/internal/compute/fft"
	"github.com/slmrun/slmrun/internal/compute/kernels"
	"github.com/slmrun/slmrun/internal/compute/parallel"
	"github.com/slmrun/slmrun/internal/physics/split"
)

// eddies is the pattern of a layer in which each octave of the spectrum boils at
// its own rate. Octaves share no power, so each fades between sheets of its own,
// and their sum has the whole spectrum at every step.
type eddies struct {
	large []octave[modeDraw]
	small *mixture
}

type octave[Sheet any] struct {
	number      uint64 // tells its keys from the other octaves'
	boilingTime float64
	sheets      [2]Sheet
}

// fade returns the octave's two sheets. The second may have no weight.
func (o *octave[Sheet]) fade(at placement, timeStep float64) [2]fading {
	at.key = kernels.Mix(at.key, o.number)
	if BoilingCorrelation(timeStep, o.boilingTime) == 0 {
		// Nothing lasts from one step to the next, and one new sheet is cheaper than two.
		return [2]fading{at.sheet(2*uint64(at.step), 1)}
	}
	return fadeAt(at, timeStep, o.boilingTime)
}

func (f *frozen) designEddies(plan *split.Plan) (newPattern func() pattern) {
	c := f.config
	boilingTime := func(r split.Range) float64 {
		return c.BoilingTime * r.Lifetime(c.BoilingScale/c.Screens.Aperture.Pitch())
	}
	gains := map[split.Range]fft.Gains{}
	for band := range plan.Bands {
		for _, r := range plan.Band(band).Octaves() {
			gains[r] = f.designBand(plan, r)
		}
	}
	lowBands, slopeBelow := plan.LowBands()
	var low []split.Range
	for _, band := range lowBands {
		low = append(low, band.Octaves()...)
	}
	for i := range low {
		rest := 0.0
		if i == len(low)-1 {
			rest = slopeBelow
		}
		f.zernikeParts = append(f.zernikeParts, newLowBands(plan, low[i:i+1], rest, f.radius()))
	}
	return func() pattern {
		e, number := &eddies{small: newMixture(0, plan.Bands, f.view())}, uint64(0)
		for m := e.small; m != nil; m = m.coarser {
			for _, r := range plan.Band(m.band).Octaves() {
				newSheet := func() *field { return newField([]fft.Gains{gains[r]}, 0, m.size) }
				m.octaves = append(m.octaves, octave[*field]{number, boilingTime(r), [2]*field{newSheet(), newSheet()}})
				number++
			}
		}
		for i, part := range f.zernikeParts {
			e.large = append(e.large, octave[modeDraw]{number + uint64(i), boilingTime(low[i]), [2]modeDraw{part.newDraw(), part.newDraw()}})
		}
		return e
	}
}

func (e *eddies) seek(f *frozen, at placement) {
	for i := range e.large {
		o := &e.large[i]
		for _, s := range o.fade(at, f.config.TimeStep) {
			if s.weight != 0 {
				o.sheets[s.slot].add(f.coefficients, s.key, s.offset, s.weight)
			}
		}
	}
	x, y := e.small.mix(placement{key: at.key, step: at.step, weight: 1}, at.corner(), f.config.TimeStep)
	f.shifts = append(f.shifts, newShift(&e.small.grid, x, y, at))
}

// mixture is the sum, as far as it is in view, of the octaves on one band's grid
// and of all coarser ones. It is made anew at each step.
type mixture struct {
	band    int
	size    image.Point
	octaves []octave[*field]
	coarser *mixture
	grid    split.Grid

	terms      []term
	coarse     image.Point // where the grid's corner lies in the coarser one
	upsamplers []*split.Upsampler
	mixTask    func(worker, task int)
}

// term is a sheet, where the mixture's corner lies in it, and its weight.
type term struct {
	field  *field
	x, y   int
	weight float32
}

// newMixture leaves room to start the view on a sample of the coarser grid.
func newMixture(band, bands int, view image.Point) *mixture {
	m := &mixture{band: band, size: view.Add(image.Pt(6, 6)).Div(4).Mul(4)}
	m.grid = split.Grid{Samples: kernels.Floats(m.size.X*m.size.Y + kernels.ShiftSlack), Stride: m.size.X, Rows: m.size.Y}
	m.mixTask = m.mixRows
	if band+1 < bands {
		m.coarser = newMixture(band+1, bands, image.Pt(split.Coarser(m.size.X), split.Coarser(m.size.Y)))
		for range parallel.Workers() {
			m.upsamplers = append(m.upsamplers, split.NewUpsampler(m.size.X))
		}
	}
	return m
}

// mix fills the grid with the view from a sample on, and returns where that sample lies in it.
func (m *mixture) mix(at placement, first place, timeStep float64) (x, y int) {
	corner := place{first.x &^ 3, first.y &^ 3}
	if m.coarser != nil {
		m.coarse.X, m.coarse.Y = m.coarser.mix(at, place{corner.x / 4, corner.y / 4}, timeStep)
	}
	m.terms = m.terms[:0]
	for i := range m.octaves {
		o := &m.octaves[i]
		for _, s := range o.fade(at, timeStep) {
			if field := o.sheets[s.slot]; s.weight != 0 {
				field.view(s.key, corner, m.size)
				x, y := field.locate(corner)
				m.terms = append(m.terms, term{field, x, y, kernels.Flush(s.weight)})
			}
		}
	}
	parallel.ForWorker((m.size.Y+rowsPerTask-1)/rowsPerTask, m.mixTask)
	return int(first.x - corner.x), int(first.y - corner.y)
}

func (m *mixture) mixRows(worker, task int) {
	first := task * rowsPerTask
	rows := split.Grid{Samples: m.grid.Row(0, first), Stride: m.size.X, Rows: min(rowsPerTask, m.size.Y-first)}
	for y := range rows.Rows {
		row := rows.Row(0, y)[:m.size.X]
		clear(row)
		for _, t := range m.terms {
			kernels.AddScaled(row, t.field.grid.Row(t.x, t.y+first+y), t.weight)
		}
	}
	if m.coarser != nil {
		m.upsamplers[worker].Add(rows, m.band, m.coarser.grid, m.coarse.X, m.coarse.Y+first/4)
	}
}
