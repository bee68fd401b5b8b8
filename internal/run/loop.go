// Package run shows a scene's frames on its panels and keeps a camera in step.
//
// A producer goroutine makes frames ahead of need. The presenter, which is the
// goroutine that calls [Session.Run], shows them, fires the trigger and writes
// the log. It alone touches the run's state: a [Controller] hands it commands,
// which it carries out whenever it has to wait.
package run

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/slmrun/slmrun/internal/bench"
	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/internal/record"
	"github.com/slmrun/slmrun/profiles"
)

const (
	// A frame is late past this many periods after the one before, as in PsychoPy.
	latePeriods = 1.2
	// While paused, few frames are made ahead: a script's next change discards them.
	aheadWhilePaused = 2
)

// A loop is the presenter.
type loop struct {
	bench  *bench.Bench
	images *imageStore // nil without a camera
	warn   device.Warn // which never blocks
	log    *record.Log // nil without a run folder
	ring   *ring
	shared *shared
	bench.Timing
	rhythm     rhythm
	duration   time.Duration // after which the run stops; 0 is never
	cameraAsks bool          // for each frame

	next, end int64 // the frames still to show
	earliest  int64 // that can be made again
	paused    bool
	stopping  bool
	fault     error // why a command set stopping, if not by request
	step      *step // waits for the next frame
	current   *slot // on the panels

	began, shown int64 // when current was handed to the screen, and swapped in
	// due is when the next frame is wanted, or 0 after a pause: the next refresh
	// or, with a trigger, the moment when the camera let go or asked.
	due     int64
	starved bool // the next frame was not made when it was wanted
	tally   tally

	retakes *retakes // nil if there are none

	waiter
	exchange
}

// run shows frames until the last, a stop or a fault.
func (l *loop) run(ctx context.Context) (Summary, error) {
	began := l.bench.Clock.Now()
	l.waiter = newWaiter(ctx)
	l.exchange = newExchange(ctx)
	if l.duration > 0 {
		l.stopAt = began + int64(l.duration)
	}
	if l.exposes() {
		l.shared.setActivity(Idle)
	}
	l.publish()
	err := l.showAll()
	l.endExchange()
	l.timer.Stop()
	l.ring.close()
	if errors.Is(err, errHalted) {
		err = ctx.Err()
	}
	err = l.doubtLastImage(errors.Join(l.fault, err, l.bench.CloseCamera()))
	l.publish()
	if l.log != nil {
		// Whoever is told of the end may look for the last row.
		err = cmp.Or(err, l.log.Flush())
	}
	l.shared.end(err)

	summary := l.tally.summary()
	summary.Next, summary.Complete = l.next, l.next >= l.end
	summary.Elapsed = time.Duration(l.bench.Clock.Now() - began)
	return summary, err
}

// exposes reports whether each frame is held for an exposure.
func (l *loop) exposes() bool { return l.bench.Trigger != nil || l.bench.Camera != nil }

// errHalted unwinds the presenter on a stop or an interrupt.
var errHalted = errors.New("halted")

func (l *loop) showAll() error {
	if err := l.fillRing(); err != nil {
		return err
	}
	for {
		l.passSoundFrames()
		if err := l.awaitTurn(); err != nil {
			return err
		}
		if l.next >= l.end {
			// Let the last frame be scanned out before the window closes.
			return l.sleepUntil(l.shown + int64(l.Latency+l.Period))
		}
		if err := l.present(); err != nil {
			return err
		}
	}
}

// awaitTurn returns when the next frame is made and due, or there is none left.
// A paused run outlasts its last frame, for a script may still be exposing it.
func (l *loop) awaitTurn() error {
	l.servePending()
	for {
		if l.halted() {
			return errHalted
		}
		l.order()
		var err error
		switch {
		case l.paused && l.step == nil:
			l.forgetFailedRequest()
			err = l.wait(forStep, 0)
		case l.next >= l.end:
			return nil
		case l.cameraAsks && !l.requested:
			err = l.awaitRequest()
		case l.tooEarly():
			err = l.wait(forStep, l.due)
		case !l.ring.ready():
			l.starved = true
			err = l.wait(forFrame, 0)
		default:
			return nil
		}
		if err != nil {
			return err
		}
	}
}

