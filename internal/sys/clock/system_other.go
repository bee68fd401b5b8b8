//go:build !linux && !windows

package clock

import "time"

// TimerSlack is how late a Go timer may wake its goroutine.
const TimerSlack = 2 * time.Millisecond

func sinceStart() time.Duration { return time.Since(start) }

func nap(d time.Duration) { time.Sleep(d) }
