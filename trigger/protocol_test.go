//go:build unix

package trigger

import (
	"errors"
	"slices"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/creack/pty"

	"github.com/slmrun/slmrun/trigger/triggertest"
)

func startCamera(t testing.TB, config triggertest.Config) *triggertest.Camera {
	t.Helper()
	camera, err := triggertest.Start(config)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := camera.Close(); err != nil {
			t.Error(err)
		}
	})
	return camera
}

func TestEachFrameIsFiredOnceAndHeldThroughNoise(t *testing.T) {
	for _, mode := range []Mode{Handshake, External} {
		var exposed atomic.Int64
		camera := startCamera(t, triggertest.Config{Seed: 1, Noise: true, MaxDelay: 200 * time.Microsecond, External: mode == External,
			Reset: 100 * time.Millisecond,
			OnTrigger: func(frame int64) triggertest.Reply {
				time.Sleep(200 * time.Microsecond)
				exposed.Store(frame)
				return triggertest.Done
			}})
		d := open(t, Config{Mode: mode, Port: camera.Port(), Pulse: 250 * time.Microsecond, Timeout: patient})
		for frame := int64(1); frame <= 100; frame++ {
			shot := fire(t, d, frame)
			seen := camera.Triggers()
			last := seen[len(seen)-1]
			if exposed.Load() != frame || len(seen) != int(frame) || last.Pulse != 250*time.Microsecond || last.At.Before(shot.Triggered) || last.At.After(shot.Done) {
				t.Fatalf("%s: frame %d returned %+v when the camera had %d triggers, the last %+v", mode, frame, shot, len(seen), last)
			}
		}
	}
}

func TestFaultsAfterTheTriggerAreUnconfirmed(t *testing.T) {
	for reply, want := range map[triggertest.Reply]string{triggertest.Silent: "did not confirm", triggertest.Refuse: "camera busy", triggertest.Unplug: "unplugged"} {
		camera := startCamera(t, triggertest.Config{OnTrigger: func(int64) triggertest.Reply { return reply }})
		d := open(t, Config{Mode: Handshake, Port: camera.Port(), Timeout: patient})
		if reply == triggertest.Silent {
			d.config.Timeout = 500 * time.Millisecond
		}
		shot, err := d.Fire(t.Context(), 7)
		wantError(t, err, camera.Port(), "frame 7", want)
		if errors.Is(err, ErrNotFired) || shot.Triggered.IsZero() || !shot.Done.IsZero() || len(camera.Triggers()) > 1 {
			t.Errorf("%v: %+v, %d triggers", err, shot, len(camera.Triggers()))
		}
	}
}

func TestPortUnpluggedBeforehandIsNotFired(t *testing.T) {
	camera := startCamera(t, triggertest.Config{})
	d := open(t, Config{Mode: Handshake, Port: camera.Port(), Timeout: patient})
	camera.Close()
	<-d.wire.lost
	if _, err := d.Fire(t.Context(), 0); !errors.Is(err, ErrNotFired) {
		t.Error(err)
	}
}

func TestBlockedWriteTimesOut(t *testing.T) {
	deaf, host, err := pty.Open()
	if err != nil {
		t.Fatal(err)
	}
	defer deaf.Close()
	defer host.Close()
	d := open(t, Config{Mode: Bytes, Port: host.Name(), On: make([]byte, 1<<20), Timeout: 30 * time.Millisecond})
	_, err = d.Fire(t.Context(), 0)
	wantError(t, err, "a write blocked")
	if errors.Is(err, ErrNotFired) {
		t.Error("a part may have left")
	}
	if _, err = d.Fire(t.Context(), 1); !errors.Is(err, ErrNotFired) {
		t.Errorf("the port was used again: %v", err)
	}
}

func TestLineModeNeedsModemLines(t *testing.T) {
	_, err := Open(t.Context(), Config{Mode: Line, Port: startCamera(t, triggertest.Config{}).Port()})
	wantError(t, err, "no RTS and DTR")
}

func TestGreetingFaults(t *testing.T) {
	plugIn(t).answer(map[string]string{"HELLO": "SLMTRIG 2\n"})
	_, err := Open(t.Context(), Config{Mode: Handshake, Port: "COM3", Timeout: patient})
	wantError(t, err, "version 2")

	plugIn(t).input <- "Marlin ready\n"
	_, err = Open(t.Context(), Config{Mode: Handshake, Port: "COM3", Timeout: 500 * time.Millisecond})
	wantError(t, err, "no answer to HELLO", `"Marlin ready"`, "115200 baud")
}

