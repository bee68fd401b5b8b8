package virtual

import (
	"context"
	"time"

	"github.com/slmrun/slmrun/internal/sys/clock"
	"github.com/slmrun/slmrun/trigger"
)

// Port is the trigger.port of the virtual bench.
const Port = "virtual"

// A Trigger fires nothing, and holds each frame for its exposure.
type Trigger struct{ Exposure time.Duration }

// Await implements device.Trigger.
func (Trigger) Await(context.Context) error { return nil }

// Fire implements device.Trigger.
func (t Trigger) Fire(ctx context.Context, _ int64) (shot trigger.Shot, err error) {
	shot.Triggered = clock.Time()
	err = clock.System{}.SleepUntil(ctx, shot.Triggered.Add(t.Exposure).UnixNano())
	shot.Done = clock.Time()
	return shot, err
}

// Close implements device.Trigger.
func (Trigger) Close() error { return nil }
