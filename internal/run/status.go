package run

import (
	"fmt"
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
	// Frames and Late count this session.
	Frames, Late int64
	// Rate is in frames a second, over about the last second. Left is the time
	// to End at the mean rate. Each is 0 where it is unknown.
	Rate float64
	Left time.Duration
	// Changes counts the live changes, so that a viewer knows when to look again.
	Changes int
	// Fault is why a Stopped run failed, or nil if it did not.
	Fault error
}

// shared is the state that the presenter shares with other goroutines.
type shared struct {
	commands chan func(*loop)
	steps    chan *step
	ended    chan struct{}

	mu      sync.Mutex // held for a few assignments only
	status  Status
	current *slot
	image   CameraImage
}

func newShared() *shared {
	return &shared{
		commands: make(chan func(*loop)), steps: make(chan *step), ended: make(chan struct{}),
		status: Status{State: Starting, Trigger: NoTrigger, Frame: -1},
	}
}

func (b *shared) update(edit func(*Status)) {
	b.mu.Lock()
	defer b.mu.Unlock()
	edit(&b.status)
}

func (b *shared) setActivity(a Activity) { b.update(func(s *Status) { s.Trigger = a }) }

func (b *shared) display(shown *slot) {
	b.update(func(s *Status) {
		b.current, s.Frame, s.Time, s.Next = shown, shown.row.Frame, shown.row.Time, shown.row.Frame+1
	})
}

// end answers every command from now on with ErrEnded, and the fault unless it is nil.
func (b *shared) end(fault error) {
	b.update(func(s *Status) {
		if s.State != Stopped {
			s.State, s.Rate, s.Left, s.Fault = Stopped, 0, 0, fault
			close(b.ended)
		}
	})
}

// endedError is the answer to a command once ended is closed.
func (b *shared) endedError() error {
	b.mu.Lock()
	defer b.mu.Unlock()
	if b.status.Fault != nil {
		return fmt.Errorf("%w: %w", ErrEnded, b.status.Fault)
	}
	return ErrEnded
}

// publish brings the shared status up to date with the presenter.
func (l *loop) publish() {
	l.shared.update(func(s *Status) {
		s.State, s.Next, s.Rate, s.Left = Running, l.next, l.tally.recentRate, 0
		s.Frames, s.Late = l.tally.Frames, l.tally.Late
		if l.paused {
			s.State, s.Rate = Paused, 0
		}
		if l.end != endless {
			const longest = 1 << 62 // ns, beyond which a Duration would overflow
			s.End, s.Left = l.end, time.Duration(min(float64(l.end-l.next)*l.tally.mean, longest))
		}
	})
}
