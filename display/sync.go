package display

import (
	"fmt"
	"math"
	"time"
)

// Sync is the result of a sync test.
type Sync struct {
	// Locked means that swaps follow the monitor's refresh: 50 in a row with a spread
	// under 1 ms, at the monitor's rate as far as whole hertz tell it.
	Locked bool
	// Mean and Spread, a standard deviation, are of the last times between swaps.
	Nominal, Mean, Spread time.Duration
}

// String gives the figures without the verdict.
func (s Sync) String() string {
	return fmt.Sprintf("swaps every %.2f ± %.2f ms, nominal %.2f ms", 1e3*s.Mean.Seconds(), 1e3*s.Spread.Seconds(), 1e3*s.Nominal.Seconds())
}

// SyncTest times swaps of what the window shows already. It takes 51 refreshes
// if all is well, and at most 200.
func (w *Window) SyncTest() (Sync, error) {
	return measureSync(w.Period(), func() (time.Time, error) { return swap([]*Window{w}, false) })
}

func measureSync(nominal time.Duration, swap func() (time.Time, error)) (Sync, error) {
	const needed, most, trial = 50, 200, 16
	sync := Sync{Nominal: nominal}
	last, err := swap()
	var intervals []time.Duration
	for plausible := 0; err == nil && len(intervals) < most; {
		var now time.Time
		if now, err = swap(); err != nil {
			break
		}
		interval := now.Sub(last)
		last, intervals = now, append(intervals, interval)
		sync.Mean, sync.Spread = meanAndSpread(intervals[max(0, len(intervals)-needed):])
		sync.Locked = len(intervals) >= needed && sync.Spread < time.Millisecond && agreesWithNominal(sync.Mean, nominal)
		if (interval - nominal).Abs() <= nominal/10 {
			plausible++
		}
		// Without vsync hardly a swap takes a period, and waiting will not help.
		if sync.Locked || len(intervals) >= trial && 3*plausible < len(intervals) {
			break
		}
	}
	return sync, err
}

// agreesWithNominal allows 1 % for the measurement, beside a rate that was rounded to
// whole hertz or, as Windows reports 59.94 Hz, rounded down.
func agreesWithNominal(measured, nominal time.Duration) bool {
	rate, stated := 1/measured.Seconds(), 1/nominal.Seconds()
	return rate >= 0.99*stated-0.5 && rate <= 1.01*stated+1
}

func meanAndSpread(intervals []time.Duration) (mean, spread time.Duration) {
	for _, interval := range intervals {
		mean += interval
	}
	mean /= time.Duration(len(intervals))
	var squares float64
	for _, interval := range intervals {
		squares += float64(interval-mean) * float64(interval-mean)
	}
	return mean, time.Duration(math.Sqrt(squares / float64(max(1, len(intervals)-1))))
}
