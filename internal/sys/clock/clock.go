// Package clock tells Unix time in nanoseconds without ever stepping, and sleeps precisely.
package clock

import (
	"context"
	"time"
)

// Clock is the time of a run, in Unix nanoseconds.
type Clock interface {
	Now() int64
	// SleepUntil returns no earlier than the deadline, unless ctx ends first.
	SleepUntil(ctx context.Context, deadline int64) error
}

// System is the wall clock at the process's start plus the monotonic time since,
// so that setting the computer's clock cannot reorder a log.
type System struct{}

var start = time.Now()

// Now implements Clock.
func (System) Now() int64 { return start.UnixNano() + int64(sinceStart()) }

// Time returns System's time as a time.Time.
func Time() time.Time { return time.Unix(0, System{}.Now()) }

// SleepUntil implements Clock. Go's timers cover only the bulk of the wait, up to TimerSlack
// before its end.
func (s System) SleepUntil(ctx context.Context, deadline int64) error {
	for ctx.Err() == nil {
		left := time.Duration(deadline - s.Now())
		switch {
		case left <= 0:
			return nil
		case left <= TimerSlack:
			nap(left)
		default:
			timer := time.NewTimer(left - TimerSlack)
			select {
			case <-timer.C:
			case <-ctx.Done():
				timer.Stop()
			}
		}
	}
	return ctx.Err()
}
