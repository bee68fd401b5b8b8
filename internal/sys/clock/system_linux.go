package clock

import (
	"time"

	"golang.org/x/sys/unix"
)

// TimerSlack is how late a Go timer may wake its goroutine. Another thread serves the
// timer, at ordinary priority, and on busy cores waits out other threads' time slices.
const TimerSlack = 8 * time.Millisecond

func sinceStart() time.Duration { return time.Since(start) }

// nap passes at most about d. The kernel oversleeps by its timer slack of
// 50 µs and a little more, so the caller spins through the end.
func nap(d time.Duration) {
	const spin = 100 * time.Microsecond
	if d > spin {
		span := unix.NsecToTimespec(int64(d - spin))
		_ = unix.Nanosleep(&span, nil) // the caller goes on after an interruption
	}
}
