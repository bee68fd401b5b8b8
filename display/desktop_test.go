//go:build cgo && linux

package display

import (
	"bytes"
	"errors"
	"image"
	"os"
	"os/exec"
	"regexp"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/go-gl/glfw/v3.3/glfw"

	"github.com/slmrun/slmrun/internal/dev/rig"
)

func TestNoDesktopIsAnError(t *testing.T) {
	runtime.LockOSThread()
	defer runtime.UnlockOSThread()
	for display, cause := range map[string]string{"": "DISPLAY is not set", "nonsense": "nonsense"} {
		t.Setenv("DISPLAY", display)
		_, listErr := Monitors()
		_, openErr := Open(Monitor{})
		_, previewErr := OpenPreview("", 1, 1)
		for _, err := range []error{listErr, openErr, previewErr} {
			if !errors.Is(err, ErrNoDesktop) || !strings.Contains(err.Error(), cause) {
				t.Errorf("DISPLAY=%s: %v", display, err)
			}
		}
	}
}

func TestOldOpenGLIsAnError(t *testing.T) {
	// Mesa reads its overrides once in a process.
	if os.Getenv("MESA_GL_VERSION_OVERRIDE") == "" {
		cmd := exec.Command(os.Args[0], "-test.run=^"+t.Name()+"$")
		cmd.Env = append(os.Environ(), "MESA_GL_VERSION_OVERRIDE=3.3")
		if output, err := cmd.CombinedOutput(); err != nil {
			t.Errorf("%v\n%s", err, output)
		}
		return
	}
	useRig(t, small)
	_, err := Open(must(Monitors())[1])
	if err == nil || !strings.Contains(err.Error(), "no OpenGL 4.1 window") {
		t.Error(err)
	}
}

func sampleEDID(name string) []byte {
	edid := make([]byte, 128)
	copy(edid, "\x00\xff\xff\xff\xff\xff\xff\x00")
	copy(edid[54:], "\x02\x3a\x80\x18\x71\x38\x2d\x40") // 148.5 MHz, 1920×1080
	copy(edid[90:108], "\x00\x00\x00\xfc\x00"+name+"\n            ")
	return edid
}

func TestMonitorsAreNamedByTheirEDID(t *testing.T) {
	useRig(t, small).SetEDID(1, sampleEDID("HE PLUTO-2.1"))
	monitors := must(Monitors())
	want := Monitor{Index: 1, Name: "HE PLUTO-2.1", Connector: "DUMMY1", Bounds: image.Rect(1280, 0, 1600, 240), Native: image.Pt(1920, 1080), RefreshRate: 60, Scale: 1}
	if len(monitors) != 2 || monitors[1] != want || monitors[0].Name != "DUMMY0" || !monitors[0].Primary {
		t.Errorf("%#v", monitors)
	}
}

func FuzzEDID(f *testing.F) {
	f.Add(sampleEDID("THIRTEEN CHAR"))
	f.Fuzz(func(t *testing.T, edid []byte) {
		if size := edidSize(edid); !size.In(image.Rect(0, 0, 4096, 4096)) {
			t.Error(size)
		}
		if name := edidName(edid); len(name) > 13 || !bytes.Contains(edid, []byte(name)) || strings.ContainsAny(name, "\x00\n\x1b") {
			t.Errorf("%q", name)
		}
	})
}

func TestModeIsLeftAlone(t *testing.T) {
	d := useRig(t, small)
	fast := d.AddMode(1, small, 120)
	before, m := d.Run("xrandr"), must(Monitors())[1]
	w := openMonitor(t, "")
	if during := d.Run("xrandr"); during != before || w.Period() != time.Second/60 {
		t.Errorf("a period of %v, and from\n%s\nto\n%s", w.Period(), before, during)
	}
	w.Close()

	d.Run("xrandr", "--output", "DUMMY1", "--mode", fast)
	if period := openMonitor(t, "").Period(); period != time.Second/120 {
		t.Errorf("a period of %v at 120 Hz", period)
	}
	m.Bounds.Max.X++
	if _, err := Open(m); err == nil || !strings.Contains(err.Error(), "changed its mode") {
		t.Errorf("a size that is not there: %v", err)
	}
}

func TestResampledMonitorIsRefused(t *testing.T) {
	useRig(t, small).Run("xrandr", "--output", "DUMMY1", "--panning", "400x300+1280+0") // the dummy driver cannot scale
	m := must(Monitors())[1]
	if _, err := Open(m); !m.Resampled || err == nil || !strings.Contains(err.Error(), "--output DUMMY1 --scale 1x1") {
		t.Errorf("%#v: %v", m, err)
	}
}

