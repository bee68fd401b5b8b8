package run

import (
	"math"
	"time"
)

// A Summary is what one session of a run measured.
type Summary struct {
	Frames int64 // logged as ok or late
	Late   int64
	// Starved counts the late frames that the producer had not made in time.
	Starved int64
	Next    int64 // the frame that would have come next
	// Repeats counts the images that did not prove their frame, and were taken again.
	Repeats int64
	// RhythmLostAt is the frame by which the swaps had left the refresh, or 0 if they kept to it.
	RhythmLostAt int64
	// Complete is false for a run that was cut short of its last frame.
	Complete bool
	Elapsed  time.Duration

	// Rate, in frames a second, and Jitter, the standard deviation of the time
	// between frames, leave out pauses. They count triggers if there are any.
	Rate   float64
	Jitter time.Duration
	// The round trip lasts from a trigger until the camera is done.
	MedianRoundTrip, LongestRoundTrip time.Duration
}

// rateWindow is the time over which the current rate is taken.
const rateWindow = time.Second

// A tally gathers a run's timing in constant memory.
type tally struct {
	Summary
	recentRate float64

	last             int64   // when the last frame was counted; 0 after a pause
	intervals        float64 // how many
	mean, deviations float64 // ns and ns², by Welford's method
	windowFrames     float64
	windowTime       time.Duration
	roundTrips       histogram
}

// count takes a frame that was shown or triggered at the given time.
func (t *tally) count(at int64, late, starved bool) {
	t.Frames++
	if late {
		t.Late++
		if starved {
			t.Starved++
		}
	}
	if t.last != 0 {
		t.addInterval(time.Duration(at - t.last))
	}
	t.last = at
}

func (t *tally) addInterval(interval time.Duration) {
	t.intervals++
	step := float64(interval) - t.mean
	t.mean += step / t.intervals
	t.deviations += step * (float64(interval) - t.mean)

	t.windowFrames++
	t.windowTime += interval
	if t.windowTime > 0 && (t.windowTime >= rateWindow || t.windowFrames == t.intervals) {
		t.recentRate = t.windowFrames / t.windowTime.Seconds()
	}
	if t.windowTime >= rateWindow {
		t.windowFrames, t.windowTime = 0, 0
	}
}

// rate is the mean over all intervals, or 0 if there were none.
func (t *tally) rate() float64 {
	if t.mean <= 0 {
		return 0
	}
	return float64(time.Second) / t.mean
}

func (t *tally) summary() Summary {
	s := t.Summary
	s.Rate = t.rate()
	if t.intervals > 1 {
		s.Jitter = time.Duration(math.Sqrt(t.deviations / (t.intervals - 1)))
	}
	s.MedianRoundTrip, s.LongestRoundTrip = t.roundTrips.median(), t.roundTrips.longest
	return s
}

// binsPerOctave resolves a median to 0.3 %.
const binsPerOctave = 128

// A histogram holds durations in bins of equal ratio.
type histogram struct {
	bins    [64 * binsPerOctave]int64
	total   int64
	longest time.Duration
}

func (h *histogram) add(d time.Duration) {
	h.bins[int(math.Round(math.Log2(float64(max(d, 1)))*binsPerOctave))]++
	h.total++
	h.longest = max(h.longest, d)
}

func (h *histogram) median() time.Duration {
	bin := 0
	for seen := h.bins[0]; 2*seen < h.total; seen += h.bins[bin] {
		bin++
	}
	return min(time.Duration(math.Exp2(float64(bin)/binsPerOctave)), h.longest)
}
