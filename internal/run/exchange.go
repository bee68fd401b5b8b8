package run

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/internal/record"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/trigger"
	"github.com/slmrun/slmrun/wrap"
)

// interruptGrace is how long an interrupted run waits for the exposure under
// way. A longer one is left unconfirmed, to be taken again.
const interruptGrace = 2 * time.Second

// An exchange is a call to the trigger and the camera. It runs on a goroutine of its own, so
// that the presenter can go on with the windows' events and with commands.
type exchange struct {
	ctx        context.Context
	cancel     context.CancelFunc
	replies    chan reply
	exchanging bool
	reply      reply
	requested  bool // the camera has asked for a frame and not had it
}

type reply struct {
	trigger.Shot
	at  int64 // when it came, or 0 if it has not
	err error
}

func newExchange(ctx context.Context) exchange {
	e := exchange{replies: make(chan reply, 1)}
	e.ctx, e.cancel = context.WithCancel(context.WithoutCancel(ctx))
	return e
}

func (l *loop) startExchange(call func() (trigger.Shot, error)) {
	l.exchanging = true
	go func() {
		shot, err := call()
		l.replies <- reply{shot, l.bench.Clock.Now(), err}
	}()
}

// endExchange gives up on the camera, and waits until the call has returned.
func (l *loop) endExchange() {
	l.cancel()
	if l.exchanging {
		l.reply, l.exchanging = <-l.replies, false
	}
}

// awaitRequest takes one turn at waiting for the camera to ask.
func (l *loop) awaitRequest() error {
	switch {
	case l.exchanging:
		return l.wait(forStep, 0)
	case l.reply.at == 0:
		l.shared.setActivity(WaitingForRequest)
		l.startExchange(func() (trigger.Shot, error) { return trigger.Shot{}, l.bench.Trigger.Await(l.ctx) })
		return nil
	case l.reply.err != nil:
		return fmt.Errorf("before frame %d: %w", l.next, l.reply.err)
	}
	l.requested = true
	if l.due != 0 {
		l.due = l.reply.at
	}
	l.reply = reply{}
	return nil
}

// forgetFailedRequest keeps a timeout that ran out during a pause from ending the run.
func (l *loop) forgetFailedRequest() {
	if l.reply.err != nil {
		l.reply = reply{}
	}
}

// expose lets the current frame settle, and holds it until the camera has given an image
// that can be kept. A repeated frame has the pattern of the one before.
func (l *loop) expose(row *record.Row, repeated bool) error {
	if l.images != nil && l.images.prover != nil {
		l.images.prover.begin(row.Frame)
	}
	return l.exposeUntilProven(row, l.current.Gray, attempt{frame: row.Frame, place: l.current.place, samePattern: repeated})
}

func (l *loop) exposeUntilProven(row *record.Row, shown []*wrap.Frame, next attempt) error {
	for due := l.settled(); ; {
		if err := l.exposeOnce(row, due, next); !errors.Is(err, errUnproven) {
			return err
		}
		// The light may have only just come, so the crystal gets its time, and ever more.
		const shortest, longest = 10 * time.Millisecond, 500 * time.Millisecond
		next.repeat, next.wait = next.repeat+1, max(min(2*next.wait, longest), l.Period+l.Settle, shortest)
		if !next.isSpacer {
			l.tally.Repeats++
		}
		due = row.Triggered + int64(next.wait)
		if l.bench.Panel.Info().Simulated { // whose time passes only so
			if _, err := l.bench.Panel.Show(&device.Picture{Frame: row.Frame, Gray: shown, Wait: l.Period + next.wait}); err != nil {
				return err
			}
		}
		if err := l.awaitFurtherRequest(); err != nil {
			return err
		}
	}
}

// awaitFurtherRequest waits for a camera that asks for its frames to ask again.
func (l *loop) awaitFurtherRequest() error {
	for l.cameraAsks && !l.requested {
		if l.halted() {
			return errHalted
		}
		if err := l.awaitRequest(); err != nil {
			return err
		}
	}
	return nil
}

// An attempt is one exposure of a frame.
type attempt struct {
	frame       int64
	place       scene.Slot
	samePattern bool
	isSpacer    bool
	// repeat counts the frame's earlier exposures, the last of which began a wait before.
	repeat int
	wait   time.Duration
}

// exposeOnce fires at a time. The row is in the log before the trigger fires, and is
// confirmed once the image is stored. That of a trigger whose image was not kept stays unconfirmed.
func (l *loop) exposeOnce(row *record.Row, due int64, a attempt) error {
	l.shared.setActivity(Settling)
	if err := l.sleepUntil(due); err != nil {
		return err
	}
	if err := l.poll(); err != nil {
		return err
	}
	if l.halted() {
		return errHalted
	}
	row.Triggered = l.bench.Clock.Now()
	if err := l.log.Announce(row); err != nil {
		return err
	}
	l.startExchange(func() (trigger.Shot, error) { return l.capture(a) })
	l.shared.setActivity(Exposing)
	switch err := l.awaitDone(); {
	case errors.Is(err, errUnproven), errors.Is(err, errSpacerSeen):
		row.Triggered, l.reply, l.requested = l.reply.Triggered.UnixNano(), reply{}, false
		if l.bench.Trigger == nil {
			return cmp.Or(l.log.Withdraw(), err)
		}
		return err
	case err != nil:
		l.endExchange()
		if errors.Is(l.reply.err, trigger.ErrNotFired) {
			return errors.Join(err, l.log.Withdraw())
		}
		return fmt.Errorf("%w; frame %d is logged as unconfirmed", err, a.frame)
	}
	row.Triggered, row.Done = l.reply.Triggered.UnixNano(), l.reply.Done.UnixNano()
	l.due = l.reply.at // storing the image is part of the frame's own time
	l.reply, l.requested = reply{}, false
	l.tally.roundTrips.add(time.Duration(row.Done - row.Triggered))
	return l.log.Confirm(row)
}

// capture runs on the exchange's goroutine.
func (l *loop) capture(a attempt) (trigger.Shot, error) {
	if l.images == nil {
		capture, err := l.bench.Capture(l.ctx, a.frame, 0, 0)
		return capture.Shot, err
	}
	capture, err := l.bench.Capture(l.ctx, a.frame, a.repeat, l.images.exposure)
	if err != nil {
		return capture.Shot, err
	}
	sample, err := l.images.prover.prove(capture.Image, a.frame, a.wait)
	if err == nil && a.isSpacer {
		err = errSpacerSeen
	} else if err == nil {
		err = l.images.store(sample, a.place, capture.Image, a.samePattern)
	}
	return capture.Shot, err
}

func (l *loop) awaitDone() error {
	for l.exchanging {
		if l.interrupted != 0 && time.Duration(l.bench.Clock.Now()-l.interrupted) >= interruptGrace {
			return errHalted
		}
		if err := l.wait(forCommand, 0); err != nil {
			return err
		}
	}
	if l.reply.err != nil {
		return l.reply.err
	}
	return l.poll() // the exposure counts only if the panels were there to its end
}

// doubtLastImage has the last confirmed frame taken again if the run ends with an extra
// image, since the stray one of the two may be the one that was stored.
func (l *loop) doubtLastImage(fault error) error {
	if !errors.Is(fault, device.ErrExtraImage) {
		return fault
	}
	frame, unconfirmed, err := l.log.Unconfirm()
	if !unconfirmed {
		return errors.Join(fault, err)
	}
	l.next = frame
	l.tally.Frames--
	return fmt.Errorf("%w; frame %d is therefore logged as unconfirmed", fault, frame)
}
