//go:build linux && cgo

package main

import (
	"fmt"
	"image"
	"os"
	"path/filepath"
	"slices"
	"sync/atomic"
	"testing"
	"time"

	"github.com/slmrun/slmrun/internal/dev/rig"
	"github.com/slmrun/slmrun/internal/file/npy"
	"github.com/slmrun/slmrun/internal/record"
	"github.com/slmrun/slmrun/trigger/triggertest"
)

// exported returns the (N, H, W, 3) bytes that export says are sent down a plane's cable.
func (l *lab) exported(frames, plane int) *npy.Array {
	name := fmt.Sprintf("plane%d.npy", plane)
	l.start(fmt.Sprintf("slmrun export --profile night --frames %d --data rgb --plane %d --out %s", frames, plane, name)).ends(0)
	data, err := os.ReadFile(filepath.Join(l.dir, name))
	l.must(err)
	array, err := npy.Decode(data)
	l.must(err)
	return array
}

// wrongPixels compares a whole monitor with one frame at an offset on black.
func wrongPixels(shot *image.RGBA, video *npy.Array, frame int, offset image.Point) (wrong int) {
	height, width := video.Shape[1], video.Shape[2]
	for y := range shot.Rect.Dy() {
		for x := range shot.Rect.Dx() {
			var want [3]float64
			if p := image.Pt(x, y).Sub(offset); p.In(image.Rect(0, 0, width, height)) {
				want = [3]float64(video.Data[3*((frame*height+p.Y)*width+p.X):])
			}
			if c := shot.RGBAAt(shot.Rect.Min.X+x, shot.Rect.Min.Y+y); want != [3]float64{float64(c.R), float64(c.G), float64(c.B)} {
				wrong++
			}
		}
	}
	return wrong
}

func TestEveryTriggerSeesTheExportedFrame(t *testing.T) {
	t.Parallel()
	const frames, settle, scanOut = 4, 20 * time.Millisecond, time.Second / 60
	const steady = 2*scanOut + scanOut + settle // a driver may hide two refreshes
	for name, c := range map[string]struct {
		monitors      []image.Point
		offset        image.Point
		bench         string
		windowManager bool
	}{
		"found by itself, under a window manager": {monitors: []image.Point{{1920, 1080}}, windowManager: true},
		"ten bits at an offset": {monitors: []image.Point{{640, 480}}, offset: image.Pt(8, 3),
			bench: `slm = { width = 601, height = 401, offset = [8, 3], encoding = "santec10" }`},
		"two planes": {monitors: []image.Point{{640, 480}, {800, 600}},
			bench: `planes = [{ slm.monitor = "DUMMY1" }, { slm.monitor = "DUMMY2", slm.encoding = "red", flow.direction_deg = 70 }]`},
	} {
		t.Run(name, func(t *testing.T) {
			desktop := rig.Start(t, c.monitors...)
			if c.windowManager {
				desktop.StartWindowManager()
			}
			type shot struct {
				frame, monitor int
				image          *image.RGBA
			}
			shots := make(chan shot, 100)
			photograph := func(frame int64) {
				for i := range c.monitors {
					img, err := desktop.Screenshot(i + 1)
					if err != nil {
						t.Error(err)
						continue
					}
					shots <- shot{int(frame), i, img}
				}
			}
			l := newLab(t, desktop.Env())
			// The camera looks at the start and the end of each exposure, and the
			// operator clicks on the other monitor between the two.
			camera := l.plugIn(triggertest.Config{OnTrigger: func(frame int64) triggertest.Reply {
				photograph(frame)
				desktop.Click(0)
				time.Sleep(3 * scanOut)
				photograph(frame)
				return triggertest.Done
			}}, c.bench)
			l.start(fmt.Sprintf("slmrun --profile kolmogorov_r0_5cm --frames %d --out night --set trigger.settle=%v", frames, settle)).
				ends(0, "on monitor 1 DUMMY", "paced by the clock")
			l.audit("night", frames, camera)

			var videos []*npy.Array
			for i := range c.monitors {
				videos = append(videos, l.exported(frames, i+1))
			}
			if len(shots) != 2*frames*len(c.monitors) {
				t.Fatalf("%d screenshots", len(shots))
			}
			for len(shots) > 0 {
				s := <-shots
				if wrong := wrongPixels(s.image, videos[s.monitor], s.frame, c.offset); wrong > 0 {
					t.Errorf("frame %d has %d wrong pixels on monitor %d", s.frame, wrong, s.monitor+1)
				}
				if wrongPixels(s.image, videos[s.monitor], (s.frame+1)%frames, c.offset) < 1000 {
					t.Errorf("frame %d cannot be told from its neighbour", s.frame)
				}
			}
			triggers := camera.Triggers()
			_, err := record.ReadFile(filepath.Join(l.dir, "night", record.LogName), func(row record.Row) {
				if waited := time.Duration(row.Triggered - row.Shown); waited < steady {
					t.Errorf("frame %d was triggered %v after its swap", row.Frame, waited)
				}
				if received := triggers[row.Frame].At.Sub(time.Unix(0, row.Shown)); received < steady-time.Millisecond {
					t.Errorf("the camera had frame %d %v after its swap", row.Frame, received) // two processes' clocks agree to microseconds
				}
			})
			l.must(err)
		})
	}
}

