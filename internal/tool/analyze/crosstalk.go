package analyze

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/slmrun/slmrun/internal/analysis"
	"github.com/slmrun/slmrun/internal/analysis/crosstalk"
	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/compute/parallel"
	"github.com/slmrun/slmrun/profiles"
)

// Crosstalk is a point's part of the report where modes were received. Each matrix
// has a row for each transmit mode, and a column for each receive mode.
type Crosstalk struct {
	Transmit []profiles.OpticalMode `json:"transmit"`
	Receive  []profiles.OpticalMode `json:"receive"`
	// Measured is the mean of |⟨r|exp(iφ)|t⟩|² from the light, and Error its
	// standard error. Expected is computed from the same screens.
	Measured crosstalk.Matrix `json:"crosstalk"`
	Error    crosstalk.Matrix `json:"crosstalk_error"`
	Expected crosstalk.Matrix `json:"crosstalk_expected"`
	// Flat is Measured without turbulence.
	Flat crosstalk.Matrix `json:"crosstalk_flat"`
	// AxisPx is the images' column and row at which the light was read.
	AxisPx [2]float64 `json:"crosstalk_axis_px"`
}

// A projection is the measurement of one point of a run with receive modes.
type projection struct {
	*pass
	point  *Point
	optics analysis.Optics
	// indices holds the images of the point's screens and of its flats, in order.
	// readings and powerScale have an entry for each.
	indices      []int
	readings     []crosstalk.Reading
	powerScale   []float64
	black, noise float64     // of a pixel, in counts
	buffers      [][]float32 // an image for each worker
}

// unmeasurable says why the images hold no crosstalk, and what to do.
type unmeasurable string

func (u unmeasurable) Error() string { return string(u) }

// measureCrosstalk judges a point, and writes its table and picture. Where the
// images cannot give the crosstalk it returns nil, and the point has a message.
func (a *pass) measureCrosstalk(ctx context.Context, s *stretch, point *Point) (*Crosstalk, error) {
	flats, _ := sharing(a.stretches, s)
	p := &projection{pass: a, point: point, indices: slices.Concat(flats, s.screens)}
	for range parallel.Workers() {
		p.buffers = append(p.buffers, make([]float32, a.images.Width*a.images.Height))
	}
	p.optics, _ = a.opticsAt(s.first)
	point.Flats = len(flats)
	c, err := p.measure(ctx)
	if reason, ok := errors.AsType[unmeasurable](explain(err)); ok {
		point.sayf("no crosstalk: %s", reason)
		return nil, nil
	}
	if err != nil || a.out == nil {
		return c, err
	}
	name, title := "crosstalk-"+a.report.nameOf(point), "Measured"
	if point.Value.Known() {
		title += fmt.Sprintf(" at %s = %g", a.report.SweepKey, point.Value)
	}
	return c, errors.Join(a.write(name+".csv", c.writeTable), a.plot(name, 3, c.charts(title)...))
}

func (p *projection) measure(ctx context.Context) (*Crosstalk, error) {
	if err := p.computeOverlaps(ctx); err != nil {
		return nil, err
	}
	c := &Crosstalk{Transmit: p.settings.Transmit.Modes, Receive: p.settings.Receive.Modes}
	if len(c.Transmit) == 0 {
		c.Transmit = []profiles.OpticalMode{"beam"}
	}
	if err := crosstalk.Check(p.readings, len(c.Transmit), len(c.Receive)); err != nil {
		return nil, err
	}
	probe, err := p.placeProbe()
	if err != nil {
		return nil, err
	}
	if err := p.readAxis(probe); err != nil {
		return nil, err
	}
	result, err := crosstalk.Measure(p.readings, len(c.Transmit), len(c.Receive), p.settings.Flow.Mode != "independent")
	if err != nil {
		return nil, err
	}
	c.Measured, c.Error, c.Expected, c.Flat = result.Measured, result.Error, result.Expected, result.Flat
	c.AxisPx, p.point.Independent = [2]float64{probe.At.X, probe.At.Y}, Number(result.IndependentScreens)
	p.judge(c, result)
	p.addRows(result)
	return c, nil
}

