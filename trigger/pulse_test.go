package trigger

import (
	"context"
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"go.bug.st/serial"

	"github.com/slmrun/slmrun/internal/sys/clock"
)

func TestLinePulsesFromIdle(t *testing.T) {
	for _, c := range []struct {
		line      Pin
		activeLow bool
		idle      serial.ModemOutputBits
		want      []string
	}{
		{RTS, false, serial.ModemOutputBits{DTR: true}, []string{"rts true", "rts false"}},
		{DTR, false, serial.ModemOutputBits{RTS: true}, []string{"dtr true", "dtr false"}},
		{RTS, true, serial.ModemOutputBits{RTS: true, DTR: true}, []string{"rts false", "rts true"}},
		{DTR, true, serial.ModemOutputBits{RTS: true, DTR: true}, []string{"dtr false", "dtr true"}},
	} {
		port := plugIn(t)
		config := Config{Mode: Line, Port: "COM12", Line: c.line, ActiveLow: c.activeLow, Pulse: 2 * time.Millisecond, Exposure: 5 * time.Millisecond}
		shot := fire(t, open(t, config), 0)
		got, events := port.history()
		if *port.mode.InitialStatusBits != c.idle || !slices.Equal(got, c.want) {
			t.Fatalf("%+v: opened as %+v, then %q", c, *port.mode.InitialStatusBits, got)
		}
		if events[0].at.Before(shot.Triggered) || events[1].at.Sub(events[0].at) < config.Pulse || shot.Done.Sub(events[0].at) < config.Exposure {
			t.Errorf("%+v: %v within %+v", c, events, shot)
		}
	}
}

func TestLineHeedsTheReadyLine(t *testing.T) {
	for _, ready := range []Pin{CTS, DSR} {
		port := plugIn(t)
		script := []bool{false, false, true /* fire */, false, false, false, true}
		port.status = func() (serial.ModemStatusBits, error) {
			level := script[0]
			script = script[1:]
			port.note(map[bool]string{true: "ready", false: "busy"}[level])
			return serial.ModemStatusBits{CTS: level == (ready == CTS), DSR: level == (ready == DSR)}, nil
		}
		fire(t, open(t, Config{Mode: Line, Port: "COM3", Ready: ready, Timeout: patient}), 0)
		if got, _ := port.history(); strings.Join(got, ",") != "busy,busy,ready,rts true,rts false,busy,busy,busy,ready" {
			t.Errorf("%s: %q", ready, got)
		}
	}
}

func TestReadyLineIsNotBelievedWithinTheAdaptersLatency(t *testing.T) {
	plugIn(t).status = func() (serial.ModemStatusBits, error) { return serial.ModemStatusBits{CTS: true}, nil }
	shot := fire(t, open(t, Config{Mode: Line, Port: "COM3", Ready: CTS}), 0)
	if held := shot.Done.Sub(shot.Triggered); held < 16*time.Millisecond {
		t.Errorf("held for %v", held)
	}
}

func TestBusyCameraIsNotFired(t *testing.T) {
	port := plugIn(t)
	port.status = func() (serial.ModemStatusBits, error) { return serial.ModemStatusBits{}, nil }
	shot, err := open(t, Config{Mode: Line, Port: "COM3", Ready: DSR, Timeout: 5 * time.Millisecond}).Fire(t.Context(), 3)
	wantError(t, err, "COM3", "frame 3", "DSR")
	if got, _ := port.history(); !errors.Is(err, ErrNotFired) || len(got) > 0 || shot != (Shot{}) {
		t.Errorf("%v after %q", err, got)
	}
}

func TestBytesSurviveShortWritesAndWaitForAReset(t *testing.T) {
	port := plugIn(t)
	opened := clock.Time()
	config := Config{Mode: Bytes, Port: "COM3", Baud: 57600, On: []byte{1, 32}, Off: []byte{1, 0}, Pulse: 4 * time.Millisecond, ResetTime: 10 * time.Millisecond}
	fire(t, open(t, config), 0)
	got, events := port.history()
	if strings.Join(got, "") != "\x01\x20\x01\x00" || port.mode.BaudRate != 57600 || port.mode.InitialStatusBits != nil {
		t.Fatalf("sent %q as %+v", got, port.mode)
	}
	if events[0].at.Sub(opened) < config.ResetTime || events[2].at.Sub(events[0].at) < config.Pulse {
		t.Errorf("opened at %v, then %v", opened, events)
	}
}

func TestInterruptedPulseStillEnds(t *testing.T) {
	for mode, want := range map[Mode]string{Line: "rts true,rts false", Bytes: "1,0"} {
		port := plugIn(t)
		ctx, cancel := context.WithCancel(t.Context())
		d := open(t, Config{Mode: mode, Port: "COM3", On: []byte("1"), Off: []byte("0"), Pulse: time.Hour, Timeout: patient,
			Idle: func() error { cancel(); return nil }})
		shot, err := d.Fire(ctx, 0)
		got, _ := port.history()
		if !errors.Is(err, context.Canceled) || errors.Is(err, ErrNotFired) || shot.Triggered.IsZero() || strings.Join(got, ",") != want {
			t.Errorf("%s: %v after %q", mode, err, got)
		}
		if _, err := d.Fire(ctx, 1); !errors.Is(err, ErrNotFired) {
			t.Errorf("%s, already cancelled: %v", mode, err)
		}
	}
}

func TestNoneHoldsTheExposure(t *testing.T) {
	shot := fire(t, open(t, Config{Mode: None, Port: "/no/such/port", Exposure: 3 * time.Millisecond}), 0)
	if held := shot.Done.Sub(shot.Triggered); held < 3*time.Millisecond {
		t.Errorf("held for %v", held)
	}
}
