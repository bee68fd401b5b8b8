package calibrate

import (
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/slmrun/slmrun/internal/bench"
	"github.com/slmrun/slmrun/internal/compute/parallel"
	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/internal/device/virtual"
	"github.com/slmrun/slmrun/internal/device/virtual/virtualtest"
	"github.com/slmrun/slmrun/internal/pairing/tag"
	"github.com/slmrun/slmrun/internal/record"
	"github.com/slmrun/slmrun/internal/run"
	"github.com/slmrun/slmrun/profiles"
	"github.com/slmrun/slmrun/wrap"
)

// overfilled returns a bench whose beam spills over its aperture of 192 px.
func overfilled(seed int, more ...string) []string {
	return slices.Concat(virtualtest.Flawed(seed, 320, 320), []string{
		"aperture.diameter_px=192", "virtual.beam_radius_px=150", "virtual.camera_sampling=1.4", "virtual.camera_size_px=[320,320]",
		"virtual.delay=40ms", "virtual.settling=8ms", "virtual.aberration=1",
	}, more)
}

// A witness is the panel and the camera of a run, and knows what light each image had.
type witness struct {
	*virtual.Panel
	shown []*wrap.Frame
	// held is the truth of the images that the camera has not handed out, and handed that of
	// the last that it gave for each frame.
	held   []truth
	stale  int
	handed map[int64]truth
}

type truth struct {
	crc       uint32 // of the latest frame that was sent
	unsettled float64
}

func (w *witness) Show(p *device.Picture) (int64, error) {
	w.shown = p.Gray
	return w.Panel.Show(p)
}

type witnessCamera struct {
	device.Camera
	*witness
	frame int64
}

func (c *witnessCamera) Info() device.CameraInfo { return c.Camera.Info() }
func (c *witnessCamera) Close() error            { return c.Camera.Close() }

func (c *witnessCamera) Arm(ctx context.Context, r device.Request) error {
	c.frame = r.Frame
	now := truth{unsettled: c.Bench.Unsettled(c.shown...)}
	for _, gray := range c.shown {
		now.crc = crc32.Update(now.crc, crc32.IEEETable, gray.Pix)
	}
	if c.held = append(c.held, now); len(c.held) > c.stale {
		c.handed[r.Frame], c.held = c.held[0], c.held[1:]
	}
	return c.Camera.Arm(ctx, r)
}

// bubbleClock is that of a synctest bubble, in which no wait takes real time.
type bubbleClock struct{}

func (bubbleClock) Now() int64 { return time.Now().UnixNano() }
func (c bubbleClock) SleepUntil(_ context.Context, deadline int64) error {
	time.Sleep(time.Duration(deadline - c.Now()))
	return nil
}

// A witnessed run counts its images by the hidden truth.
type witnessed struct {
	images, wrong, byTag, repeats int
	unsettled, leastShare         float64
	warnings                      []string
	err                           error
}

func witnessRun(t *testing.T, s *profiles.Settings) (r witnessed) {
	dir, w := filepath.Join(t.TempDir(), "run"), &witness{stale: s.Virtual.StaleImages, handed: map[int64]truth{}}
	parallel.For(2, func(int) {}) // workers born in the bubble would spin for ever on its clock
	synctest.Test(t, func(t *testing.T) {
		session := must(run.New(s, run.Options{Out: dir, Warn: func(given ...string) { r.warnings = append(r.warnings, given...) }}))
		b, open := session.Bench, session.Bench.NewCamera
		w.Panel, b.Panel, b.Clock = b.Panel.(*virtual.Panel), w, bubbleClock{}
		b.NewCamera = func(ctx context.Context) (device.Camera, error) {
			camera, err := open(ctx)
			return &witnessCamera{Camera: camera, witness: w}, err
		}
		var summary run.Summary
		if r.err = session.Start(t.Context()); r.err == nil {
			summary, r.err = session.Run(t.Context())
		}
		r.repeats, r.leastShare = int(summary.Repeats), 1
		check(t, session.Close())
	})
	_, _ = record.ReadFile(filepath.Join(dir, record.LogName), func(row record.Row) {
		if row.Status == record.Unconfirmed {
			return
		}
		light := w.handed[row.Frame]
		if r.images++; light.crc != row.CRC || light.unsettled > 0.5 {
			r.wrong++
		} else {
			r.unsettled = max(r.unsettled, light.unsettled)
		}
	})
	check(t, record.ReadSamples(dir, func(s record.Sample) {
		if s.Proof == record.ByTag {
			r.byTag, r.leastShare = r.byTag+1, min(r.leastShare, s.Share)
		}
	}))
	return r
}

// rough is a panel that is late by 40 to 100 ms and at times by 200, under the usual wait.
var rough = []string{"virtual.longest_delay=100ms", "virtual.rare_delay=200ms", "trigger.latency=70ms", "trigger.settle=30ms"}

