package trigger

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/slmrun/slmrun/internal/sys/clock"
)

// pulseBytes returns when the pulse had begun. It ends the pulse even if ctx is cancelled.
func (d *Device) pulseBytes(ctx context.Context) (begun time.Time, err error) {
	regardless := context.WithoutCancel(ctx)
	if err := d.send(regardless, d.config.On); err != nil {
		return begun, err
	}
	begun = clock.Time().Add(d.transit(len(d.config.On)))
	// The pulse ends as the last of the off bytes arrives.
	err = d.sleepUntil(ctx, begun.Add(d.config.Pulse-d.transit(len(d.config.Off))))
	if len(d.config.Off) == 0 {
		return begun, err
	}
	err = cmp.Or(d.send(regardless, d.config.Off), err)
	if err != nil {
		return begun, err
	}
	return begun, d.sleepUntil(ctx, clock.Time().Add(d.transit(len(d.config.Off))))
}

// pulseLine returns when the pulse had begun. It ends the pulse even if ctx is cancelled.
func (d *Device) pulseLine(ctx context.Context) (begun time.Time, err error) {
	if err := d.setLine(true); err != nil {
		return begun, err
	}
	begun = clock.Time()
	err = d.sleepUntil(ctx, begun.Add(d.config.Pulse))
	return begun, cmp.Or(d.setLine(false), err)
}

func (d *Device) setLine(active bool) error {
	set := d.wire.SetRTS
	if d.config.Line == DTR {
		set = d.wire.SetDTR
	}
	if err := set(active != d.config.ActiveLow); err != nil {
		return d.wire.unplugged(err)
	}
	return nil
}

func (d *Device) awaitReady(ctx context.Context) error {
	err := d.watchReady(ctx, true, clock.Time().Add(d.config.Timeout))
	if errors.Is(err, errTimeout) {
		return fmt.Errorf("the camera did not assert its ready line, %s, within the timeout of %v",
			strings.ToUpper(string(d.config.Ready)), d.config.Timeout)
	}
	return err
}

// awaitExposure waits for the ready line to fall and return. An FTDI adapter
// reports a change up to 16 ms late, and may miss a short exposure altogether,
// so a line that stays up is believed only after that long.
func (d *Device) awaitExposure(ctx context.Context, begun time.Time) error {
	const latency = 20 * time.Millisecond
	if err := d.watchReady(ctx, false, begun.Add(latency)); err != nil && !errors.Is(err, errTimeout) {
		return err
	}
	return d.awaitReady(ctx)
}

func (d *Device) watchReady(ctx context.Context, want bool, deadline time.Time) error {
	const pollEvery = 250 * time.Microsecond
	for idled := clock.Time(); ; {
		now := clock.Time()
		bits, err := d.wire.GetModemStatusBits()
		switch {
		case err != nil:
			return d.wire.unplugged(err)
		case want == (d.config.Ready == CTS && bits.CTS || d.config.Ready == DSR && bits.DSR):
			return nil
		case now.After(deadline):
			return errTimeout
		case now.Sub(idled) >= idleEvery:
			idled, err = now, d.idle()
		}
		err = cmp.Or(err, d.sleepUntil(ctx, now.Add(pollEvery)), ctx.Err())
		if err != nil {
			return err
		}
	}
}
