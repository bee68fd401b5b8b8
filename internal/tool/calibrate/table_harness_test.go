package calibrate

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

	"github.com/slmrun/slmrun/internal/bench"
	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/internal/device/kinds"
	"github.com/slmrun/slmrun/internal/device/virtual"
	"github.com/slmrun/slmrun/internal/job"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/internal/sensor"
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
	Table
	sets []string
	// alter, unless nil, changes the devices before they are opened.
	alter func(*bench.Bench)

	// progressed, unless nil, is called on every report of progress.
	progressed func()

	quality          Quality
	warnings, report []string
	exposures        map[string]int // of each part
	waited           time.Duration  // for the light
}

func newTrial(t *testing.T, steps []Step, sets ...string) *trial {
	return &trial{Table: Table{Steps: steps, Out: filepath.Join(t.TempDir(), "table")}, sets: sets}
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
	*virtual.Panel
	waited *time.Duration
}

func (p timedPanel) Show(picture *device.Picture) (int64, error) {
	*p.waited += picture.Wait
	return p.Panel.Show(picture)
}

func load(benchFile string, sets ...string) *profiles.Settings {
	s, _, err := profiles.Load(profiles.Sources{Bench: benchFile, NoBench: benchFile == "", Sets: sets})
	return must(s, err)
}

func (r *trial) run(ctx context.Context) error {
	part := ""
	r.Settings, r.exposures, r.report = load(r.BenchFile, r.sets...), map[string]int{}, nil
	host := &job.Host{FindBench: func(s *profiles.Settings, choice kinds.Choice, warn device.Warn) (*bench.Bench, error) {
		b := must(bench.Find(s, choice, warn))
		if open := b.NewCamera; open != nil {
			b.Panel = timedPanel{b.Panel.(*virtual.Panel), &r.waited}
			b.NewCamera = func(ctx context.Context) (device.Camera, error) {
				camera, err := open(ctx)
				return countedCamera{camera, func() { r.exposures[part]++ }}, err
			}
		}
		if r.alter != nil {
			r.alter(b)
		}
		return b, nil
	}}
	result, err := job.Do(ctx, host, r.Run, func(event job.Event) {
		switch event := event.(type) {
		case job.Warning:
			r.warnings = append(r.warnings, string(event))
		case job.Progress:
			if part = event.Task; r.progressed != nil {
				r.progressed()
			}
		default:
			r.report = append(r.report, event.String())
		}
	})
	if result != nil {
		r.quality = result.Quality
	}
	return err
}

// result returns the settings of a run with the calibration's bench file.
func (r *trial) result(more ...string) *profiles.Settings {
	return load(filepath.Join(r.Out, benchName), slices.Concat(r.sets, more)...)
}

func (r *trial) warned(words string) bool {
	return strings.Contains(strings.Join(r.warnings, "\n"), words)
}

// openVirtual returns the simulator of the settings, showing their flat hologram after
// the wait that a run would make.
func openVirtual(s *profiles.Settings) *virtual.Bench {
	b := must(bench.Find(s, kinds.Choice{}, func(...string) {}))
	sc := must(b.NewScene(s, scene.Options{NoTurbulence: true}))
	frames := sc.NewFrames()
	must(0, errors.Join(b.OpenPanel(), sc.RenderFlat(frames, 0), b.Put(frames...)))
	return b.Panel.(*virtual.Panel).Bench
}

// trueStrehl returns the peak of the first order of a run's flat hologram, on fine pixels
// without noise, over that of the same bench without its aberration and without a flatness map.
func (r *trial) trueStrehl(more ...string) float64 {
	const sampling, side = 24, 384 // which reaches 8 λ/D each way
	s := r.result()
	f := sensor.Frequency(s.Carrier.PeriodPx, s.Carrier.AngleDeg)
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
