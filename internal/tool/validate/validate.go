package validate

import (
	"context"
	"fmt"
	"image"
	"math"

	"github.com/slmrun/slmrun/internal/compute/kernels"
	"github.com/slmrun/slmrun/internal/tool/validate/stats"
	"github.com/slmrun/slmrun/profiles"
	"github.com/slmrun/slmrun/taylor"
)

// Run draws so many screens of each subject and judges them. It calls progress
// with the number drawn so far.
func Run(ctx context.Context, settings *profiles.Settings, subjects []Subject, screens int, progress func(done int64)) (*Report, error) {
	report := &Report{verdict: newVerdict("profile"), Settings: settings}
	for i, subject := range subjects {
		t, err := newTrial(ctx, subject, screens)
		if err != nil {
			return nil, err
		}
		flow, err := taylor.New(subject.config)
		if err != nil {
			return nil, err
		}
		if err := t.measureSpectra(ctx, subject.config); err != nil {
			return nil, err
		}
		result, err := t.run(ctx, flow, falseAlarm/float64(len(subjects)), func(done int) { progress(int64(i*screens + done)) })
		if err != nil {
			return nil, err
		}
		report.Results, report.Pass = append(report.Results, result), report.Pass && result.Pass
	}
	return report, nil
}

// A flow's screens are taken at these many steps in turn, each time with a new
// seed. The steps are spread over a long run, and meet the shifts between pixels
// as often as the run does.
const (
	moments     = 60
	momentsStep = 10007
)

// rounding is the share of D across the screen that float32 may add to a statistic.
const rounding = 1e-12

// trial is the theory of a subject, and the samples gathered so far.
type trial struct {
	Result
	medium *stats.Medium
	// steps are the moments, and shares the part of the screens that each gets.
	steps  []int64
	shares []float64
	// removed is nil unless more than piston is.
	removed *stats.Modes
	// rounding is the variance that float32 may add to any statistic.
	rounding float64
	samplers []sampler
}

// sampler takes one sample of some statistics from a flow that is at a moment.
// Only the last may move the flow.
type sampler func(flow *taylor.Flow, screen []float32, moment int)

func newTrial(ctx context.Context, s Subject, screens int) (*trial, error) {
	t := &trial{Result: Result{Subject: s, Screens: screens}, steps: []int64{0}, shares: []float64{1}}
	t.medium = stats.NewMedium(s.config.Screens.Spectrum, s.pitch())
	t.rounding = rounding * t.medium.Structure(s.region().Size)
	if !s.config.Independent {
		t.steps, t.shares = nil, make([]float64, moments)
		for moment := range int64(moments) {
			t.steps = append(t.steps, moment*momentsStep)
		}
		for i := range screens {
			t.shares[i%moments] += 1 / float64(screens)
		}
	}
	for _, prepare := range []func(context.Context) error{t.prepareRemoved, t.prepareSpace, t.prepareModes, t.prepareTime} {
		if err := prepare(ctx); err != nil {
			return nil, err
		}
	}
	return t, nil
}

// mean averages values that belong to the moments.
func (t *trial) mean(values []float64) (sum float64) {
	for moment, share := range t.shares {
		sum += share * values[moment]
	}
	return sum
}

// blur returns what interpolation does to a screen at a moment.
func (t *trial) blur(moment int) *stats.Blur {
	if t.config.Independent {
		return stats.NewBlur(0, 0)
	}
	var blur stats.Blur
	for _, l := range t.layers() {
		offset := t.offset(l, t.steps[moment])
		blur.Mix(stats.NewBlur(offset, offset), l.share)
	}
	return &blur
}

// meanStructure returns the structure function of all the trial's screens, with
// no modes removed.
func (t *trial) meanStructure() stats.Structure {
	var blur stats.Blur
	for moment, share := range t.shares {
		blur.Mix(t.blur(moment), share)
	}
	return blur.Apply(t.medium.Structure)
}

// run holds a flow to the trial's theory. Right screens fail with at most the given chance.
func (t *trial) run(ctx context.Context, flow *taylor.Flow, chance float64, progress func(done int)) (*Result, error) {
	size := t.region().Size
	screen := kernels.Floats(size.X * size.Y)
	for i := range t.Screens {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		moment := i % len(t.steps)
		if t.config.Independent {
			flow.SetSeed(t.config.Seed)
			flow.MoveTo(int64(i))
		} else {
			// Tilt remembers for longer than any run, so only seeds are independent.
			flow.SetSeed(kernels.Mix(t.config.Seed, uint64(i)))
			flow.MoveTo(t.steps[moment])
		}
		flow.Phase(screen)
		for _, measure := range t.samplers {
			measure(flow, screen, moment)
		}
		progress(i + 1)
	}
	for _, c := range t.all() {
		c.settle()
		if math.IsNaN(c.Measured + c.Error) {
			return nil, fmt.Errorf("%s: the screens are not finite", t.describe())
		}
	}
	chance /= float64(len(t.all()))
	t.Limit = stats.Limit(t.Screens, chance)
	t.limitLongRun(chance)
	t.Exact = exactStructure(flow, t.medium, t.exactLags(), t.pitch(), tolerance)
	t.Pass = judge(t.all(), t.Limit)
	if g := t.Strength; t.R0 > 0 && g != nil && g.Measured > 0 {
		r0 := t.R0 * math.Pow(g.Measured, -1/t.Alpha)
		if spread := r0 * g.Error / g.Measured / t.Alpha; !math.IsInf(spread, 0) && !math.IsNaN(spread) {
			t.FittedR0, t.FittedR0Error = r0, spread
		}
	}
	result := t.Result // a copy, so that the trial's buffers can go
	return &result, nil
}

// exactLags returns the measured lags along one axis and one diagonal. The
// generator's filters are symmetric, so the others would repeat them.
func (t *trial) exactLags() (lags []image.Point) {
	for _, c := range t.Structure {
		if c.Lag[0] > 0 {
			lags = append(lags, image.Pt(c.Lag[0], c.Lag[1]))
		}
	}
	return lags
}

type expecter interface {
	ExpectedStructure(dx, dy int) (rad2 float64, known bool)
}

// exactStructure holds what follows from a generator's own filters to theory,
// within a share. It returns nil if the generator does not know.
func exactStructure(generator expecter, medium *stats.Medium, lags []image.Point, pitch, share float64) (exact []*Comparison) {
	for _, lag := range lags {
		value, known := generator.ExpectedStructure(lag.X, lag.Y)
		if !known {
			return nil
		}
		c, theory := atLag(lag, pitch), medium.Structure(lag)
		c.Measured, c.Theory, c.Expected, c.Allowance = value, theory, theory, share*theory
		exact = append(exact, c)
	}
	return exact
}
