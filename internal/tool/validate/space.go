package validate

import (
	"context"
	"image"
	"math"
	"slices"

	"github.com/slmrun/slmrun/internal/compute/parallel"
	"github.com/slmrun/slmrun/internal/tool/validate/stats"
	"github.com/slmrun/slmrun/taylor"
)

// cancellation is the share of D that a statistic may be off by where it is a
// small difference of such values, as the curvature of a smooth screen is.
const cancellation = 1e-5

func length(lag image.Point) float64 { return math.Hypot(float64(lag.X), float64(lag.Y)) }

func atLag(lag image.Point, pitch float64) *Comparison {
	return &Comparison{Lag: []int{lag.X, lag.Y}, Separation: length(lag) * pitch}
}

// multiples returns 1, 2, 4… and some more on the way to the longest, and that.
func multiples(longest int) []int {
	all := []int{longest * 3 / 4, longest}
	for n := 1; n < longest*2/3; n *= 2 {
		all = append(all, n)
	}
	slices.Sort(all)
	return slices.Compact(all)
}

// probesOf returns those of one order, by direction and then by length.
func probesOf(region stats.Region, order int) (probes []*stats.Probe) {
	for _, step := range stats.Directions {
		for _, n := range multiples(region.Longest(step) / order) {
			if p := stats.NewProbe(region, step.Mul(n), order); p != nil {
				probes = append(probes, p)
			}
		}
	}
	return probes
}

// prepareSpace sets up the structure functions and the strength.
func (t *trial) prepareSpace(ctx context.Context) error {
	first := probesOf(t.region(), 1)
	probes := slices.Concat(first, probesOf(t.region(), 2))
	expected, err := t.expectProbes(ctx, probes)
	if err != nil {
		return err
	}
	comparisons := make([]*Comparison, len(probes))
	for i, p := range probes {
		floor := cancellation*t.medium.Structure(p.Lag) + t.rounding
		comparisons[i] = atLag(p.Lag, t.pitch()).expect(p.Expect(t.medium.Structure), t.mean(expected[i]), floor)
	}
	t.Structure, t.TiltFree = comparisons[:len(first)], comparisons[len(first):]
	fitted := t.fittedProbes(probes, comparisons)
	if fitted != nil {
		t.Strength = new(Comparison).expect(1, 1, 0)
	}

	excess := make([]float64, len(probes))
	t.samplers = append(t.samplers, func(_ *taylor.Flow, screen []float32, moment int) {
		parallel.For(len(probes), func(i int) {
			excess[i] = probes[i].Measure(screen) - expected[i][moment]
			comparisons[i].excess.Add(excess[i])
		})
		if fitted != nil {
			sum := 0.0
			for _, i := range fitted {
				sum += excess[i] / comparisons[i].Expected
			}
			t.Strength.excess.Add(sum / float64(len(fitted)))
		}
	})
	return nil
}

// expectProbes returns what each probe should give at each moment.
func (t *trial) expectProbes(ctx context.Context, probes []*stats.Probe) ([][]float64, error) {
	losses := make([]float64, len(probes))
	if t.removed != nil {
		var err error
		if losses, err = t.removed.Losses(ctx, t.meanStructure(), probes); err != nil {
			return nil, err
		}
	}
	expected := make([][]float64, len(probes))
	for moment := range t.steps {
		structure := t.blur(moment).Apply(t.medium.Structure)
		for i, p := range probes {
			expected[i] = append(expected[i], p.Expect(structure)-losses[i])
		}
	}
	return expected, nil
}

// fittedProbes chooses those that give the strength, each with the same weight:
// the tilt-free ones up to an eighth of the aperture, which scatter least. A
// medium too smooth to have any falls back on plain differences.
func (t *trial) fittedProbes(probes []*stats.Probe, comparisons []*Comparison) (fitted []int) {
	for order := 2; order > 0 && fitted == nil; order-- {
		for i, p := range probes {
			if c := comparisons[i]; p.Order == order && length(p.Lag) <= float64(t.diameter())/8 && c.floor < tolerance*c.Expected {
				fitted = append(fitted, i)
			}
		}
	}
	return fitted
}
