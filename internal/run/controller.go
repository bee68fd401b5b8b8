package run

import (
	"context"
	"errors"
	"fmt"

	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/profiles"
)

// endless is the end of a run that has none.
const endless = profiles.MaxFrame + 1

// ErrEnded answers a command to a run that is over or has no frame left.
var ErrEnded = errors.New("the run has ended")

// A Controller steers a run from other goroutines, any number at once.
//
// A refusal is a [*profiles.Error] and alters nothing. Any other error is
// [ErrEnded], the context's, or a fault that also stops the run. A command given
// before the run has begun waits for it.
type Controller struct {
	shared  *shared
	session *Session
}

// Shown answers a step. Its times are those of the frame's row in the log.
type Shown struct {
	Frame                        int64
	Time                         float64 // emulated, in s
	ShownNS, TriggeredNS, DoneNS int64
}

// A step asks for one frame, and waits until it has settled.
type step struct {
	seek   bool // to frame; otherwise pause and take the next
	frame  int64
	answer chan stepAnswer
}

type stepAnswer struct {
	Shown
	err error
}

// Status never waits for the presenter.
func (c *Controller) Status() Status {
	c.shared.mu.Lock()
	defer c.shared.mu.Unlock()
	return c.shared.status
}

// Done is closed when the run has ended.
func (c *Controller) Done() <-chan struct{} { return c.shared.ended }

// Pause holds the frame that is on the panels. Its trigger, if due, still fires.
func (c *Controller) Pause(ctx context.Context) error { return c.setPaused(ctx, true) }

// Resume goes on after a pause or a step.
func (c *Controller) Resume(ctx context.Context) error { return c.setPaused(ctx, false) }

func (c *Controller) setPaused(ctx context.Context, paused bool) error {
	return c.do(ctx, func(l *loop) error {
		if l.paused != paused {
			l.paused = paused
			l.breakRhythm()
		}
		return nil
	})
}

// Stop ends the run cleanly, once any exposure under way is done. It does not
// wait for that, so that the answer can leave before the process does.
func (c *Controller) Stop(ctx context.Context) error {
	return c.do(ctx, func(l *loop) error {
		l.stopping = true
		return nil
	})
}

// Step pauses the run and shows the next frame. It returns once that is scanned
// out, settled and logged and, with a trigger, once the camera is done.
func (c *Controller) Step(ctx context.Context) (Shown, error) { return c.take(ctx, &step{}) }

// Seek shows the given frame and returns as Step does. A run that was not paused
// goes on from there. A run with a log only goes forward, so that no frame
// number stands for two patterns.
func (c *Controller) Seek(ctx context.Context, frame int64) (Shown, error) {
	return c.take(ctx, &step{seek: true, frame: frame})
}

func (c *Controller) take(ctx context.Context, s *step) (Shown, error) {
	s.answer = make(chan stepAnswer, 1)
	if err := send(ctx, c.shared, c.shared.steps, s); err != nil {
		return Shown{}, err
	}
	select {
	case a := <-s.answer:
		return a.Shown, a.err
	case <-ctx.Done():
		return Shown{}, ctx.Err()
	case <-c.shared.ended:
	}
	if len(s.answer) == 0 {
		return Shown{}, c.shared.endedError()
	}
	a := <-s.answer
	return a.Shown, a.err
}

// do has the presenter carry out a command, which it does whenever it waits.
func (c *Controller) do(ctx context.Context, command func(*loop) error) error {
	result := make(chan error, 1)
	err := send(ctx, c.shared, c.shared.commands, func(l *loop) {
		err := command(l)
		l.publish()
		result <- err
	})
	if err != nil {
		return err
	}
	return <-result
}

func send[T any](ctx context.Context, b *shared, to chan<- T, message T) error {
	select {
	case to <- message:
		return nil
	case <-b.ended:
		return b.endedError()
	case <-ctx.Done():
		return ctx.Err()
	}
}

// accept makes s the step that the next frame answers, or refuses it.
func (l *loop) accept(s *step) {
	if err := l.refusal(s); err != nil {
		s.answer <- stepAnswer{err: err}
		return
	}
	if !s.seek {
		l.paused = true
	} else if s.frame != l.next {
		l.ring.discard()
		l.next = s.frame
	}
	l.step = s
	l.breakRhythm()
	l.publish()
}

func (l *loop) refusal(s *step) error {
	switch {
	case !s.seek && l.next >= l.end:
		return fmt.Errorf("frame %d was the last: %w", l.end-1, ErrEnded)
	case !s.seek:
		return nil
	case l.isRetaking() && s.frame != l.next:
		return badinput.Errorf("cannot go to frame %d while missing or damaged images are taken again; step through those first, from frame %d", s.frame, l.next)
	case s.frame < 0 || s.frame >= l.end:
		return badinput.Errorf("there is no frame %d: this run has frames 0 to %d", s.frame, l.end-1)
	case s.frame < l.next && l.log != nil:
		return badinput.Errorf("cannot go back to frame %d: a run with a folder logs each frame once, in order, and its next is %d", s.frame, l.next)
	case s.frame < l.earliest:
		return badinput.Errorf("cannot go back to frame %d: a phase map was added at frame %d, and earlier ones are not kept", s.frame, l.earliest)
	}
	return nil
}
