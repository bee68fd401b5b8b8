//go:build linux && cgo

package main

import (
	"image"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/slmrun/slmrun/internal/dev/rig"
	"github.com/slmrun/slmrun/trigger/triggertest"
)

// The photodiode sees only an outside screenshot of a ten-bit panel that reaches 2π at gray 800.
func TestCalibrationThroughAMonitorAndASerialPhotodiode(t *testing.T) {
	t.Parallel()
	desktop := rig.Start(t, image.Pt(640, 480))
	l := newLab(t, desktop.Env())
	l.plugIn(triggertest.Config{Reading: func() float64 {
		shot, err := desktop.Screenshot(1)
		if err != nil {
			t.Error(err)
			return 0
		}
		gray := func(x int) float64 {
			c := shot.RGBAAt(shot.Rect.Min.X+x, shot.Rect.Min.Y+240)
			return 4*float64(c.R) + float64(c.B)
		}
		return 1000 * math.Pow(math.Sin(math.Pi*(gray(328)-gray(320))/800), 2)
	}}, `slm.encoding = "meadowlark10"`)
	l.start("slmrun calibrate sweep --step 51 --out sweep.csv").ends(0)
	l.start("slmrun calibrate fit sweep.csv").ends(0, `2π: gray (799\.[5-9]|800\.[0-4])`, `over grays 0 to 1023`)
}

func TestSweepWithAPowerMeter(t *testing.T) {
	l := newLab(t)
	meter := l.plugIn(triggertest.Config{Reading: func() float64 { return 2.5e-6 }}, smallBench)
	l.start("slmrun calibrate sweep --step 16 --average 2 --out sweep.csv --query MEAS:POW? --set trigger.reset_time=0 --port " + meter.Port()).ends(0)
	file, err := os.ReadFile(filepath.Join(l.dir, "sweep.csv"))
	l.must(err)
	if strings.Count(string(file), ",2.5e-06\n") != 2*17 || len(meter.Triggers()) != 0 {
		t.Errorf("%d triggers, and the file\n%s", len(meter.Triggers()), file)
	}
}

func TestSweepWithACameraListsEachImageTaken(t *testing.T) {
	l := newLab(t)
	l.plugIn(triggertest.Config{OnTrigger: func(frame int64) triggertest.Reply {
		if frame == 3 {
			return triggertest.Refuse
		}
		return triggertest.Done
	}}, smallBench)
	l.start("slmrun calibrate sweep --camera --step 16 --out sweep.csv").ends(1, "at gray 48: .*camera busy")
	file, err := os.ReadFile(filepath.Join(l.dir, "sweep.csv"))
	l.must(err)
	if !strings.HasSuffix(string(file), "gray,image\n0,1\n16,2\n32,3\n") {
		t.Errorf("the file is\n%s", file)
	}
}
