package clock

import (
	"context"
	"sync"
	"time"
)

// Fake is a Clock that moves only when it is slept on or advanced.
type Fake struct {
	mu  sync.Mutex
	now int64
}

// NewFake returns a clock that stands at start.
func NewFake(start int64) *Fake { return &Fake{now: start} }

// Now implements Clock.
func (f *Fake) Now() int64 {
	f.mu.Lock()
	defer f.mu.Unlock()
	return f.now
}

// Advance moves the clock on by d.
func (f *Fake) Advance(d time.Duration) {
	f.mu.Lock()
	defer f.mu.Unlock()
	f.now += int64(d)
}

// SleepUntil implements Clock by jumping to the deadline.
func (f *Fake) SleepUntil(ctx context.Context, deadline int64) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	f.mu.Lock()
	defer f.mu.Unlock()
	f.now = max(f.now, deadline)
	return nil
}