func TestReplyOwedToAnEarlierHostConfirmsNothing(t *testing.T) {
	port := plugIn(t)
	port.answer(map[string]string{"HELLO": "D 5\nSLMTRIG 1\n", "T 5 1000": "D 4\nE 5 the true reply\n"})
	_, err := open(t, Config{Mode: Handshake, Port: "COM3", Timeout: patient}).Fire(t.Context(), 5)
	wantError(t, err, "the true reply")
}

func TestOneFrameForEachRequest(t *testing.T) {
	port := plugIn(t)
	port.answer(map[string]string{"HELLO": "N\nN\nSLMTRIG 1\nN\nSLMTRIG 1\nN\n", "T 0 1000": "N\nN\nD 0\n", "T 1 1000": "D 1\n", "T 2 1000": "D 2\n"})
	d := open(t, Config{Mode: External, Port: "COM3", Timeout: patient})
	port.input <- "1\n" // marks the end of the greetings
	if _, err := receive(t.Context(), d, d.wire.replies, patient, func(r reply) bool { return r.kind == reading }); err != nil {
		t.Fatal(err)
	}
	for frame := range int64(3) {
		if err := errors.Join(d.Await(t.Context()), d.Await(t.Context())); err != nil {
			t.Fatal(err)
		}
		fire(t, d, frame)
	}
	d.config.Timeout = 30 * time.Millisecond
	_, err := d.Fire(t.Context(), 3)
	wantError(t, err, "asked for no frame")
	if sent, _ := port.history(); !errors.Is(err, ErrNotFired) || strings.Contains(strings.Join(sent, ""), "T 3") {
		t.Errorf("%v after %q", err, sent)
	}
}

func TestIdleRunsDuringAWaitAndCanEndIt(t *testing.T) {
	camera := startCamera(t, triggertest.Config{OnTrigger: func(int64) triggertest.Reply { return triggertest.Silent }})
	escape := errors.New("escape")
	d := open(t, Config{Mode: Handshake, Port: camera.Port(), Timeout: patient})
	d.config.Idle = func() error { return escape }
	if _, err := d.Fire(t.Context(), 0); !errors.Is(err, escape) {
		t.Error(err)
	}
}

func TestQuery(t *testing.T) {
	for mode, line := range map[Mode]string{Handshake: "A", Meter: "MEAS:POW?"} {
		value := 0.0
		camera := startCamera(t, triggertest.Config{Noise: true, Reading: func() float64 { value += 0.25; return value }})
		d := open(t, Config{Mode: mode, Port: camera.Port(), Timeout: patient})
		for i := 1.0; i <= 20; i++ {
			if got, err := d.Query(t.Context(), line); got != i/4 || err != nil {
				t.Fatalf("%s: reading %v is %v, %v", mode, i, got, err)
			}
		}
	}
}

func TestOphirMeter(t *testing.T) {
	port := plugIn(t)
	port.answer(map[string]string{"$SP\r": "*1.300E-5\r"})
	d := open(t, Config{Mode: Meter, Port: "COM3", Timeout: patient})
	if value, err := d.Query(t.Context(), "$SP"); value != 1.3e-5 || err != nil {
		t.Errorf("read %v, %v", value, err)
	}
}

func TestLateReadingIsNotTakenForTheNext(t *testing.T) {
	port := plugIn(t)
	port.answer(map[string]string{"B?": "1.0\n"})
	d := open(t, Config{Mode: Meter, Port: "COM3", Timeout: 200 * time.Millisecond})
	_, err := d.Query(t.Context(), "A?")
	wantError(t, err, "COM3")
	if value, err := d.Query(t.Context(), "B?"); err == nil {
		t.Errorf("read %v", value)
	}
}

// BenchmarkRoundTrip includes the fake camera and the pseudo-terminal.
func BenchmarkRoundTrip(b *testing.B) {
	d := open(b, Config{Mode: Handshake, Port: startCamera(b, triggertest.Config{}).Port()})
	var trips []time.Duration
	for b.Loop() {
		shot := fire(b, d, int64(len(trips)))
		trips = append(trips, shot.Done.Sub(shot.Triggered))
	}
	slices.Sort(trips)
	b.ReportMetric(float64(trips[len(trips)/2])/1e3, "median-µs")
}
