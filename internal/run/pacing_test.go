package run

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/slmrun/slmrun/internal/bench"
	"github.com/slmrun/slmrun/internal/record"
)

func TestFramesKeepToThePeriod(t *testing.T) {
	for _, vsync := range []bool{true, false} {
		onFakeBench(t, 200, func(t *testing.T, b *fakeBench) {
			b.Vsync, b.upload = vsync, 3*ms
			summary, err := b.play(nil)
			must(t, err)
			for i, swap := range b.swaps {
				if since := swap.from.Sub(b.swaps[0].from); swap.frame != int64(i) || since != time.Duration(i)*period {
					t.Fatalf("vsync %v: swap %d was frame %d, %v after the first", vsync, i, swap.frame, since)
				}
			}
			if want := (Summary{Frames: 200, Next: 200, Complete: true, Elapsed: summary.Elapsed, Rate: 100}); summary != want {
				t.Errorf("vsync %v: %+v, want %+v", vsync, summary, want)
			}
			if held := time.Since(b.swaps[199].from); held != period {
				t.Errorf("the last frame was held for %v", held)
			}
		})
	}
}

func TestRingAbsorbsBurstsAndLongerOnesAreMarkedLate(t *testing.T) {
	for _, vsync := range []bool{true, false} {
		onFakeBench(t, 100, func(t *testing.T, b *fakeBench) {
			b.Vsync = vsync
			b.making = func(frame int64) time.Duration {
				return ms + map[int64]time.Duration{1: 5 * period, 20: 6 * period, 50: 20 * period}[frame]
			}
			summary, err := b.play(nil)
			must(t, err)
			rows := b.rows()
			if late := framesWith(record.Late, rows); !slices.Equal(late, []int64{50}) || summary.Late != 1 || summary.Starved != 1 || len(rows) != 100 {
				t.Errorf("vsync %v: late frames %v of %d, summary %+v", vsync, late, len(rows), summary)
			}
			// Of 99 intervals one is longer by excess, so their deviation is excess/√99.
			excess := b.swaps[50].from.Sub(b.swaps[49].from) - period
			if want := time.Duration(float64(excess) / 9.9498743710662); (summary.Jitter - want).Abs() > 2 {
				t.Errorf("jitter %v, want %v", summary.Jitter, want)
			}
			for i := 1; i < len(b.swaps); i++ {
				if gap := b.swaps[i].from.Sub(b.swaps[i-1].from); gap < period {
					t.Errorf("vsync %v: frame %d was hurried, %v after the one before", vsync, i, gap)
				}
			}
		})
	}
}

func TestSlowDisplayIsLateButNotStarved(t *testing.T) {
	onFakeBench(t, 10, func(t *testing.T, b *fakeBench) {
		b.upload = period + ms
		summary, err := b.play(nil)
		must(t, err)
		if summary.Late != 9 || summary.Starved != 0 || summary.Rate != 50 {
			t.Errorf("%+v", summary)
		}
	})
}

func TestPauseHoldsTheFrameAndIsNotLateness(t *testing.T) {
	onFakeBench(t, 50, func(t *testing.T, b *fakeBench) {
		summary, err := b.play(func(c *Controller) {
			time.Sleep(205 * ms)
			if s := c.Status(); s.State != Running || s.Frame != 19 || s.Rate != 100 || s.Left != 30*period {
				t.Errorf("running: %+v", s)
			}
			check(t, c.Pause(t.Context()))
			held := c.Status()
			time.Sleep(time.Minute)
			if c.Status() != held || held.State != Paused {
				t.Errorf("paused at %+v, and later %+v", held, c.Status())
			}
			check(t, c.Resume(t.Context()))
		})
		must(t, err)
		if summary.Frames != 50 || summary.Late != 0 || summary.Jitter != 0 || b.longestUnpolled > 2*bench.PollInterval {
			t.Errorf("%+v, and %v without events", summary, b.longestUnpolled)
		}
	})
}

// check is must for goroutines other than the test's.
func check(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Error(err)
	}
}

