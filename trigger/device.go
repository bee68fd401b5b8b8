package trigger

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/slmrun/slmrun/internal/sys/clock"
)

// ErrNotFired is wrapped by an error of [Device.Fire] if the camera has
// certainly not been triggered. After any other error it may have been.
var ErrNotFired = errors.New("not fired")

// Device is an open trigger. It is not for concurrent use.
type Device struct {
	config Config
	wire   *wire // nil in mode None
}

// Shot is the timing of one exposure, on a clock that never steps.
type Shot struct {
	// Triggered is just before the trigger left, and zero if it did not.
	Triggered time.Time
	// Done is when the frame was free to change, and zero after an error.
	Done time.Time
}

// Open opens the port and waits for a board that resets.
func Open(ctx context.Context, config Config) (*Device, error) {
	d := &Device{config: config.withDefaults()}
	if err := d.config.validate(); err != nil {
		return nil, err
	}
	if config.Mode == None {
		return d, nil
	}
	port, err := openPort(d.config)
	if err != nil {
		return nil, err
	}
	d.wire = newWire(port)
	switch config.Mode {
	case Handshake, External:
		err = d.greet(ctx)
	case Bytes, Meter:
		if !isUSBTMC(config.Port) {
			err = d.sleepUntil(ctx, clock.Time().Add(config.ResetTime))
		}
	}
	if err != nil {
		d.Close()
		return nil, d.named(err)
	}
	return d, nil
}

// Await returns once the camera wants a frame: at its request in mode External,
// at its ready line if there is one, and otherwise at once. Call it before
// changing the frame. A request stands until Fire has served it.
func (d *Device) Await(ctx context.Context) error { return d.named(d.await(ctx)) }

func (d *Device) await(ctx context.Context) error {
	switch {
	case d.config.Mode == External:
		return d.awaitRequest(ctx)
	case d.config.Mode == Line && d.config.Ready != "":
		return d.awaitReady(ctx)
	}
	return nil
}

// Fire triggers the camera once, after an Await of its own, and returns when the
// exposure is over. It never repeats a trigger.
func (d *Device) Fire(ctx context.Context, frame int64) (Shot, error) {
	if err := d.prepare(ctx, frame); err != nil {
		return Shot{}, d.named(fmt.Errorf("frame %d %w: %w", frame, ErrNotFired, err))
	}
	shot := Shot{Triggered: clock.Time()}
	// The exposure counts from the latest moment at which it can have begun.
	begun, err := shot.Triggered, error(nil)
	switch d.config.Mode {
	case Line:
		begun, err = d.pulseLine(ctx)
	case Bytes:
		begun, err = d.pulseBytes(ctx)
	case Handshake, External:
		begun, err = d.handshake(ctx, frame)
	}
	if err == nil {
		err = d.sleepUntil(ctx, begun.Add(d.config.Exposure))
	}
	if err == nil && d.config.Mode == Line && d.config.Ready != "" {
		err = d.awaitExposure(ctx, begun)
	}
	if err == nil && (d.config.Mode == Line || d.config.Mode == Bytes) {
		err = d.wire.err() // nothing else confirms that the pulse left
	}
	if err != nil {
		return shot, d.named(fmt.Errorf("frame %d: %w", frame, err))
	}
	shot.Done = clock.Time()
	return shot, nil
}

func (d *Device) prepare(ctx context.Context, frame int64) error {
	switch {
	case ctx.Err() != nil:
		return ctx.Err()
	case frame < 0:
		return errors.New("the frame number is negative")
	case d.config.Mode == Meter:
		return errors.New("a meter has no trigger")
	case d.wire != nil && d.wire.err() != nil:
		return d.wire.cause
	}
	return d.await(ctx)
}

// Close releases the port.
func (d *Device) Close() error {
	if d.wire == nil {
		return nil
	}
	_ = d.wire.lose(errors.New("the port is closed"))
	return d.named(d.wire.close())
}

func (d *Device) named(err error) error {
	if err == nil || d.wire == nil {
		return err
	}
	return fmt.Errorf("port %s: %w", d.config.Port, err)
}

// transit is how long n bytes take on the wire, with a start and a stop bit each.
func (d *Device) transit(n int) time.Duration {
	return time.Duration(10*n) * time.Second / time.Duration(d.config.Baud)
}
