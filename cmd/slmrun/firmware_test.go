package main

import (
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/slmrun/slmrun/internal/dev/rig"
	"github.com/slmrun/slmrun/trigger"
)

// TestFirmware runs the Arduino sketch under simavr. All times are the board's.
func TestFirmware(t *testing.T) {
	firmware := rig.CompileSketch(t, filepath.Join("..", "..", "trigger", "slmtrig", "slmtrig.ino"))
	const first = 5_000_000_000 // beyond 32 bits
	acquire := func(uno *rig.Uno, mode, pulse string) (string, error) {
		cmd := exec.Command("slmrun", "--profile", "kolmogorov_r0_5cm", "--display", "none", "--start", fmt.Sprint(first), "--frames", "3",
			"--set", "slm.width=64", "--set", "slm.height=64", "--set", "trigger.mode="+mode, "--set", "trigger.port="+uno.Port,
			"--set", "trigger.pulse="+pulse, "--set", "trigger.settle=0", "--set", "trigger.timeout=60")
		cmd.Dir = t.TempDir()
		output, err := cmd.CombinedOutput()
		return string(output), err
	}

	for name, c := range map[string]struct {
		mode   string
		wiring rig.Wiring
		pulse  time.Duration
		// order is one frame's events, with D for its confirmation.
		order string
	}{
		"pulse alone":    {"handshake", rig.Wiring{}, 20 * time.Millisecond, "rise fall D"},
		"long exposure":  {"handshake", rig.Wiring{Jumper: true, Exposure: 5 * time.Millisecond}, 100 * time.Microsecond, "rise fall exposed D"},
		"short exposure": {"handshake", rig.Wiring{Jumper: true, Exposure: 10 * time.Microsecond}, time.Millisecond, "rise exposed fall D"},
		"external":       {"external", rig.Wiring{Jumper: true, Exposure: 2 * time.Millisecond, Requests: true}, 500 * time.Microsecond, "request rise fall exposed D"},
	} {
		t.Run(name, func(t *testing.T) {
			uno := firmware.Start(t, c.wiring)
			if output, err := acquire(uno, c.mode, fmt.Sprint(c.pulse.Seconds())); err != nil {
				t.Fatalf("%v\n%s", err, output)
			}
			var got, want []string
			events := uno.Stop("rise", "fall", "exposed", "request", "said D", "said E")
			for _, event := range events {
				got = append(got, event.What)
			}
			for frame := first; frame < first+3; frame++ {
				want = append(want, strings.Split(strings.Replace(strings.ReplaceAll(c.order, " ", ","), "D", fmt.Sprint("said D ", frame), 1), ",")...)
			}
			got = slices.Delete(got, min(len(got), len(want)), len(got))
			if !slices.Equal(got, want) {
				t.Fatalf("got  %q\nwant %q", got, want)
			}
			edges := uno.Stop("rise", "fall")
			if len(edges) != 6 {
				t.Fatalf("edges %v", edges)
			}
			for pair := range slices.Chunk(edges, 2) {
				// micros() counts in fours, and digitalWrite and an interrupt take about 5 µs each.
				if extra := pair[1].At - pair[0].At - c.pulse; extra < 0 || extra > 25*time.Microsecond {
					t.Errorf("a pulse of %v is longer by %v", c.pulse, extra)
				}
			}
		})
	}

	for name, c := range map[string]struct {
		exposure time.Duration
		message  string
		pulses   int
	}{"deaf camera": {0, "missed the trigger", 1}, "busy camera": {-time.Second, "busy or not wired", 0}} {
		t.Run(name, func(t *testing.T) {
			uno := firmware.Start(t, rig.Wiring{Jumper: true, Exposure: c.exposure})
			output, err := acquire(uno, "handshake", "1 ms")
			if pulses := len(uno.Stop("rise")); err == nil || !strings.Contains(output, c.message) || pulses != c.pulses {
				t.Errorf("%v after %d pulses\n%s", err, pulses, output)
			}
		})
	}

	t.Run("photodiode after bad lines", func(t *testing.T) {
		uno := firmware.Start(t, rig.Wiring{Millivolts: 1250})
		bad := "T\nT x 10\nT 1\nT 2 0\nT 3 -5\nT 4 99999999999\nT 5 1\x000\nT 6 " + strings.Repeat("0", 60) + "1\r\n"
		if err := os.WriteFile(uno.Port, []byte(strings.ReplaceAll(bad, "\n", "\n"+strings.Repeat("\r", 60))), 0); err != nil {
			t.Fatal(err)
		}
		device, err := trigger.Open(t.Context(), trigger.Config{Mode: trigger.Handshake, Port: uno.Port, Timeout: time.Minute})
		if err != nil {
			t.Fatal(err)
		}
		defer device.Close()
		if counts, err := device.Query(t.Context(), "A"); err != nil || math.Abs(counts-1023*1.25/5) > 1 {
			t.Errorf("read %v, %v", counts, err)
		}
		if fired, refused := uno.Stop("rise", "said D"), uno.Stop("said E"); len(fired) > 0 || len(refused) != 4 {
			t.Errorf("fired %v, refused %v", fired, refused)
		}
	})
}
