//go:build linux && cgo

package main

import (
	"image"
	"math"
	"net/http"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/slmrun/slmrun/internal/dev/rig"
	"github.com/slmrun/slmrun/profiles"
)

// The monitor says 20 Hz and runs at 20.6, as one that says 59 may run at 59.94. At so
// low a rate a busy computer misses few refreshes.
func TestVsyncPacesARunAndItsMeasuredRateDrivesTheWind(t *testing.T) {
	t.Parallel()
	const hertz = 20.6
	size := image.Pt(64, 64)
	desktop := rig.Start(t, size)
	desktop.Run("xrandr", "--output", "DUMMY1", "--mode", desktop.AddMode(1, size, 20))
	vsync := rig.NewVsync(t, hertz)
	l := newLab(t, append(vsync.Env(), desktop.Env())...)
	p := l.start("slmrun --set flow.time_step=realtime --out night")
	p.says("run folder")
	if strings.Contains(p.text(), "failed the sync test") {
		if exec.Command("chrt", "--fifo", "1", "true").Run() != nil {
			t.Skip("the computer is too busy for the sync test, and this user may not run in real time:\n", p.text())
		}
		t.Fatal(p.text())
	}
	settings, _, err := profiles.Load(profiles.Sources{Profile: filepath.Join(l.dir, "night")})
	l.must(err)
	// A spread under 1 ms leaves each end of 50 swaps within 5 ms.
	if measured := settings.SLM.RefreshRate; math.Abs(measured/hertz-1) > 0.010*hertz/50 {
		t.Errorf("the wind goes by %g Hz, and the monitor runs at %g", measured, hertz)
	}
	vsync.SetRate(144)
	p.says("swaps had become faster")
	l.must(p.Process.Signal(os.Interrupt))
	p.ends(exitInterrupted)
}

func TestAPausedRunShowsNothing(t *testing.T) {
	desktop := rig.Start(t, image.Pt(320, 240))
	l := newLab(t, desktop.Env())
	p := l.start("slmrun --listen 0 --paused")
	p.says(`listening on \S+\n`)
	url := regexp.MustCompile(`http://\S+`).FindString(p.text())
	for _, route := range []string{"pause", "step"} {
		l.ask(http.MethodPost, url+"api/"+route, &struct{}{})
		shot, err := desktop.Screenshot(1)
		l.must(err)
		if isBlack(shot) != (route == "pause") {
			t.Errorf("after %s, the monitor is black: %v", route, isBlack(shot))
		}
	}
	l.ask(http.MethodPost, url+"api/stop", &struct{}{})
	p.ends(0)
}
