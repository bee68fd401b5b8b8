package trigger

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/slmrun/slmrun/internal/sys/clock"
)

const idleEvery = 20 * time.Millisecond

var errTimeout = errors.New("timed out")

// receive waits for a value that accept likes, calling Idle meanwhile.
func receive[T any](ctx context.Context, d *Device, from <-chan T, limit time.Duration, accept func(T) bool) (T, error) {
	deadline := clock.Time().Add(limit)
	tick := time.NewTicker(idleEvery)
	defer tick.Stop()
	for {
		var err error
		select {
		case value := <-from:
			if accept(value) {
				return value, nil
			}
		case <-ctx.Done():
			err = ctx.Err()
		case <-d.wire.lost:
			err = d.wire.cause
		case <-tick.C:
			// The time is read first, so that a slow Idle cannot hide an answer.
			late := clock.Time().After(deadline)
			err = d.idle()
			if err == nil && late {
				err = errTimeout
			}
		}
		if err == nil {
			continue
		}
		for range len(from) { // what came before the fault still counts
			if value := <-from; accept(value) {
				return value, nil
			}
		}
		var none T
		return none, err
	}
}

func (d *Device) idle() error {
	if d.config.Idle == nil {
		return nil
	}
	return d.config.Idle()
}

// sleepUntil calls Idle only where that cannot delay the end.
func (d *Device) sleepUntil(ctx context.Context, end time.Time) error {
	for end.Sub(clock.Time()) > 2*idleEvery {
		if err := (clock.System{}).SleepUntil(ctx, clock.Time().Add(idleEvery).UnixNano()); err != nil {
			return err
		}
		if err := d.idle(); err != nil {
			return err
		}
	}
	if !clock.Time().Before(end) {
		return nil
	}
	return clock.System{}.SleepUntil(ctx, end.UnixNano())
}

// send returns once the driver has taken data. Half a command may be left
// behind by a failure, after which the port is not used again.
func (d *Device) send(ctx context.Context, data []byte) error {
	if err := d.wire.err(); err != nil {
		return err
	}
	writeErr, err := receive(ctx, d, d.wire.write(data), d.config.Timeout, func(error) bool { return true })
	if err == nil {
		return writeErr
	}
	if errors.Is(err, errTimeout) {
		err = fmt.Errorf("a write blocked for %v: the device has stopped reading", d.config.Timeout)
	}
	d.wire.blocked = true
	return d.wire.lose(err)
}
