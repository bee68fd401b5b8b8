package trigger

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/slmrun/slmrun/internal/sys/clock"
)

const protocolVersion = 1

// greet repeats HELLO until the board has come out of its reset. Its answer
// also marks the end of whatever it still owed to an earlier process.
func (d *Device) greet(ctx context.Context) error {
	const repeat = 250 * time.Millisecond
	limit := d.config.ResetTime + d.config.Timeout
	for deadline := clock.Time().Add(limit); clock.Time().Before(deadline); {
		if err := d.send(ctx, []byte("HELLO\n")); err != nil {
			return err
		}
		r, err := receive(ctx, d, d.wire.replies, repeat, func(r reply) bool { return r.kind == greeting })
		switch {
		case errors.Is(err, errTimeout):
		case err == nil && r.number != protocolVersion:
			return fmt.Errorf("the device speaks version %d of the trigger protocol, and this program version %d", r.number, protocolVersion)
		default:
			return err
		}
	}
	return fmt.Errorf("no answer to HELLO within %v%s: is this the right port, with the slmtrig sketch on the board, at %d baud?",
		limit, d.wire.instead(), d.config.Baud)
}

func (d *Device) awaitRequest(ctx context.Context) error {
	pending := func(struct{}) bool { return d.wire.requests.Load() > 0 }
	if pending(struct{}{}) {
		return nil
	}
	_, err := receive(ctx, d, d.wire.requested, d.config.Timeout, pending)
	if errors.Is(err, errTimeout) {
		return fmt.Errorf("the camera asked for no frame within the timeout of %v: start it, or raise the timeout", d.config.Timeout)
	}
	return err
}

// handshake returns, once the device is done, when the trigger had reached it.
func (d *Device) handshake(ctx context.Context, frame int64) (begun time.Time, err error) {
	if d.config.Mode == External {
		d.wire.requests.Add(-1)
	}
	d.wire.forget()
	command := fmt.Appendf(nil, "T %d %d\n", frame, max(1, d.config.Pulse.Round(time.Microsecond).Microseconds()))
	if err := d.send(ctx, command); err != nil {
		return begun, err
	}
	begun = clock.Time().Add(d.transit(len(command)))
	limit := d.config.Pulse + d.config.Exposure + d.config.Timeout
	r, err := receive(ctx, d, d.wire.replies, limit, func(r reply) bool {
		return (r.kind == done || r.kind == refusal) && r.number == frame
	})
	switch {
	case errors.Is(err, errTimeout):
		return begun, fmt.Errorf("the camera did not confirm the trigger within the timeout of %v%s", limit, d.wire.instead())
	case err != nil:
		return begun, err
	case r.kind == refusal:
		return begun, fmt.Errorf("the device reports an error: %s", r.text)
	case r.at.Before(begun):
		return r.at, nil // USB is faster than the nominal baud rate
	}
	return begun, nil
}

// Query sends a line, such as the sketch's "A" or a power meter's "MEAS:POW?",
// and returns the first line of the answer that is a number. A meter that is over
// range gives 9.9e37, as in SCPI, which calibration.Fit leaves out.
func (d *Device) Query(ctx context.Context, line string) (float64, error) {
	if d.wire == nil {
		return 0, errors.New(`trigger mode "none" has no port to query`)
	}
	line = strings.TrimSuffix(line, "\n")
	if strings.HasPrefix(line, "$") && !strings.HasSuffix(line, "\r") {
		line += "\r" // Ophir's commands, such as $SP, end in CR LF
	}
	d.wire.forget()
	if err := d.send(ctx, []byte(line+"\n")); err != nil {
		return 0, d.named(err)
	}
	r, err := receive(ctx, d, d.wire.replies, d.config.Timeout, func(r reply) bool { return r.kind == reading })
	if errors.Is(err, errTimeout) {
		// A late answer would be taken for that to the next query.
		err = d.wire.lose(fmt.Errorf("no number in answer to %q within the timeout of %v%s", line, d.config.Timeout, d.wire.instead()))
	}
	return r.value, d.named(err)
}