func (l *loop) order() {
	ahead := cap(l.ring.orders)
	if l.paused {
		ahead = aheadWhilePaused
	}
	l.ring.order(l.next, l.end, ahead)
}

// tooEarly holds a frame back where the swap will not.
func (l *loop) tooEarly() bool {
	return l.due != 0 && !l.Vsync && !l.exposes() && l.bench.Clock.Now() < l.due
}

// present shows the next frame, triggers on it and logs it.
func (l *loop) present() error {
	s, step, previous := l.ring.take(), l.step, l.shown
	if _, refused := errors.AsType[*profiles.Error](s.err); refused { // which names the frame
		return s.err
	} else if s.err != nil {
		return fmt.Errorf("cannot make frame %d: %w", s.row.Frame, s.err)
	}
	l.step, l.next = nil, s.row.Frame+1
	// A further exposure of one pattern need not wait for it to settle again.
	repeated := l.exposes() && l.current != nil && s.samePattern(l.current)
	if l.needsSpacer(s.row.Frame) {
		if err := l.showSpacer(s); err != nil {
			l.next = s.row.Frame
			return err
		}
		repeated = false
	}
	if !repeated {
		var err error
		l.began, s.Wait = l.bench.Clock.Now(), l.Steady()
		if l.shown, err = l.bench.Panel.Show(&s.Picture); err != nil {
			l.next = s.row.Frame
			return err
		}
	}
	s.row.Shown, s.row.Triggered, s.row.Done, s.row.Status = l.shown, 0, 0, record.OK
	late, starved := l.isLate(previous), l.starved
	if late {
		s.row.Status = record.Late
	}
	l.makeCurrent(s)

	if l.exposes() {
		if err := l.expose(&s.row, repeated); err != nil {
			l.next = s.row.Frame
			return err
		}
		l.tally.count(s.row.Triggered, late, starved)
		l.shared.setActivity(Idle)
	} else {
		l.tally.count(l.shown, late, starved)
		l.watchRhythm(previous, late)
		l.schedule(late)
		if err := l.logUntriggered(&s.row, step != nil); err != nil {
			return err
		}
	}
	l.starved = false
	if l.paused || step != nil {
		l.breakRhythm()
	}
	l.publish()
	if step != nil {
		return l.answer(step, &s.row)
	}
	return l.poll()
}

func (l *loop) makeCurrent(s *slot) {
	l.shared.display(s)
	if l.current != nil {
		l.ring.release(l.current)
	}
	l.current = s
}

// isLate judges the swap just made. After a trigger, a frame may have to wait
// most of a period for its refresh, so it is late only if it misses the next too.
func (l *loop) isLate(previous int64) bool {
	switch {
	case l.Period == 0 || l.due == 0:
		return false
	case l.exposes():
		return l.shown-l.due > 2*int64(l.Period)
	}
	return float64(l.shown-previous) > latePeriods*float64(l.Period)
}

// schedule keeps to a fixed grid, so that the rate does not drift. After a late
// frame the grid starts afresh, or the next ones would be hurried to catch up.
func (l *loop) schedule(late bool) {
	if l.Period == 0 {
		return
	}
	if l.due == 0 || late || l.shown-l.due > int64(l.Period) {
		l.due = l.began
	}
	l.due += int64(l.Period)
}

// breakRhythm keeps a pause from counting as lateness or jitter.
func (l *loop) breakRhythm() { l.due, l.tally.last = 0, 0 }

// settled is when the current frame has been scanned out and the crystal has followed.
func (l *loop) settled() int64 { return l.shown + int64(l.Steady()) }

// logUntriggered writes the row at once if a script is about to look for it.
func (l *loop) logUntriggered(row *record.Row, atOnce bool) error {
	if l.log == nil {
		return nil
	}
	if err := l.log.Append(row); err != nil || !atOnce {
		return err
	}
	return l.log.Flush()
}

func (l *loop) answer(step *step, row *record.Row) error {
	if err := l.sleepUntil(l.settled()); err != nil {
		return err
	}
	if err := l.poll(); err != nil {
		return err
	}
	step.answer <- stepAnswer{Shown: Shown{
		Frame: row.Frame, Time: row.Time, ShownNS: row.Shown, TriggeredNS: row.Triggered, DoneNS: row.Done,
	}}
	return nil
}
