package run

import (
	"sync"
	"time"
)

// State is what a run is doing.
type State string

// The states.
const (
	Starting State = "starting"
	Running  State = "running"
	Paused   State = "paused"
	Stopped  State = "stopped"
)

// Activity is what the trigger is doing.
type Activity string

// The activities.
const (
	NoTrigger         Activity = "none"
	Idle              Activity = "idle"
	WaitingForRequest Activity = "waiting" // for the camera to ask, in external mode
	Settling          Activity = "settling"
	Exposing          Activity = "exposing"
)

// Status is a run at one moment.
type Status struct {
	State   State
	Trigger Activity
	// Frame is on the panels, or is −1 before the first; Time is its emulated time in s.
	Frame int64
	Time  float64
	// Next is the frame to come. End is the one after the last, or 0 without an end.
	Next, End int64
	// Frames and Late count this sitting.
	Frames, Late int64
	// Rate is in frames a second, over about the last second. Left is the time
	// to End at the mean rate. Each is 0 where it is unknown.
	Rate float64
	Left time.Duration
	// Changes counts the live changes, so that a viewer knows when to look again.
	Changes int
}

// A board is what the presenter shares with other goroutines.
type board struct {
	commands chan func(*loop)
	steps    chan *step
	ended    chan struct{}

	mu      sync.Mutex // held for a few assignments only
	status  Status
	current *slot
}

func newBoard() *board {
	return &board{
		commands: make(chan func(*loop)), steps: make(chan *step), ended: make(chan struct{}),
		status: Status{State: Starting, Trigger: NoTrigger, Frame: -1},
	}
}

func (b *board) update(edit func(*Status)) {
	b.mu.Lock()
	defer b.mu.Unlock()
	edit(&b.status)
}

func (b *board) setActivity(a Activity) { b.update(func(s *Status) { s.Trigger = a }) }

func (b *board) display(shown *slot) {
	b.update(func(s *Status) {
		b.current, s.Frame, s.Time, s.Next = shown, shown.row.Frame, shown.row.Time, shown.row.Frame+1
	})
}

// end answers every command from now on with ErrEnded.
func (b *board) end() {
	b.update(func(s *Status) {
		if s.State != Stopped {
			s.State, s.Rate, s.Left = Stopped, 0, 0
			close(b.ended)
		}
	})
}

// publish brings the board up to date with the presenter.
func (l *loop) publish() {
	l.board.update(func(s *Status) {
		s.State, s.Next, s.Rate, s.Left = Running, l.next, l.meter.recentRate, 0
		s.Frames, s.Late = l.meter.Frames, l.meter.Late
		if l.paused {
			s.State, s.Rate = Paused, 0
		}
		if l.end != endless {
			const longest = 1 << 62 // ns, beyond which a Duration would overflow
			s.End, s.Left = l.end, time.Duration(min(float64(l.end-l.next)*l.meter.mean, longest))
		}
	})
}
