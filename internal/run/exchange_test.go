package run

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"testing"
	"time"

	"github.com/slmrun/slmrun/internal/bench"
	"github.com/slmrun/slmrun/internal/record"
	"github.com/slmrun/slmrun/profiles"
	"github.com/slmrun/slmrun/trigger"
)

func isRefusal(err error) bool { return errors.As(err, new(*profiles.Error)) }
func isEnded(err error) bool   { return errors.Is(err, ErrEnded) }

// checkExposures holds each exposure against the swaps that the screen saw.
func (b *fakeBench) checkExposures() {
	b.t.Helper()
	for _, exposure := range b.exposures {
		var last span
		for _, swap := range b.swaps {
			if swap.from.Before(exposure.to) {
				last = swap
			}
		}
		if waited := exposure.from.Sub(last.from); last.frame != b.pattern(exposure.frame) || waited < period+settle {
			b.t.Errorf("the exposure of frame %d ended on pattern %d, swapped in %v before it began", exposure.frame, last.frame, waited)
		}
	}
}

func TestTriggerWaitsForScanOutAndSettlingAndTheFrameIsHeld(t *testing.T) {
	for _, vsync := range []bool{true, false} {
		onFakeBench(t, 60, func(t *testing.T, b *fakeBench) {
			random := rand.New(rand.NewPCG(1, 2))
			b.withCamera(0)
			b.Vsync, b.upload = vsync, 2*ms
			b.exposure = func(int64) (time.Duration, error) { return time.Duration(1 + random.Int64N(int64(90*ms))), nil }
			summary, err := b.play(func(c *Controller) {
				// Commands land in every phase of the cycle, and must not disturb it.
				for c.Pause(t.Context()) == nil && c.Resume(t.Context()) == nil {
					time.Sleep(13 * ms)
				}
			})
			must(t, err)
			b.checkExposures()
			var trips []time.Duration
			for i, row := range b.rows() {
				e := b.exposures[i]
				trips = append(trips, e.to.Sub(e.from))
				if row.Frame != int64(i) || row.Status != record.OK || row.Shown != b.swaps[i].from.UnixNano() ||
					row.Triggered != row.Shown+int64(period+settle) || row.Triggered != e.from.UnixNano() || row.Done != e.to.UnixNano() {
					t.Errorf("row %+v for the exposure %+v", row, e)
				}
			}
			slices.Sort(trips)
			if summary.LongestRoundTrip != trips[59] || (summary.MedianRoundTrip-trips[29]).Abs() > trips[29]*3/1000 {
				t.Errorf("%+v, want round trips of %v and %v", summary, trips[29], trips[59])
			}
			if b.longestUnpolled > 2*bench.PollInterval+period {
				t.Errorf("%v without events", b.longestUnpolled)
			}
		})
	}
}

func TestFurtherExposuresOfAPatternDoNotSettleAgain(t *testing.T) {
	onFakeBench(t, 9, func(t *testing.T, b *fakeBench) {
		b.withCamera(5 * ms)
		b.pattern = func(frame int64) int64 { return frame / 3 }
		summary, err := b.play(nil)
		must(t, err)
		b.checkExposures()
		if len(b.swaps) != 3 || summary.Frames != 9 || summary.Late != 0 || b.exposures[2].from != b.exposures[1].to {
			t.Errorf("swaps %v, exposures %v", b.swaps, b.exposures)
		}
	})
}

func TestTriggeredFrameIsLateIfItWasNotMadeInTime(t *testing.T) {
	onFakeBench(t, 20, func(t *testing.T, b *fakeBench) {
		b.withCamera(ms)
		b.making = func(frame int64) time.Duration { return map[int64]time.Duration{12: time.Second}[frame] }
		summary, err := b.play(nil)
		must(t, err)
		b.checkExposures()
		if late := framesWith(record.Late, b.rows()); !slices.Equal(late, []int64{12}) || summary.Starved != 1 {
			t.Errorf("late frames %v, %+v", late, summary)
		}
	})
}