func isBlack(img *image.RGBA) bool {
	return wrongPixels(img, &npy.Array{Shape: []int{0, 0, 0}}, 0, image.Point{}) == 0
}

func TestUnpluggedMonitorStopsTheRunAndSparesTheDesktop(t *testing.T) {
	t.Parallel()
	desktop := rig.Start(t, image.Pt(640, 480))
	l := newLab(t, desktop.Env())
	var patternOnDesktop atomic.Bool
	looked := make(chan struct{})
	l.plugIn(triggertest.Config{OnTrigger: onceAt(2, func() triggertest.Reply {
		defer close(looked)
		desktop.Unplug(1)
		for range 3 {
			if shot, err := desktop.Screenshot(0); err != nil || !isBlack(shot) {
				patternOnDesktop.Store(true)
			}
		}
		return triggertest.Silent
	})}, "")
	l.start(tenFrames).ends(1, "monitor 1 DUMMY1 .* was (unplugged|switched off)", "frame 2 is logged as unconfirmed")
	<-looked
	if patternOnDesktop.Load() {
		t.Error("the pattern moved to the operator's desktop")
	}
	// Neither a resumed run nor a new one with a port takes a window instead.
	l.start("slmrun --resume night").ends(2, "no second monitor")
	l.start("slmrun --frames 1").ends(2, "with a trigger port named")
	l.start("slmrun --frames 2 --set trigger.mode=none --set slm.width=64 --set slm.height=64").ends(0, "opening a preview window", "2 frames in")
}

func TestMonitorsThatCannotServeAreRefused(t *testing.T) {
	l := newLab(t, rig.Start(t, image.Pt(640, 480), image.Pt(800, 600)).Env())
	l.start("slmrun --frames 1").ends(2, "several monitors.*DUMMY1.*DUMMY2")
	l.start("slmrun --frames 1 --set slm.monitor=PLUTO").ends(2, `slm.monitor "PLUTO" matches nothing; connected: 0 DUMMY0`)
	l.start("slmrun --frames 1 --out night --set slm.monitor=DUMMY1 --set slm.width=641").ends(2, "does not fit monitor")
	if left, _ := filepath.Glob(filepath.Join(l.dir, "*")); left != nil {
		t.Errorf("bad input left %v", left)
	}
}

func TestKeysInThePanelsWindow(t *testing.T) {
	desktop := rig.Start(t, image.Pt(640, 480))
	l := newLab(t, desktop.Env())
	p := l.start("slmrun --profile kolmogorov_r0_5cm")
	p.says("showing")
	desktop.Click(1)
	desktop.Press("Escape")
	p.ends(0, `\d+ frames? in`)

	l.write("bench.toml", "# kept\n[aperture]\ndiameter_px = 200\n")
	p = l.start("slmrun pattern align --save")
	p.says("arrow keys")
	before, err := desktop.Screenshot(1)
	l.must(err)
	desktop.Click(1)
	desktop.Press("Shift", "Right")
	desktop.Press("Up")
	p.says("column 329.5, row 238.5")
	after, err := desktop.Screenshot(1)
	l.must(err)
	if isBlack(before) {
		t.Fatal("no marks")
	}
	for y := 1; y < 480; y++ {
		if was, is := before.Pix[y*before.Stride:][:4*630], after.Pix[(y-1)*after.Stride+4*10:][:4*630]; !slices.Equal(was, is) {
			t.Fatalf("row %d of the marks has not moved 10 right and 1 up", y)
		}
	}
	desktop.Press("Escape")
	p.ends(0, "saved to bench.toml")
	l.start("cat bench.toml").ends(0, `# kept(?s:.*)center_px = \[329.5, 238.5\]`)
}
