//go:build !linux && !windows

package clock

import "time"

func sinceStart() time.Duration { return time.Since(start) }

func nap(d time.Duration) { time.Sleep(d) }