func TestExternalCameraSetsThePace(t *testing.T) {
	onFakeBench(t, 4, func(t *testing.T, b *fakeBench) {
		b.withCamera(5 * ms)
		b.cameraAsks, b.requests = true, make(chan struct{})
		var asked []time.Time
		summary, err := b.play(func(c *Controller) {
			for frame := range int64(4) {
				time.Sleep(777 * ms)
				if s := c.Status(); s.Trigger != WaitingForRequest || s.Frame != frame-1 {
					t.Errorf("before request %d: %+v", frame, s)
				}
				if frame == 2 { // a pause may outlast the camera's timeout
					check(t, c.Pause(t.Context()))
					time.Sleep(90 * time.Second)
					check(t, c.Resume(t.Context()))
				}
				asked = append(asked, time.Now())
				b.requests <- struct{}{}
			}
		})
		must(t, err)
		if summary.Frames != 4 || summary.Late != 0 {
			t.Fatalf("%+v", summary)
		}
		b.checkExposures()
		for i, swap := range b.swaps {
			if delay := swap.from.Sub(asked[i]); delay < 0 || delay > period {
				t.Errorf("frame %d came %v after its request", i, delay)
			}
		}
	})
}

// Frame 2 settles from 290 to 335 ms, and is exposed until 425 ms.
func TestWhatTheLogSaysAfterEachEnding(t *testing.T) {
	fault := errors.New("fault")
	cameraFails := func(err error) func(*fakeBench, func()) {
		return func(b *fakeBench, _ func()) {
			b.exposure = func(frame int64) (time.Duration, error) { return 90 * ms, map[int64]error{2: err}[frame] }
		}
	}
	at := func(when time.Duration, act func(b *fakeBench, interrupt func())) func(*fakeBench, func()) {
		return func(b *fakeBench, interrupt func()) { time.AfterFunc(when, func() { act(b, interrupt) }) }
	}
	escape := func(b *fakeBench, _ func()) { b.events <- bench.ErrEscape }
	unplug := func(b *fakeBench, _ func()) { b.events <- fault }
	ctrlC := func(_ *fakeBench, interrupt func()) { interrupt() }
	for name, c := range map[string]struct {
		arrange     func(b *fakeBench, interrupt func())
		err         error
		next        int64
		unconfirmed []int64
	}{
		"silent camera":          {cameraFails(fault), fault, 2, []int64{2}},
		"certainly not fired":    {cameraFails(trigger.ErrNotFired), trigger.ErrNotFired, 2, nil},
		"unplugged, settling":    {at(334*ms, unplug), fault, 2, nil},
		"unplugged, exposing":    {at(360*ms, unplug), fault, 2, []int64{2}},
		"unplugged at the close": {at(424*ms, unplug), fault, 2, []int64{2}},
		"Esc, settling":          {at(320*ms, escape), nil, 2, nil},
		"Esc, exposing":          {at(360*ms, escape), nil, 3, nil},
		"Ctrl-C, exposing":       {at(360*ms, ctrlC), context.Canceled, 3, nil},
		"Ctrl-C, long exposure": {func(b *fakeBench, interrupt func()) {
			b.exposure = func(frame int64) (time.Duration, error) { return 90*ms + time.Duration(frame/2)*time.Hour, nil }
			time.AfterFunc(360*ms, interrupt)
		}, context.Canceled, 2, []int64{2}},
	} {
		t.Run(name, func(t *testing.T) {
			onFakeBench(t, 10, func(t *testing.T, b *fakeBench) {
				ctx, interrupt := context.WithCancel(t.Context())
				defer interrupt()
				b.withCamera(90 * ms)
				c.arrange(b, interrupt)
				summary, err := b.run(ctx)
				rows := b.rows()
				if !errors.Is(err, c.err) || summary.Next != c.next || summary.Frames != c.next || summary.Complete || summary.Elapsed > 3*time.Second ||
					int64(len(framesWith(record.OK, rows))) != c.next || !slices.Equal(framesWith(record.Unconfirmed, rows), c.unconfirmed) {
					t.Errorf("error %v, %+v, rows %+v", err, summary, rows)
				}
			})
		})
	}
}
