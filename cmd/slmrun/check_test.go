//go:build cgo && linux

package main

import (
	"image"
	"os"
	"os/exec"
	"regexp"
	"testing"

	"github.com/slmrun/slmrun/internal/dev/rig"
	"github.com/slmrun/slmrun/trigger/triggertest"
)

func TestSetupThenCheckOnADesktop(t *testing.T) {
	desktop := rig.Start(t, image.Pt(320, 240))
	camera, err := triggertest.Start(triggertest.Config{Noise: true})
	if err != nil {
		t.Fatal(err)
	}
	defer camera.Close()
	folder := t.TempDir()
	expect := func(status int, args []string, patterns ...string) {
		t.Helper()
		cmd := exec.Command("slmrun", args...)
		cmd.Dir, cmd.Env = folder, append(os.Environ(), desktop.Env(), "SLMRUN_BENCH=", "WAYLAND_DISPLAY=")
		output, _ := cmd.CombinedOutput()
		for _, pattern := range patterns {
			if !regexp.MustCompile(pattern).Match(output) || cmd.ProcessState.ExitCode() != status {
				t.Fatalf("slmrun %v: want status %d and %q, got %v and\n%s", args, status, pattern, cmd.ProcessState, output)
			}
		}
	}

	expect(0, []string{"devices"}, `0 DUMMY0 1280×720 \(primary\), 60 Hz\n  1 DUMMY1 320×240, 60 Hz, the SLM`)
	expect(2, []string{"setup", "--monitor", "PLUTO"}, `"PLUTO" matches nothing; connected: 0 DUMMY0`)
	expect(0, []string{"setup", "--port", camera.Port(), "--settle", "0", "--set", "trigger.timeout=60"}, "wrote bench.toml")
	// A loaded machine's swaps could take any time, but not a steady period.
	expect(1, []string{"check"}, `ok +monitor +1 DUMMY1`, `ok +mode +320×240 at 60 Hz`, `ok +scaling`, `ok +gamma`, `ok +read-back +0 wrong`,
		`FAIL +vsync .*\n +OpenGL runs in software`, `producer +\d+ frames/s`, `ok +trigger +handshake on .*fired 3 times`)

	desktop.Run("xrandr", "--output", "DUMMY1", "--gamma", "2:2:2")
	desktop.SetRange(1, "Limited 16:235")
	expect(1, []string{"check", "--shots", "0", "--set", "slm.width=400"},
		`FAIL +mode .*400×240`, `warn +gamma`, `FAIL +range .*\n.*--output DUMMY1 --set`, `opened but not fired`)
	if n := len(camera.Triggers()); n != 3 {
		t.Errorf("the camera was fired %d times", n)
	}
}
