package run

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/slmrun/slmrun/internal/bench"
	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/internal/record"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/internal/sensor"
)

// An unsteadyCamera scales the light of each of a run's images, as a shutter or a pinhole would.
type unsteadyCamera struct {
	device.Camera
	light func(frame int64) float64
}

func (c *unsteadyCamera) Arm(ctx context.Context, r device.Request) error {
	r.Exposure = time.Duration(float64(r.Exposure) * c.light(r.Frame))
	return c.Camera.Arm(ctx, r)
}

// runInLight returns the frame at which a run ended, and why.
func runInLight(t *testing.T, open func(Options) (*Session, error), dir string, light func(frame int64) float64) (int64, error) {
	options := quietly(dir)
	options.Paused = false
	s, err := open(options)
	must(t, err)
	defer s.Close()
	must(t, s.FindRetakes(t.Context()))
	must(t, s.Start(t.Context()))
	s.Bench.Camera = &unsteadyCamera{Camera: s.Bench.Camera, light: light}
	summary, err := s.Run(t.Context())
	return summary.Next, err
}

var noisy = []string{"camera.bits=12", "virtual.black_level=60", "virtual.noise=0.0005", "flow.mode=independent", "trigger.settle=0", "run.frames=40"}

func TestARunStopsWhenItsLightGoesOutAndDoesNotGoOnInTheDark(t *testing.T) {
	skipIfShort(t)
	dir := t.TempDir()
	offFrom25 := func(frame int64) float64 { return map[bool]float64{true: 1}[frame < 25] }
	resume := func(o Options) (*Session, error) { return Resume(dir, load(t, dir), o) }
	for _, open := range []func(Options) (*Session, error){newWith(t, noisy...), resume} {
		if next, err := runInLight(t, open, dir, offFrom25); next != 25 || !strings.Contains(fmt.Sprint(err), "the light has gone") {
			t.Fatalf("it ended at frame %d with %v", next, err)
		}
	}
	if next, err := runInLight(t, resume, dir, func(int64) float64 { return 1 }); next != 40 || err != nil {
		t.Errorf("in the light again it ended at frame %d with %v", next, err)
	}
	must(t, os.Remove(record.ImagePath(dir, 0)))
	if next, err := runInLight(t, resume, dir, func(int64) float64 { return 0 }); next != 0 || !strings.Contains(fmt.Sprint(err), "the light has gone") {
		t.Errorf("a retake in the dark ended at frame %d with %v", next, err)
	}
}

// Behind a pinhole strong turbulence gives the light an exponential distribution.
func TestFadesAreNotTakenForTheLightGoingOut(t *testing.T) {
	const runs, frames = 1000, 300
	random, img, alarms := rand.New(rand.NewPCG(1, 2)), sensor.NewImage(8, 8, 16), 0
	for range runs {
		var watch lightWatch
		for range frames {
			peak := uint16(100 + 3000*min(random.ExpFloat64(), 20))
			for i := range 64 {
				img.Set(i, 0, map[bool]uint16{true: peak, false: 100}[i < 4])
			}
			if watch.isOut(img, scene.Slot{}, 0) {
				alarms++
				break
			}
		}
	}
	if alarms >= runs/100 {
		t.Errorf("%d of %d runs were stopped", alarms, runs)
	}
}

func TestTheStartOfARunTestsForLag(t *testing.T) {
	skipIfShort(t)
	for _, c := range []struct{ sets, fault, warning string }{
		{"virtual.delay=0", "", ""},
		{"virtual.stale_images=1", "took 1 before", ""},
		{"virtual.stale_images=3 camera.exposure=500us carrier.period_px=0", "took 3 before", ""},
		{"virtual.delay=40ms virtual.longest_delay=100ms trigger.settle=50ms", "still showed an earlier pattern", ""},
		{"virtual.delay=300ms", "still showed an earlier pattern", ""},
		{"virtual.loss=1 camera.exposure=1ms", "", "shows no answer"},
		{"virtual.unmodulated=1 camera.exposure=500us", "", "shows no answer"},
	} {
		var warnings []string
		options := quietly(t.TempDir())
		options.Warn = func(given ...string) { warnings = append(warnings, given...) }
		s, err := newWith(t, slices.Concat(noisy, strings.Fields(c.sets))...)(options)
		must(t, err)
		warnings = nil
		err = errors.Join(s.Start(t.Context()), s.Close())
		if errors.Is(err, bench.ErrLag) != (c.fault != "") || !strings.Contains(fmt.Sprint(err), cmp.Or(c.fault, "nil")) ||
			len(warnings) != min(len(c.warning), 1) || !strings.Contains(fmt.Sprint(warnings), c.warning) {
			t.Errorf("%s: %v, with the warnings %q", c.sets, err, warnings)
		}
	}
}