// TestNoImageIsKeptUnderAWrongFrame takes 20,000 images with SLMRUN_LONG.
func TestNoImageIsKeptUnderAWrongFrame(t *testing.T) {
	strengths, frames := []float64{30, 0.5, 10, 3, 20}, trials(100, 1000)
	for seed := range trials(1, 20) {
		table := newTrial(t, AllSteps, overfilled(seed)...)
		check(t, table.run(t.Context()))
		sets := []string{fmt.Sprint("seed=", seed), fmt.Sprint("run.frames=", frames), "acquisition.flat_every=10",
			fmt.Sprint("turbulence.d_over_r0=", strengths[seed%len(strengths)]), fmt.Sprint("virtual.stale_images=", (seed+1)%3),
			[]string{"flow.mode=independent", "flow.speed=0.1"}[seed%2]}
		s := table.result(slices.Concat(rough, sets)...)
		r := witnessRun(t, s)
		t.Logf("bench %d, %d bits, ring %d px read to %.3f, %q: %d wrong of %d, %d taken again, at worst %.2f of a step to go and a share of %.2f",
			seed, s.Camera.Bits, s.Tag.WidthPx, table.quality.TagNoise, sets[3:], r.wrong, r.images, r.repeats, r.unsettled, r.leastShare)
		if r.err != nil || r.wrong > 0 || r.byTag != frames || r.unsettled > 0.2 {
			t.Errorf("%+v", r)
		}
	}
}

// These benches are not calibrated, and the wait covers their longest delay.
func TestSoundRunsWithoutTagsRaiseNoAlarm(t *testing.T) {
	runs, alarms := trials(3, 300), 0
	for seed := range runs {
		r := witnessRun(t, load("", append(virtualtest.Flawed(seed, 96, 96), fmt.Sprint("seed=", seed), "run.frames=60", "acquisition.flat_every=20",
			"carrier.period_px=6", fmt.Sprint("turbulence.d_over_r0=", []float64{0.5, 3, 10}[seed%3]), []string{"flow.mode=independent", "flow.speed=1"}[seed%2],
			"virtual.delay=40ms", "virtual.longest_delay=100ms", "trigger.latency=100ms", "trigger.settle=100ms")...))
		if r.err != nil || r.wrong > 0 || strings.Contains(fmt.Sprint(r.warnings), "shows no answer") {
			alarms++
			t.Logf("bench %d: %+v", seed, r)
		}
	}
	if t.Logf("%d of %d runs raised an alarm", alarms, runs); 100*alarms >= runs {
		t.Fail()
	}
}

// plain is a flawless panel before a camera whose place is known.
func plain(more ...string) []string {
	return slices.Concat([]string{"run.display=virtual", "camera.kind=virtual", "slm.width=128", "slm.height=128", "aperture.diameter_px=80",
		"carrier.period_px=5", "carrier.angle_deg=45", "camera.bits=12", "camera.origin_px=[80,80]", "camera.axes_px=[[180,0],[0,180]]", "camera.black_level=100",
		"virtual.camera_size_px=[160,160]", "virtual.overfill=true", "virtual.noise=0.0005", "virtual.delay=40ms", "virtual.settling=5ms", "seed=1"}, more)
}

func TestTagsProveModesPlanesAndTriggeredCameras(t *testing.T) {
	table := newTrial(t, []Step{Tag}, plain()...)
	check(t, table.run(t.Context()))
	for name, sets := range map[string][]string{
		"modes":         {`transmit.modes=["LG(l=1)","LG(l=-1)"]`, `receive.modes=["LG(l=1)","LG(l=0)"]`, "transmit.waist=0.1", "turbulence.diameter=0.5"},
		"micromirrors":  {`transmit.modes=["LG(l=1)"]`, "transmit.encoding=lee", "transmit.waist=0.1", "turbulence.diameter=0.5"},
		"one panel":     {"slm.width=256", "planes=[{},{}]"},
		"two panels":    {`planes=[{"slm.monitor"="a"},{"slm.monitor"="b"}]`},
		"only by wire":  {"trigger.mode=handshake", "camera.exposure=700us", "virtual.stale_images=1"},
		"two exposures": {"acquisition.exposures=2", "slm.flips=x", "slm.sign=-1"},
		"a short wait":  {"virtual.longest_delay=0", "virtual.rare_delay=0", "virtual.settling=20ms", "trigger.latency=55ms", "trigger.settle=0"},
	} {
		r := witnessRun(t, table.result(slices.Concat(rough, sets, []string{"run.frames=20", "turbulence.d_over_r0=2"})...))
		if r.err != nil || r.wrong > 0 || r.byTag != 20 || r.repeats == 0 || r.unsettled > 0.2 {
			t.Errorf("%s: %+v", name, r)
		}
	}
}

func TestADarkRingIsNoErrorAmongOtherSteps(t *testing.T) {
	alone, among := newTrial(t, []Step{Tag}, plain("virtual.overfill=false")...), newTrial(t, []Step{Camera, Tag}, plain("virtual.overfill=false")...)
	if err := alone.run(t.Context()); !errors.Is(err, tag.ErrFaint) || !strings.Contains(err.Error(), "overfill") {
		t.Errorf("alone: %v", err)
	}
	if err := among.run(t.Context()); err != nil || among.result().Tag.Enabled || !strings.Contains(strings.Join(among.report, " "), "overfill") {
		t.Errorf("among others: %v, %q", err, among.report)
	}
}

func TestALagStopsEveryCalibrationButItsCure(t *testing.T) {
	late := []string{"virtual.delay=150ms", "trigger.latency=0"}
	for _, c := range []struct {
		step  Step
		sets  []string
		stops bool
	}{
		{Wavefront, []string{"virtual.stale_images=1"}, true},
		{Settle, []string{"virtual.stale_images=1"}, true},
		{Tag, []string{"virtual.stale_images=2"}, false},
		{Wavefront, late, true},
		{Settle, late, false},
	} {
		if err := newTrial(t, []Step{c.step}, plain(c.sets...)...).run(t.Context()); errors.Is(err, bench.ErrLag) != c.stops || !c.stops && err != nil {
			t.Errorf("%s with %q: %v", c.step, c.sets, err)
		}
	}
}
