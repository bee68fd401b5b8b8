package calibrate

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/slmrun/slmrun/wrap"
)

// A toggle is two frames, and a detector that sees more light with the second.
type toggle struct {
	frames [2]*wrap.Frame
	read   func(context.Context) (float64, error)
}

// A sample is the light at a delay after the step to each frame, as the share of the
// way from the old light to the new.
type sample struct {
	delay   time.Duration
	reached [2]float64
}

// A stopwatch times the steps of a toggle.
type stopwatch struct {
	*session
	toggle
	// hold is long enough for any step to end.
	hold time.Duration
	// levels are the steady readings of the frames. A share of their difference that is
	// under tolerance counts as no change.
	levels    [2]float64
	tolerance float64
	samples   []sample
}

// timeSettling measures trigger.latency and trigger.settle.
func (s *session) timeSettling(ctx context.Context, found *finding) (err error) {
	s.begin("settle", 80)
	w := &stopwatch{session: s, hold: max(2*untimedWait, 2*s.bench.Timing.Steady())}
	if s.byPhotodiode {
		w.toggle, err = s.photodiodeToggle(ctx)
	} else {
		w.toggle, err = s.cameraToggle(ctx)
	}
	if err != nil {
		return err
	}
	if err := w.readLevels(ctx); err != nil {
		return err
	}
	if err := w.scan(ctx); err != nil {
		return err
	}
	// Near its best, an order's power hardly depends on the phase: when it is within 1 %,
	// up to a seventh of the step may be still to come. Two and a half times as long leaves
	// under a hundredth.
	begins, steady := w.edges()
	total, period := begins[0]+5*(steady[1]-begins[0])/2, s.bench.Timing.Period
	latency := max(begins[0]-period, 0).Truncate(time.Millisecond)
	settle := (max(total-latency-period, 0) + time.Millisecond - 1).Truncate(time.Millisecond)
	found.Values["trigger.latency"] = fmt.Sprintf("%d ms", latency.Milliseconds())
	found.Values["trigger.settle"] = fmt.Sprintf("%d ms", settle.Milliseconds())
	found.reportf("the light begins to change after %.0f ms, and is within %.1f %% of steady after %.0f ms", milliseconds(begins[0]), 100*w.tolerance, milliseconds(steady[1]))
	found.reportf("wait: a latency of %d ms, a scan-out of %.0f ms and %d ms to settle", latency.Milliseconds(), milliseconds(period), settle.Milliseconds())
	return s.plotSettling(w.samples, latency+period+settle)
}

func milliseconds(d time.Duration) float64 { return d.Seconds() * 1e3 }

// readLevels ends with the second frame steady.
func (w *stopwatch) readLevels(ctx context.Context) error {
	const repeats = 8
	var noise float64
	for i, frame := range w.frames {
		if _, err := w.bench.ShowFor(ctx, w.hold, frame); err != nil {
			return err
		}
		readings := make([]float64, repeats)
		for k := range readings {
			var err error
			if readings[k], err = w.read(ctx); err != nil {
				return err
			}
		}
		level, deviation := stat.MeanStdDev(readings, nil)
		w.levels[i], noise = level, max(noise, deviation)
	}
	// Five deviations, since some sixty readings must all pass, and the deviation is rough.
	w.tolerance = max(0.01, 5*noise/math.Abs(w.levels[1]-w.levels[0]))
	if !(w.tolerance < 0.25) || w.levels[0] == w.levels[1] {
		return fmt.Errorf("%w that the detector sees: it reads %.4g with a grating and %.4g without, with a noise of %.2g; check that the first order falls on it and that the laser is steady, and raise trigger.settle if the panel may take over %v to follow",
			errDead, w.levels[1], w.levels[0], noise, w.hold)
	}
	return nil
}

// take samples both steps at a delay, and reports whether they were over by then.
func (w *stopwatch) take(ctx context.Context, delay time.Duration) (steady bool, err error) {
	var taken sample
	for i, frame := range w.frames {
		waited, err := w.bench.ShowFor(ctx, delay, frame)
		if err != nil {
			return false, err
		}
		reading, err := w.read(ctx)
		if err != nil {
			return false, err
		}
		taken.delay, taken.reached[i] = max(taken.delay, waited), (reading-w.levels[1-i])/(w.levels[i]-w.levels[1-i])
		if _, err := w.bench.ShowFor(ctx, max(w.hold-delay, 0), frame); err != nil {
			return false, err
		}
	}
	w.samples = append(w.samples, taken)
	slices.SortStableFunc(w.samples, func(a, b sample) int { return cmp.Compare(a.delay, b.delay) })
	return w.near(taken, 1), nil
}

func (w *stopwatch) near(s sample, share float64) bool {
	return math.Abs(s.reached[0]-share) <= w.tolerance && math.Abs(s.reached[1]-share) <= w.tolerance
}

// scan comes down from long delays, which lets the hold shrink, until the light is not
// steady. It then samples the whole wait evenly, closes in on the two ends of the
// change, and samples that for the plot.
func (w *stopwatch) scan(ctx context.Context) error {
	const evenSamples, halvings, samplesOfChange = 10, 3, 6
	longest := w.hold / 2
	for delay := longest; delay > time.Millisecond; delay = delay * 2 / 3 {
		steady, err := w.take(ctx, delay)
		if err != nil {
			return err
		}
		if !steady && delay == longest {
			return fmt.Errorf("the light is not steady %v after a new frame; steady the laser, or if the panel is that slow, set trigger.settle to a time that is surely enough", delay)
		}
		if !steady {
			break
		}
		longest, w.hold = delay, 2*delay+w.bench.Timing.Period
	}
	for i := range evenSamples {
		if _, err := w.take(ctx, longest*time.Duration(i)/evenSamples); err != nil {
			return err
		}
	}
	for range halvings {
		begins, steady := w.edges()
		for _, between := range [][2]time.Duration{begins, steady} {
			if between[1]-between[0] < time.Millisecond {
				continue
			}
			if _, err := w.take(ctx, (between[0]+between[1])/2); err != nil {
				return err
			}
		}
	}
	begins, steady := w.edges()
	for i := 1; i <= samplesOfChange && steady[0] > begins[1]; i++ {
		if _, err := w.take(ctx, begins[1]+(steady[0]-begins[1])*time.Duration(i)/(samplesOfChange+1)); err != nil {
			return err
		}
	}
	return nil
}

// edges returns the delays between which the light begins to change, and those between
// which it becomes steady for good.
func (w *stopwatch) edges() (begins, steady [2]time.Duration) {
	for _, s := range w.samples {
		begins[1] = s.delay
		if !w.near(s, 0) {
			break
		}
		begins[0] = s.delay
	}
	for _, s := range slices.Backward(w.samples) {
		steady[0] = s.delay
		if !w.near(s, 1) {
			break
		}
		steady[1] = s.delay
	}
	return begins, steady
}
