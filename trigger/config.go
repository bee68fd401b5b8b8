// Package trigger fires a camera, and reads a detector, through a serial port.
//
// [Open] takes a [Config], whose [Mode] says how the camera is wired: to a modem
// line, to a box that takes bytes, or to a board that confirms each exposure. For
// each frame call [Device.Await], show the frame, let it settle, and call
// [Device.Fire], which returns when the frame is free to change. An error that
// wraps [ErrNotFired] means that the camera has certainly taken no image.
//
// [Device.Query] reads a number from the board's photodiode or, in mode [Meter],
// from a power meter on a serial or USBTMC port. [Ports] lists the serial ports.
//
// The Arduino sketch in the folder slmtrig speaks the [Handshake] protocol, and
// package triggertest has a camera for tests.
package trigger

import (
	"cmp"
	"errors"
	"fmt"
	"time"
)

// Mode is a way to fire a camera.
type Mode string

const (
	// None opens no port: Fire only waits out the exposure.
	None Mode = "none"
	// Line pulses RTS or DTR.
	Line Mode = "line"
	// Bytes sends Config.On and, a pulse later, Config.Off.
	Bytes Mode = "bytes"
	// Handshake sends "T <frame> <pulse_us>" and waits for "D <frame>".
	Handshake Mode = "handshake"
	// External is Handshake with each frame asked for by the device's "N".
	External Mode = "external"
	// Meter fires nothing: the port is an instrument that answers Query.
	Meter Mode = "meter"
)

// Pin is a modem line of a serial port.
type Pin string

// RTS and DTR are outputs, CTS and DSR inputs.
const (
	RTS Pin = "rts"
	DTR Pin = "dtr"
	CTS Pin = "cts"
	DSR Pin = "dsr"
)

// Config describes a trigger device.
type Config struct {
	Mode Mode
	// Port is a device name, such as /dev/ttyACM0 or COM12, or a USB serial number.
	// On Linux a Meter may also be a USBTMC instrument, such as /dev/usbtmc0.
	Port string
	// Baud is 115200 if 0.
	Baud int
	// Pulse is the width of the trigger pulse, 1 ms if 0.
	Pulse time.Duration
	// Exposure is the least time from the trigger until Fire returns.
	Exposure time.Duration
	// Timeout is the longest wait for the device beyond Pulse and Exposure, 5 s if 0.
	Timeout time.Duration
	// ResetTime is how long a board may be deaf after its port is opened. Bytes
	// and Meter wait all of it; Handshake and External only until it answers.
	ResetTime time.Duration

	// Line is the output of mode Line, RTS if empty. The pulse asserts it, or
	// with ActiveLow releases it. Asserted is positive on an RS-232 connector
	// and 0 V on a TTL adapter.
	Line      Pin
	ActiveLow bool
	// Ready, unless empty, is an input that is asserted while the camera of
	// mode Line can take a trigger.
	Ready Pin

	// On and Off start and end the pulse of mode Bytes. Off may be empty.
	On, Off []byte

	// Idle, unless nil, is called on the waiting goroutine every 20 ms of any
	// wait, to keep a window alive. Its error ends the wait.
	Idle func() error
}

func (c Config) withDefaults() Config {
	c.Baud = cmp.Or(c.Baud, 115200)
	c.Pulse = cmp.Or(c.Pulse, time.Millisecond)
	c.Timeout = cmp.Or(c.Timeout, 5*time.Second)
	c.Line = cmp.Or(c.Line, RTS)
	return c
}

func (c Config) validate() error {
	switch c.Mode {
	case None, Line, Bytes, Handshake, External, Meter:
	default:
		return fmt.Errorf("unknown trigger mode %q", c.Mode)
	}
	switch {
	case c.Baud < 0 || min(c.Pulse, c.Exposure, c.Timeout, c.ResetTime) < 0:
		return errors.New("a trigger's baud rate and times cannot be negative")
	case c.Mode != None && c.Port == "":
		return fmt.Errorf("trigger mode %q needs a port; %s", c.Mode, describePorts(listPorts()))
	case c.Mode == Bytes && len(c.On) == 0:
		return errors.New(`trigger mode "bytes" needs the bytes that start a pulse (on_bytes)`)
	case c.Line != RTS && c.Line != DTR:
		return fmt.Errorf("the trigger line is %q, but must be rts or dtr", c.Line)
	case c.Ready != "" && c.Ready != CTS && c.Ready != DSR:
		return fmt.Errorf("the ready line is %q, but must be cts or dsr", c.Ready)
	}
	return nil
}
