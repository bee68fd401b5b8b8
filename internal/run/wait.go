package run

import (
	"context"
	"errors"
	"time"

	"github.com/slmrun/slmrun/internal/bench"
	"github.com/slmrun/slmrun/internal/sys/clock"
)

// An event is what the presenter waits for, beside the time and an interrupt.
type event int

const (
	forCommand event = iota // or the camera's reply
	forStep                 // or either of those
	// forFrame admits no command, or a stream of changes, each discarding the
	// frame in the making, could keep any from being shown.
	forFrame
)

type waiter struct {
	interrupt   <-chan struct{}
	interrupted int64 // when it was noticed
	polled      int64
	stopAt      int64 // the end of the run's duration, or 0
	timer       *time.Timer
}

func newWaiter(ctx context.Context) waiter {
	return waiter{interrupt: ctx.Done(), timer: time.NewTimer(bench.PollInterval)}
}

func (l *loop) halted() bool {
	select {
	case <-l.interrupt:
		l.noteInterrupt()
	default:
	}
	if l.stopAt != 0 && l.bench.Clock.Now() >= l.stopAt {
		l.stopping = true
	}
	return l.stopping
}

func (l *loop) noteInterrupt() {
	l.interrupt, l.interrupted, l.stopping = nil, l.bench.Clock.Now(), true
}

// wait returns after one thing has happened, or at the deadline unless that is
// 0, or when the windows need their events. Callers look again and repeat.
func (l *loop) wait(want event, deadline int64) error {
	timeout := bench.PollInterval
	if deadline != 0 {
		// The clock sleeps the last stretch on the presenter's own thread.
		timeout = min(timeout, time.Duration(deadline-l.bench.Clock.Now())-clock.TimerSlack)
		if timeout <= 0 {
			return l.bench.Clock.SleepUntil(context.Background(), deadline)
		}
	}
	commands, steps, made := l.shared.commands, l.shared.steps, l.ring.made
	if want != forStep || l.step != nil {
		steps = nil
	}
	if want == forFrame {
		commands = nil
	} else {
		made = nil
	}
	l.timer.Reset(timeout)
	select {
	case <-l.interrupt:
		l.noteInterrupt()
	case command := <-commands:
		command(l)
	case step := <-steps:
		l.accept(step)
	case l.ring.head = <-made:
	case reply := <-l.replies:
		l.reply, l.exchanging = reply, false
	case <-l.timer.C:
	}
	if time.Duration(l.bench.Clock.Now()-l.polled) < bench.PollInterval {
		return nil
	}
	return l.poll()
}

// servePending gives commands their turn in a run that never has to wait.
func (l *loop) servePending() {
	select {
	case command := <-l.shared.commands:
		command(l)
	default:
	}
	select {
	case step := <-l.shared.steps:
		l.accept(step)
	default:
	}
}

func (l *loop) sleepUntil(deadline int64) error {
	for l.bench.Clock.Now() < deadline {
		if l.halted() {
			return errHalted
		}
		l.order()
		if err := l.wait(forCommand, deadline); err != nil {
			return err
		}
	}
	return nil
}

func (l *loop) poll() error {
	l.polled = l.bench.Clock.Now()
	err := l.bench.Poll()
	if errors.Is(err, bench.ErrEscape) {
		l.stopping, err = true, nil
	}
	return err
}

// fillRing gives the producer of a free-running sequence its lead before the first
// frame, so that an early burst of tiles is absorbed like any other.
func (l *loop) fillRing() error {
	const longestWait = 150 * time.Millisecond
	if l.Period == 0 || l.exposes() || l.paused {
		return nil
	}
	l.order()
	for deadline := l.bench.Clock.Now() + int64(longestWait); len(l.ring.made) < l.ring.outstanding && l.bench.Clock.Now() < deadline; {
		if err := l.bench.Clock.SleepUntil(context.Background(), l.bench.Clock.Now()+int64(time.Millisecond)); err != nil {
			return err
		}
	}
	return nil
}
