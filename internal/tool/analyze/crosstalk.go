package analyze

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"math"

	"github.com/slmrun/slmrun/internal/analysis/crosstalk"
	"github.com/slmrun/slmrun/internal/analysis/spot"
	"github.com/slmrun/slmrun/internal/scene"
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
	// AxisPx is the column and row at which the light was read.
	AxisPx [2]float64 `json:"crosstalk_axis_px"`
}

// A projectionRun is one point of a run with receive modes.
type projectionRun struct {
	scene  *scene.Scene
	frames []int64 // that have an image, in order
	// load returns the part of a frame's image in a window of the whole sensor.
	load func(frame int64, window image.Rectangle) (*spot.Image, error)

	messages []string
	// disagrees is set where the light is not what the screens give.
	disagrees bool

	readings   []crosstalk.Reading // of each frame
	powerScale []float64           // likewise
	black      float64
}

// unmeasurable says why the images hold no crosstalk, and what to do.
type unmeasurable string

func (u unmeasurable) Error() string { return string(u) }

var wholeSensor = image.Rect(0, 0, math.MaxInt32, math.MaxInt32)

// crosstalk returns nil, and adds a message, where the images cannot give it.
func (p *projectionRun) crosstalk(ctx context.Context) (*Crosstalk, error) {
	report, err := p.measure(ctx)
	if reason, ok := errors.AsType[unmeasurable](err); ok {
		p.messages = append(p.messages, "no crosstalk: "+string(reason))
		return nil, nil
	}
	return report, err
}

func (p *projectionRun) measure(ctx context.Context) (*Crosstalk, error) {
	if err := p.checkAlignment(); err != nil {
		return nil, err
	}
	if err := p.computeOverlaps(ctx); err != nil {
		return nil, err
	}
	s := p.scene.SettingsAt(p.frames[0], len(p.scene.Planes))
	report := &Crosstalk{Transmit: s.Transmit.Modes, Receive: s.Receive.Modes}
	if len(report.Transmit) == 0 {
		report.Transmit = []profiles.OpticalMode{"beam"}
	}
	if err := crosstalk.Check(p.readings, len(report.Transmit), len(report.Receive)); err != nil {
		return nil, explain(err)
	}
	axis, err := p.locate(s)
	if err != nil {
		return nil, explain(err)
	}
	if err := p.read(ctx, crosstalk.NewProbe(axis)); err != nil {
		return nil, err
	}
	result, err := crosstalk.Measure(p.readings, len(report.Transmit), len(report.Receive), s.Flow.Mode != "independent")
	if err != nil {
		return nil, explain(err)
	}
	report.Measured, report.Error, report.Expected, report.Flat = result.Measured, result.Error, result.Expected, result.Flat
	report.AxisPx = [2]float64{axis.X, axis.Y}
	p.judge(report, result, s)
	return report, nil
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

// checkAlignment refuses frames during which the first order moved.
func (p *projectionRun) checkAlignment() error {
	grating := func(frame int64, plane int) [3]float64 {
		c := p.scene.SettingsAt(frame, plane+1).Carrier
		return [3]float64{c.PeriodPx, c.AngleDeg, c.FocalLength}
	}
	first, last := p.frames[0], p.frames[len(p.frames)-1]
	for _, change := range p.scene.Settings().Changes {
		for plane := range p.scene.Planes {
			if change.Frame > first && change.Frame <= last && grating(change.Frame, plane) != grating(first, plane) {
				return unmeasurable(fmt.Sprintf("the carrier changed at frame %d, which moved the first order; align first, and then take a run of its own", change.Frame))
			}
		}
	}
	return nil
}

// computeOverlaps fills in all of the readings but their Power.
func (p *projectionRun) computeOverlaps(ctx context.Context) error {
	projector, err := p.scene.NewProjector()
	if err != nil {
		return unmeasurable(err.Error())
	}
	for _, frame := range p.frames {
		overlap, overlapErr := projector.Overlap(frame)
		scale, scaleErr := p.scene.PowerScale(frame)
		if err := cmp.Or(ctx.Err(), overlapErr, scaleErr); err != nil {
			return err
		}
		slot := p.scene.Schedule.Slot(frame)
		p.readings = append(p.readings, crosstalk.Reading{Transmit: slot.Transmit, Receive: slot.Receive, Flat: slot.Flat, Screen: slot.Step, Overlap: overlap})
		p.powerScale = append(p.powerScale, scale)
	}
	return nil
}

// read gives each reading its Power.
func (p *projectionRun) read(ctx context.Context, probe crosstalk.Probe) error {
	for i, frame := range p.frames {
		img, err := p.load(frame, probe.Window)
		if err := cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		if img.Rect != probe.Window {
			return unmeasurable(fmt.Sprintf("the first order, at column %.0f and row %.0f, is at the edge of the images; move the camera or camera.region_px", probe.At.X, probe.At.Y))
		}
		counts, saturated := probe.Read(img)
		if saturated {
			return unmeasurable(fmt.Sprintf(`the first order is saturated in frame %d; run with a shorter camera.exposure, or with "auto", which meters every pair`, frame))
		}
		p.readings[i].Power = (counts - p.black) * p.powerScale[i]
	}
	return nil
}

// crosstalkTolerance is the difference in a share of power that a good table shows.
const crosstalkTolerance = 0.03

// leastIndependentScreens is where a standard error is itself good to a quarter.
const leastIndependentScreens = 10

// judge compares the light with the screens, and adds the messages.
func (p *projectionRun) judge(c *Crosstalk, result *crosstalk.Result, s *profiles.Settings) {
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
		p.messages = append(p.messages, "without turbulence, "+fault+`; the table mixes modes by itself, so check its alignment and run "slmrun calibrate all"`)
	}
	if fault := worst(result.Measured, result.Expected, func(t, r int) float64 { return crosstalkTolerance + 3*result.DifferenceError[t][r] }); fault != "" {
		p.messages, p.disagrees = append(p.messages, "the crosstalk is not that of the screens: "+fault), true
	}
	if result.IndependentScreens < leastIndependentScreens {
		p.messages = append(p.messages, fmt.Sprintf(`the screens are worth only about %.0f independent ones, so the crosstalk's errors are rough, and too small if anything; take more, or set flow.mode = "independent"`, result.IndependentScreens))
	}
	if s.Transmit.Encoding == "phase_only" {
		p.messages = append(p.messages, "phase_only leaves out the modes' amplitudes, so this crosstalk is between their phase patterns under the laser beam's amplitude")
	}
}
