// Package meter holds the power meters: one on a port of its own, the photodiode of the
// trigger box, and a user's program.
package meter

import (
	"cmp"
	"context"

	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/trigger"
)

type serial struct {
	port  *trigger.Device
	query string
	// shared is set if the port is the trigger's, which then closes it.
	shared bool
}

// Open returns the meter on a serial or USBTMC port, which answers a query with a reading.
func Open(ctx context.Context, config trigger.Config, query string) (device.Meter, error) {
	config.Mode = trigger.Meter
	port, err := trigger.Open(ctx, config)
	if err != nil {
		return nil, cmp.Or(ctx.Err(), badinput.Mark(err))
	}
	return serial{port: port, query: query}, nil
}

// OnTrigger returns the photodiode of an open trigger box.
func OnTrigger(box *trigger.Device, query string) device.Meter { return serial{box, query, true} }

func (m serial) Name() string { return "serial query " + m.query }

func (m serial) Read(ctx context.Context, _ int) (float64, error) { return m.port.Query(ctx, m.query) }

func (m serial) Close() error {
	if m.shared {
		return nil
	}
	return m.port.Close()
}
