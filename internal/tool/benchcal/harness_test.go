package benchcal

import (
	"context"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/internal/device/kinds"
	"github.com/slmrun/slmrun/internal/device/virtual"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/profiles"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

// A trial is one calibration of a virtual bench.
type trial struct {
	Options
	sets []string
	// alter, unless nil, changes the devices before they are opened.
	alter func(*device.Bench)

	warnings, report []string
	exposures        map[string]int // of each part
	waited           time.Duration  // for the light
}

func newTrial(t *testing.T, steps []Step, sets ...string) *trial {
	return &trial{Options: Options{Steps: steps, Out: filepath.Join(t.TempDir(), "table")}, sets: sets}
}

// countedCamera and timedPanel tell a trial what it would cost on a real table.
type countedCamera struct {
	device.Camera
	count func()
}

func (c countedCamera) Arm(ctx context.Context, r device.Request) error {
	c.count()
	return c.Camera.Arm(ctx, r)
}

type timedPanel struct {
	device.Panel
	waited *time.Duration
}

func (p timedPanel) Show(picture *device.Picture) (int64, error) {
	*p.waited += picture.Wait
	return p.Panel.Show(picture)
}

func load(bench string, sets ...string) *profiles.Settings {
	s, _, err := profiles.Load(profiles.Sources{Bench: bench, NoBench: bench == "", Sets: sets})
	return must(s, err)
}

func (r *trial) run(ctx context.Context) error {
	b := must(kinds.FindExactly(load(r.BenchFile, r.sets...), func(w ...string) { r.warnings = append(r.warnings, w...) }))
	defer func() { _ = b.Close() }()
	part := ""
	r.exposures, r.report = map[string]int{}, nil
	r.Began = func(name string, _ int64) { part = name }
	r.Report = func(name string, lines []string) { r.report = append(append(r.report, name), lines...) }
	if open := b.NewCamera; open != nil {
		b.Panel = timedPanel{b.Panel, &r.waited}
		b.NewCamera = func(ctx context.Context) (device.Camera, error) {
			camera, err := open(ctx)
			return countedCamera{camera, func() { r.exposures[part]++ }}, err
		}
	}
	if r.alter != nil {
		r.alter(b)
	}
	_, err := Run(ctx, b, r.Options)
	return err
}

// result returns the settings of a run with the calibration's bench file.
func (r *trial) result(more ...string) *profiles.Settings {
	return load(filepath.Join(r.Out, BenchName), slices.Concat(r.sets, more)...)
}

// reportedStrehl returns the ratios that the check measured.
func (r *trial) reportedStrehl() (before, after float64) {
	for _, line := range r.report {
		_, _ = fmt.Sscanf(line, "Strehl ratio: %f before, %f after", &before, &after)
	}
	return before, after
}

func (r *trial) warned(words string) bool {
	return strings.Contains(strings.Join(r.warnings, "\n"), words)
}

// openVirtual returns the simulator of the settings, showing their flat hologram after
// the wait that a run would make.
func openVirtual(s *profiles.Settings) *virtual.Bench {
	b := must(kinds.FindExactly(s, func(...string) {}))
	sc := must(b.NewScene(scene.Options{NoTurbulence: true}))
	frames := sc.NewFrames()
	must(0, errors.Join(b.OpenPanel(), sc.RenderFlat(frames, 0), b.Put(frames...)))
	return b.Panel.(*virtual.Panel).Bench
}

// trueStrehl returns the peak of the first order of a run's flat hologram, on fine pixels
// without noise, over that of the same bench without its aberration and without a flatness map.
func (r *trial) trueStrehl(more ...string) float64 {
	const sampling, side = 24, 384 // which reaches 8 λ/D each way
	s := r.result()
	f := frequency(s.Carrier.PeriodPx, s.Carrier.AngleDeg)
	scale := sampling * float64(min(s.SLM.Width, s.SLM.Height))
	ideal := []string{"camera.bits=16", "camera.region_px=none", "virtual.noise=0", "virtual.full_well=none", "virtual.black_level=0", "virtual.loss=0",
		"virtual.overfill=false", "virtual.unmodulated=0",
		"virtual.camera_rotation_deg=0", "virtual.camera_mirrored=false", fmt.Sprint("virtual.camera_sampling=", sampling),
		fmt.Sprintf("virtual.camera_size_px=[%d,%[1]d]", side), fmt.Sprintf("virtual.camera_shift_px=[%f,%f]", -scale*f.X, -scale*f.Y)}
	peak := func(sets ...string) (most float64) {
		img := must(openVirtual(r.result(slices.Concat(ideal, sets)...)).Capture(0, virtual.FullScaleExposure/2))
		for i := range side * side {
			most = math.Max(most, float64(img.At(i%side, i/side)))
		}
		return most
	}
	return peak(more...) / peak(slices.Concat(withoutMap, []string{"virtual.aberration=0", "virtual.curvature=0"})...)
}

var withoutMap = []string{"slm.flatness=none", "slm.flatness_period=none"}