// explain adds the cure to an error of package crosstalk.
func explain(err error) error {
	for cause, cure := range map[error]string{
		crosstalk.ErrNoFlats:    "it is measured against them, so run with acquisition.flat_every, such as 20",
		crosstalk.ErrFewScreens: "run for longer",
		crosstalk.ErrOrthogonal: "add a transmit mode to receive.modes, so that the flats tell what its whole power is",
		crosstalk.ErrDark:       "check the exposure, the iris and camera.black_level",
		crosstalk.ErrNotFound:   `check that the first order is in the images and that they are this run's; "slmrun calibrate camera" tells where it is`,
	} {
		if errors.Is(err, cause) {
			return unmeasurable(err.Error() + "; " + cure)
		}
	}
	return err
}

// computeOverlaps fills in all of the readings but their Power.
func (p *projection) computeOverlaps(ctx context.Context) error {
	projector, err := p.scene.NewProjector()
	if err != nil {
		return unmeasurable(err.Error())
	}
	for i, index := range p.indices {
		frame := p.frames[index]
		overlap, overlapErr := projector.Overlap(frame)
		scale, scaleErr := p.scene.PowerScale(frame)
		if err := cmp.Or(overlapErr, scaleErr); err != nil {
			return badinput.Mark(err)
		}
		slot := p.scene.Schedule.Slot(frame)
		p.readings = append(p.readings, crosstalk.Reading{Transmit: slot.Transmit, Receive: slot.Receive, Flat: i < p.point.Flats, Screen: slot.Step, Overlap: overlap})
		p.powerScale = append(p.powerScale, scale)
		if err := ctx.Err(); err != nil {
			return err
		}
	}
	return nil
}

// crosstalkTolerance is the difference in a share of power that a good table shows.
const crosstalkTolerance = 0.03

// leastIndependentScreens is where a standard error is itself good to a quarter.
const leastIndependentScreens = 10

// judge compares the light with the screens, and adds the messages.
func (p *projection) judge(c *Crosstalk, result *crosstalk.Result) {
	worst := func(measured, expected crosstalk.Matrix, allowance func(t, r int) float64) (description string) {
		most := 0.0
		for t := range measured {
			for r, got := range measured[t] {
				if excess := math.Abs(got-expected[t][r]) - allowance(t, r); excess > most {
					most, description = excess, fmt.Sprintf("%s gives %s %.3f of its power, where %.3f is expected", c.Transmit[t], c.Receive[r], got, expected[t][r])
				}
			}
		}
		return description
	}
	if fault := worst(result.Flat, result.FlatExpected, func(_, _ int) float64 { return crosstalkTolerance }); fault != "" {
		p.point.sayf(`without turbulence, %s; the table mixes modes by itself, so check its alignment and run "slmrun calibrate all"`, fault)
	}
	fault := worst(result.Measured, result.Expected, func(t, r int) float64 { return crosstalkTolerance + 3*result.DifferenceError[t][r] })
	p.point.judge(fault == "")
	if fault != "" {
		p.point.sayf("the crosstalk is not that of the screens: %s", fault)
	} else if 3*slices.Max(slices.Concat(result.DifferenceError...)) > max(crosstalkTolerance, slices.Max(slices.Concat(result.Expected...))) {
		p.point.sayf("the errors are too wide to tell whether the crosstalk is that of the screens")
		p.point.withholdAgreement()
	}
	if result.IndependentScreens < leastIndependentScreens {
		p.point.sayf(`the screens are worth fewer than %d independent ones, so the crosstalk's errors are rough, and too small if anything; take more, with flow.mode = "independent"`, leastIndependentScreens)
	}
	if p.settings.Transmit.Encoding == "phase_only" {
		p.point.sayf("phase_only leaves out the modes' amplitudes, so this crosstalk is between their phase patterns, under the laser beam's amplitude")
	}
}
