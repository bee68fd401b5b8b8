package pairing

import (
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// A training is a fitted model, and how it did on images that it has not learnt from.
type training struct {
	// model is nil if none could be fitted.
	model *model
	// lead is how much better it matches the right frame than another, in Fisher's z.
	// proven is set if that is too large, or too even, for a wrong model.
	lead   float64
	proven bool
	// closest is the shift that matches best, among those that the model could choose from.
	closest int
}

// A good lead is more than a wrong model has, and the least one more than a right one's scatter.
const goodLead, leastLead = 0.5, 0.15

// bestModel tries cameras in turn, until one gives a proven model. noise is that of a cell.
func (m *matcher) bestModel(v *view, screens *screens, cameras []camera, t tracking, shift int, noise float64) (best training, err error) {
	shifts := []int{shift}
	if !t.steady() {
		shifts = append(shifts, shift-1, shift+1)
	}
	for _, c := range cameras {
		c.center = v.center
		one, err := m.train(newModel(screens, v.window, c), v, shifts, noise)
		if err != nil {
			return best, err
		}
		if one.model != nil && (best.model == nil || one.lead > best.lead) {
			best = one
		}
		if best.proven {
			break
		}
	}
	return best, nil
}

// train fits a model to two in three of a view's images, and tries it on the others. Each
// image may have any of the shifts.
func (m *matcher) train(model *model, v *view, shifts []int, noise float64) (t training, err error) {
	var examples, trials []*example
	for k, i := range v.images {
		if !m.has(i+slices.Min(shifts)) || !m.has(i+slices.Max(shifts)) {
			continue
		}
		e, err := model.example(v.cells[k], i, shifts)
		if err != nil {
			return t, err
		}
		if k%3 == 1 {
			trials = append(trials, e)
		} else {
			examples = append(examples, e)
		}
	}
	const fewestPoints = 30
	if len(model.points) < fewestPoints || len(trials) < 2 || len(examples) < 2 {
		return t, nil
	}
	model.fit(spread(examples, 20), noise)
	trials = spread(trials, 12)
	controls := make([]*example, len(trials))
	for k, e := range trials {
		controls[k] = &example{cells: e.cells, choices: trials[(k+len(trials)/2)%len(trials)].choices}
	}
	model.place(slices.Concat(trials, controls))
	leads, totals := floats.SubTo(make([]float64, len(trials)), valuesOf(trials, zOf), valuesOf(controls, zOf)), make([]float64, len(shifts))
	for _, e := range trials {
		floats.Add(totals, e.zs)
	}
	lead, deviation := quantile(leads, 0.5), stat.StdDev(leads, nil)*(1+4/float64(len(leads)))
	return training{model, lead, lead > min(goodLead, 6*deviation), shifts[floats.MaxIdx(totals)]}, nil
}

// placeFlats returns the small shift that takes for flats the images that are most like one, and
// least like the screen beside it. That is 0 unless it leads plainly.
func (m *matcher) placeFlats(model *model, v *view) (best int, err error) {
	const reach, fewestFlats = 4, 3
	likeness := map[int]float64{}
	for shift := -reach; shift <= reach; shift++ {
		var flats []*example
		for k, i := range v.images {
			if flat := i + shift; m.has(flat) && m.has(flat+1) && m.Frames[flat].Screen == Flat && m.Frames[flat+1].Screen != Flat {
				e, err := model.example(v.cells[k], flat, []int{0, 1})
				if err != nil {
					return 0, err
				}
				flats = append(flats, e)
			}
		}
		if model.place(flats); len(flats) < fewestFlats {
			return 0, nil
		}
		likeness[shift] = quantile(valuesOf(flats, func(e *example) float64 { return e.zs[0] - e.zs[1] }), 0.5)
		if shift == -reach || likeness[shift] > likeness[best] {
			best = shift
		}
	}
	for shift, other := range likeness {
		if shift != best && likeness[best] < other+leastLead {
			return 0, nil
		}
	}
	return best, nil
}
