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

// A meter gathers a run's timing in constant memory.
type meter struct {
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
func (m *meter) count(at int64, late, starved bool) {
	m.Frames++
	if late {
		m.Late++
		if starved {
			m.Starved++
		}
	}
	if m.last != 0 {
		m.addInterval(time.Duration(at - m.last))
	}
	m.last = at
}

func (m *meter) addInterval(interval time.Duration) {
	m.intervals++
	step := float64(interval) - m.mean
	m.mean += step / m.intervals
	m.deviations += step * (float64(interval) - m.mean)

	m.windowFrames++
	m.windowTime += interval
	if m.windowTime > 0 && (m.windowTime >= rateWindow || m.windowFrames == m.intervals) {
		m.recentRate = m.windowFrames / m.windowTime.Seconds()
	}
	if m.windowTime >= rateWindow {
		m.windowFrames, m.windowTime = 0, 0
	}
}

// rate is the mean over all intervals, or 0 if there were none.
func (m *meter) rate() float64 {
	if m.mean <= 0 {
		return 0
	}
	return float64(time.Second) / m.mean
}

func (m *meter) summary() Summary {
	s := m.Summary
	s.Rate = m.rate()
	if m.intervals > 1 {
		s.Jitter = time.Duration(math.Sqrt(m.deviations / (m.intervals - 1)))
	}
	s.MedianRoundTrip, s.LongestRoundTrip = m.roundTrips.median(), m.roundTrips.longest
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