func TestGammaAndScreenSaverAreSetAndRestored(t *testing.T) {
	d := useRig(t, small)
	d.Run("xrandr", "--output", "DUMMY1", "--gamma", "2:2:2")
	d.Run("xset", "s", "300")
	state := func() string {
		gammas := regexp.MustCompile(`Gamma: +(\S+)`).FindAllStringSubmatch(d.Run("xrandr", "--verbose"), -1)
		return gammas[1][1] + " " + regexp.MustCompile(`timeout: +(\d+)`).FindStringSubmatch(d.Run("xset", "q"))[1]
	}
	before := state()
	w := openMonitor(t, "")
	if during, ramp := state(), must(w.Inspect()).Ramp; during != "1.0:1.0:1.0 0" || during == before || ramp != RampCorrected {
		t.Errorf("from %q to %q, ramp %v", before, during, ramp)
	}
	idle := time.Now()
	must(Poll())
	if since := d.IdleTime(); since > time.Since(idle)+2*time.Millisecond {
		t.Errorf("the desktop has been idle for %v", since)
	}
	w.Close()
	if after := state(); after != before {
		t.Errorf("%q was restored as %q", before, after)
	}
}

func TestRampsThatAreTheIdentity(t *testing.T) {
	for _, c := range []struct {
		size, step, start int
		want              bool
	}{{256, 256, 0, true}, {256, 257, 0, true}, {1024, 64, 0, true}, {256, 255, 0, false}, {256, 220, 16 << 8, false}, {1024, 63, 0, false}} {
		channel := make([]uint16, c.size)
		for i := range channel {
			channel[i] = uint16(c.start + i*c.step)
		}
		if isIdentity(&glfw.GammaRamp{Red: channel, Green: channel, Blue: channel}) != c.want {
			t.Errorf("%+v", c)
		}
	}
}

func TestDisturbanceStopsTheWindowAndKeepsItOffTheDesktop(t *testing.T) {
	for _, c := range []struct {
		cause   string
		managed bool
		disturb func(*rig.Desktop)
	}{
		{"unplugged", false, func(d *rig.Desktop) { d.Unplug(1) }},
		{"unplugged", true, func(d *rig.Desktop) { d.Unplug(1) }},
		{"gamma ramp", false, func(d *rig.Desktop) { d.Run("xrandr", "--output", "DUMMY1", "--gamma", "1:0.9:0.7") }},
		{"changed its mode", true, func(d *rig.Desktop) {
			d.Run("xrandr", "--output", "DUMMY1", "--mode", d.AddMode(1, image.Pt(200, 200), 60))
		}},
		{"moved", false, func(d *rig.Desktop) { d.Run("xrandr", "--output", "DUMMY1", "--pos", "1280x100") }},
	} {
		t.Run(c.cause, func(t *testing.T) {
			d := useRig(t, small)
			if c.managed {
				d.StartWindowManager()
			}
			w := openMonitor(t, "")
			img := noise(Gray, image.Rectangle{Max: small})
			must(w.Show(img))
			c.disturb(d)
			pollUntil(t, func(_ []Key, err error) bool { return err != nil })
			_, err := w.Show(img)
			if !errors.Is(err, ErrDisturbed) || !regexp.MustCompile("DUMMY1.*("+c.cause+")").MatchString(err.Error()) {
				t.Error(err)
			}
			pollUntil(t, func([]Key, error) bool { return wrongPixels(d, 0, Image{}) == 0 })
			if w.handle.GetAttrib(glfw.Visible) != glfw.False {
				t.Error("the window is still on the desktop")
			}
			if x, _ := w.handle.GetPos(); !c.managed && x < 1280 {
				t.Error("the window went to the operator's monitor before it was hidden")
			}
		})
	}
}

func TestAFailedGammaQueryIsNoChangeOfTheRamp(t *testing.T) {
	zeros, inverted := make([]uint16, 256), make([]uint16, 256)
	for i := range inverted {
		inverted[i] = uint16(257 * (255 - i))
	}
	for name, c := range map[string]struct {
		ramp    *glfw.GammaRamp
		changes bool
	}{
		"no answer": {nil, false},
		"empty":     {&glfw.GammaRamp{}, false},
		"zeros":     {&glfw.GammaRamp{Red: zeros, Green: zeros, Blue: zeros}, false},
		"inverted":  {&glfw.GammaRamp{Red: inverted, Green: inverted, Blue: inverted}, true},
	} {
		if got := changesLevels(plausibleRamp(c.ramp)); got != c.changes {
			t.Errorf("%s: changes levels: %v", name, got)
		}
	}
}