func TestStepAnswersTheMomentItsFrameHasSettled(t *testing.T) {
	onFakeBench(t, 100, func(t *testing.T, b *fakeBench) {
		b.paused = true
		_, err := b.play(func(c *Controller) {
			expect := func(frame int64) func(Shown, error) {
				return func(shown Shown, err error) {
					if waited := time.Since(time.Unix(0, shown.ShownNS)); err != nil || shown.Frame != frame || waited != period+settle {
						t.Errorf("frame %d: answered %+v, %v, %v after the swap", frame, shown, err, waited)
					}
				}
			}
			expect(0)(c.Step(t.Context()))
			expect(1)(c.Step(t.Context()))
			expect(98)(c.Seek(t.Context(), 98))
			for _, frame := range []int64{-1, 5, 98, 100} {
				if _, err := c.Seek(t.Context(), frame); !isRefusal(err) {
					t.Errorf("seeking frame %d: %v", frame, err)
				}
			}
			expect(99)(c.Step(t.Context()))
			// The last frame stays up for the script's camera.
			time.Sleep(time.Second)
			if _, err := c.Step(t.Context()); !isEnded(err) || c.Status().State != Paused {
				t.Errorf("past the end: %v, %+v", err, c.Status())
			}
			check(t, c.Stop(t.Context()))
			<-c.Done()
			if !isEnded(c.Pause(t.Context())) || c.Status().State != Stopped {
				t.Errorf("after the stop: %+v", c.Status())
			}
		})
		must(t, err)
		if !slices.Equal(framesWith(record.OK, b.rows()), []int64{0, 1, 98, 99}) {
			t.Errorf("logged %+v", b.rows())
		}
	})
}

func TestSwapsThatLeaveTheRefreshAreNoticed(t *testing.T) {
	const changesAt = 100
	for _, c := range []struct {
		refresh time.Duration
		within  int64 // frames
		says    string
	}{{period * 60 / 144, 10, "faster"}, {period * 60 / 65, 70, "faster"}, {period * 60 / 55, 70, "slower"}} {
		onFakeBench(t, 400, func(t *testing.T, b *fakeBench) {
			summary, err := b.play(func(*Controller) {
				time.Sleep(changesAt * period)
				must(t, b.controller.do(t.Context(), func(*loop) error { b.refresh = c.refresh; return nil }))
			})
			must(t, err)
			if lost := summary.RhythmLostAt - changesAt; lost < -10 || lost > c.within || len(b.warnings) != 1 || !strings.Contains(b.warnings[0], c.says) {
				t.Errorf("a refresh of %v: noticed at frame %d, with %q", c.refresh, summary.RhythmLostAt, b.warnings)
			}
			if took := b.swaps[399].from.Sub(b.swaps[299].from); took != 100*period {
				t.Errorf("a refresh of %v: the last 100 frames took %v", c.refresh, took)
			}
		})
	}
}

func TestTheTriggerWaitsOutTheLatency(t *testing.T) {
	onFakeBench(t, 3, func(t *testing.T, b *fakeBench) {
		b.Latency = 2 * period
		b.withCamera(ms)
		_, err := b.play(nil)
		must(t, err)
		for i, exposure := range b.exposures {
			if waited := exposure.from.Sub(b.swaps[i].from); waited != 3*period+settle {
				t.Errorf("frame %d was exposed %v after its swap", i, waited)
			}
		}
	})
}

func TestDurationEndsTheRun(t *testing.T) {
	onFakeBench(t, endless, func(t *testing.T, b *fakeBench) {
		b.duration = time.Second
		summary, err := b.play(nil)
		must(t, err)
		if summary.Elapsed < time.Second || summary.Elapsed > time.Second+period || summary.Frames != int64(len(b.rows())) {
			t.Errorf("%+v", summary)
		}
	})
}

func TestTheLogIsWrittenWhenTheRunIsSeenToEnd(t *testing.T) {
	onFakeBench(t, endless, func(t *testing.T, b *fakeBench) {
		_, err := b.play(func(c *Controller) {
			time.Sleep(50 * period)
			must(t, c.Stop(t.Context()))
			<-c.Done()
			if rows := readRows(t, b.logPath); int64(len(rows)) != c.Status().Frames || len(rows) == 0 {
				t.Errorf("%d rows for %d frames", len(rows), c.Status().Frames)
			}
		})
		must(t, err)
	})
}

func TestAFailedStepAndTheStatusGiveTheCause(t *testing.T) {
	onFakeBench(t, 10, func(t *testing.T, b *fakeBench) {
		b.withCamera(ms)
		b.paused, b.exposure = true, func(int64) (time.Duration, error) { return ms, errors.New("the sensor is too hot") }
		_, _ = b.play(func(c *Controller) {
			for range 2 {
				_, err := c.Step(t.Context())
				if !errors.Is(err, ErrEnded) || !strings.Contains(fmt.Sprint(err), "too hot") || !strings.Contains(fmt.Sprint(c.Status().Fault), "too hot") {
					t.Errorf("the step gives %v, and the status %v", err, c.Status().Fault)
				}
			}
		})
	})
}
