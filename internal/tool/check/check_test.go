package check

import (
	"image"
	"strings"
	"testing"
	"time"

	"github.com/slmrun/slmrun/display"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/profiles"
)

func TestVerdicts(t *testing.T) {
	mode := func(width, height int, hertz float64, native image.Point) display.Monitor {
		return display.Monitor{Connector: "HDMI-1", Bounds: image.Rect(0, 0, width, height), RefreshRate: hertz, Native: native, Scale: 1}
	}
	panel := func(width, height int, hertz float64) scene.Panel {
		return scene.Panel{SLM: profiles.SLM{Width: width, Height: height, RefreshRate: hertz}}
	}
	full := image.Pt(1920, 1080)
	good := mode(1920, 1080, 60, full)
	const period = time.Second / 60
	for i, c := range []struct {
		got  Result
		want Verdict
		mend string
	}{
		{judgeMonitor(display.Monitor{Primary: true}), Warned, "primary"},
		{judgeMode(good, panel(1920, 1080, 59.94)), Passed, ""},
		{judgeMode(mode(1280, 1024, 60, image.Point{}), panel(1272, 1024, 60)), Passed, ""},
		{judgeMode(good, panel(1920, 1200, 60)), Failed, "own resolution"},
		{judgeMode(good, panel(1272, 1024, 60)), Warned, "own resolution"},
		{judgeMode(mode(1280, 720, 60, full), panel(1280, 720, 60)), Failed, "stretch"},
		{judgeMode(good, panel(1920, 1080, 31)), Warned, "own rate"},
		{judgeScaling(good, false), Passed, ""},
		{judgeScaling(good, true), Warned, "Xorg"},
		{judgeScaling(display.Monitor{Scale: 1.5}, false), Warned, "100 %"},
		{judgeScaling(display.Monitor{Connector: "DP-1", Resampled: true}, false), Failed, "DP-1 --scale 1x1"},
		{judgeRamp(display.RampCorrected), Warned, "night light"},
		{judgeRamp(display.RampUnknown), Warned, "night light"},
		{judgeReadBack(display.Inspection{WrongPixels: 1}), Failed, "8 bits"},
		{judgeRange(good, "Full"), Passed, ""},
		{judgeRange(good, "Automatic"), Warned, `HDMI-1 --set "Broadcast RGB" Full`},
		{judgeSync(display.Sync{Locked: true}, "Intel"), Passed, ""},
		{judgeSync(display.Sync{Nominal: period, Mean: period / 8}, "Intel"), Failed, "vertical sync on"},
		{judgeSync(display.Sync{Nominal: period, Mean: 2 * period}, "Intel"), Failed, "Close other programs"},
		{judgeProducer(90, 60), Passed, ""},
		{judgeProducer(89, 60), Warned, "fewer layers"},
		{judgeProducer(59, 60), Failed, "fewer layers"},
	} {
		if c.got.Verdict != c.want || !strings.Contains(c.got.Mend, c.mend) || (c.got.Mend == "") != (c.mend == "") {
			t.Errorf("case %d: %+v", i, c.got)
		}
	}
}
