package clock

import (
	"context"
	"errors"
	"slices"
	"testing"
	"time"
)

func TestSleepNeverEndsEarly(t *testing.T) {
	c := System{}
	for _, d := range []time.Duration{-time.Hour, 0, 30 * time.Microsecond, 700 * time.Microsecond, 5 * time.Millisecond} {
		before := c.Now()
		if err := c.SleepUntil(t.Context(), before+int64(d)); err != nil {
			t.Fatal(err)
		}
		if slept := time.Duration(c.Now() - before); slept < max(d, 0) {
			t.Errorf("slept %v of %v", slept, d)
		}
	}
}

func TestSleepEndsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithTimeout(t.Context(), time.Millisecond)
	defer cancel()
	if err := (System{}).SleepUntil(ctx, System{}.Now()+int64(time.Hour)); !errors.Is(err, context.DeadlineExceeded) {
		t.Errorf("got %v", err)
	}
}

func TestSystemTellsUnixTime(t *testing.T) {
	if off := time.Since(Time()).Abs(); off > time.Minute {
		t.Errorf("%v from the wall clock", off)
	}
}

func BenchmarkOversleep(b *testing.B) {
	var late []int64
	for b.Loop() {
		deadline := System{}.Now() + int64(5*time.Millisecond)
		if err := (System{}).SleepUntil(b.Context(), deadline); err != nil {
			b.Fatal(err)
		}
		late = append(late, System{}.Now()-deadline)
	}
	slices.Sort(late)
	b.ReportMetric(float64(late[len(late)/2])/1e3, "median-µs-late")
}
