package taylor

import (
	"github.com/slmrun/slmrun/internal/compute/fft"
	"github.com/slmrun/slmrun/internal/compute/kernels"
	"github.com/slmrun/slmrun/internal/physics/split"
)

// sheets is the pattern of a layer whose scales all change together. A frozen
// layer has one sheet, and a boiling one has the even and the odd sheet of a fade.
type sheets []sheet

// sheet is one endless draw of the split screen.
type sheet struct {
	modes modeDraw
	field *field
}

func (f *frozen) designSheets(plan *split.Plan) (newPattern func() pattern) {
	var gains []fft.Gains
	for band := range plan.Bands {
		gains = append(gains, f.designBand(plan, plan.Band(band)))
	}
	var part zernikePart
	if f.config.Generator == 1 {
		part = newWaves(plan, f.radius())
	} else {
		ranges, slopeBelow := plan.LowBands()
		part = newLowBands(plan, ranges, slopeBelow, f.radius())
	}
	f.zernikeParts = []zernikePart{part}
	newSheet := func() sheet { return sheet{part.newDraw(), newField(gains, 0, f.view())} }
	return func() pattern {
		if f.config.BoilingTime > 0 {
			return sheets{newSheet(), newSheet()}
		}
		return sheets{newSheet()}
	}
}

func (all sheets) seek(f *frozen, at placement) {
	pair := fadeAt(at, f.config.TimeStep, f.config.BoilingTime)
	var shifts [2]shift // by slot: the order of a sum decides its last bit
	for _, drawn := range pair[:len(all)] {
		s := all[drawn.slot]
		s.modes.add(f.coefficients, kernels.Mix(drawn.key, modesStream), drawn.offset, drawn.weight)
		s.field.view(kernels.Mix(drawn.key, fieldStream), drawn.corner(), f.view())
		x, y := s.field.locate(drawn.corner())
		shifts[drawn.slot] = newShift(&s.field.grid, x, y, drawn.placement)
	}
	f.shifts = append(f.shifts, shifts[:len(all)]...)
}
