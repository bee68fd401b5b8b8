package run

import (
	"fmt"
	"time"
)

// A rhythm adds up by how much swaps that should follow the refresh have strayed
// from it. One swap may be timed late and the next early, and a driver may queue a
// few, so only a sum of several periods counts.
type rhythm struct{ ahead, behind time.Duration }

const (
	// rhythmSlack is the share of a period by which every swap may stray unnoticed.
	rhythmSlack = 0.015
	// strayPeriods is the sum that counts: 7 swaps at 144 Hz for 60, or 65 at 65 Hz.
	strayPeriods = 4
)

// watchRhythm notices swaps that have left the rate of the sync test, as they do
// when the driver turns to another monitor's refresh. Late frames are told apart.
func (l *loop) watchRhythm(previous int64, late bool) {
	if !l.Vsync || l.due == 0 {
		l.rhythm = rhythm{}
		return
	}
	r, slack := &l.rhythm, time.Duration(rhythmSlack*float64(l.Period))
	stray := time.Duration(l.shown-previous) - l.Period
	r.ahead = max(r.ahead-stray-slack, 0)
	if !late {
		r.behind = max(r.behind+stray-slack, 0)
	}
	rate, frame := float64(time.Second)/float64(l.Period), l.next-1
	switch limit := strayPeriods * l.Period; {
	case r.ahead > limit:
		l.warn(fmt.Sprintf(`by frame %d the swaps had become faster than the monitor's %.4g Hz, so a few frames were cut short; the clock paces the rest, which may tear; see "slmrun check"`, frame, rate))
	case r.behind > limit:
		l.warn(fmt.Sprintf(`by frame %d the swaps had become slower than the monitor's %.4g Hz, so frames last longer than they should and a real-time wind is too slow; see "slmrun check"`, frame, rate))
	default:
		return
	}
	l.Vsync, l.due = false, 0
	l.tally.RhythmLostAt = frame
}
