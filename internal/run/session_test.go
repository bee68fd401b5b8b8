package run

import (
	"bytes"
	"context"
	"hash/crc32"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/slmrun/slmrun/internal/file/npy"
	"github.com/slmrun/slmrun/internal/record"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/profiles"
	"github.com/slmrun/slmrun/wrap"
)

const side = 48 // of the tests' aperture, in pixels

func load(t testing.TB, profile string, sets ...string) *profiles.Settings {
	t.Helper()
	settings, _, err := profiles.Load(profiles.Sources{Profile: profile, NoBench: true, Sets: sets})
	must(t, err)
	return settings
}

func smallSettings(t testing.TB, sets ...string) *profiles.Settings {
	t.Helper()
	small := []string{"seed=7", "slm.width=64", "slm.height=56", "aperture.diameter_px=48", "trigger.settle=0", "run.display=none"}
	return load(t, "kolmogorov_r0_5cm", append(small, sets...)...)
}

func quietly(out string) Options {
	return Options{Out: out, Paused: true, Warn: func(...string) {}}
}

// steer runs a session beside a script, stops it afterwards, and closes it.
func steer(t testing.TB, s *Session, script func(c *Controller)) {
	t.Helper()
	must(t, s.Start(t.Context()))
	ended := make(chan error, 1)
	go func() {
		_, err := s.Run(context.WithoutCancel(t.Context()))
		ended <- err
	}()
	defer func() {
		_ = s.Controller().Stop(t.Context()) // the script may have let it end
		check(t, <-ended)
		check(t, s.Close())
	}()
	script(s.Controller())
}

func steerNew(t testing.TB, settings *profiles.Settings, out string, script func(c *Controller)) {
	t.Helper()
	s, err := New(settings, quietly(out))
	must(t, err)
	steer(t, s, script)
}

func resumed(t testing.TB, dir string) (*Session, error) {
	return Resume(dir, load(t, dir), quietly(""))
}

func stepOnce(t testing.TB, c *Controller) (int64, *wrap.Frame) {
	t.Helper()
	shown, err := c.Step(t.Context())
	must(t, err)
	frames := c.NewFrames()
	if frame, err := c.Frames(frames); err != nil || frame != shown.Frame {
		t.Fatalf("stepped to frame %d, but viewers get %d (%v)", shown.Frame, frame, err)
	}
	return shown.Frame, frames[0]
}

// renderer makes frames as export would, with no run.
func renderer(t testing.TB, settings *profiles.Settings) (*scene.Scene, func(frame int64) []byte) {
	t.Helper()
	sc, err := scene.New(settings, scene.Options{})
	must(t, err)
	return sc, func(frame int64) []byte {
		frames := sc.NewFrames()
		must(t, sc.Render(frames, frame))
		return frames[0].Pix
	}
}

// checkReplay holds every row of a run's log against its run.toml.
func checkReplay(t *testing.T, dir string) []record.Row {
	t.Helper()
	_, render := renderer(t, load(t, dir))
	rows := readRows(t, filepath.Join(dir, record.LogName))
	for _, row := range rows {
		if crc := crc32.ChecksumIEEE(render(row.Frame)); crc != row.CRC {
			t.Fatalf("frame %d replays as %08x, but was logged as %08x", row.Frame, crc, row.CRC)
		}
	}
	return rows
}

func uniformMap(t testing.TB, rad float32) []byte {
	var file bytes.Buffer
	must(t, npy.Write(&file, slices.Repeat([]float32{rad}, side*side), side, side))
	return file.Bytes()
}

func TestChangeAppliesFromTheVeryNextFrameAndReplays(t *testing.T) {
	// The virtual bench has a producer and a full ring; none has neither.
	for _, mode := range []string{"virtual", "none"} {
		dir := filepath.Join(t.TempDir(), "run")
		settings := smallSettings(t, "run.display="+mode, "slm.refresh_rate=2000")
		reference, render := renderer(t, settings)
		steerNew(t, settings, dir, func(c *Controller) {
			for _, overrides := range []profiles.Overrides{
				{"turbulence.r0": "2 cm"}, {"flow.speed": 11.0, "flow.direction_deg": 40.0}, {"carrier.period_px": 8.0},
				{"aperture.center_px": []float64{30, 27}}, {"turbulence.enabled": false}, {"turbulence.enabled": true},
			} {
				must(t, c.Resume(t.Context()))
				before, _ := stepOnce(t, c)
				stale := render(before + 1)
				changed, err := c.Change(t.Context(), 0, overrides)
				must(t, err)
				_, err = reference.Change(profiles.Change{Frame: before + 1, Overrides: overrides})
				must(t, err)
				frame, got := stepOnce(t, c)
				if changed.Frame != before+1 || frame != before+1 || !bytes.Equal(got.Pix, render(frame)) || bytes.Equal(got.Pix, stale) {
					t.Fatalf("%s: %v after frame %d applies from %d, and frame %d is not as it should be", mode, overrides, before, changed.Frame, frame)
				}
				want, phase := make([]float32, side*side), make([]float32, side*side)
				must(t, reference.Phase(want, 0, frame))
				must(t, c.Phase(phase, 1, frame))
				if !slices.Equal(phase, want) {
					t.Fatalf("%s: viewers get another phase after %v", mode, overrides)
				}
			}
		})
		checkReplay(t, dir)
	}
}

func TestRefusedChangeAltersNothing(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "run")
	_, render := renderer(t, smallSettings(t))
	steerNew(t, smallSettings(t), dir, func(c *Controller) {
		stepOnce(t, c)
		before := snapshot(t, dir)
		refused := func(_ Changed, err error) {
			t.Helper()
			if frame, got := stepOnce(t, c); !isRefusal(err) || !bytes.Equal(got.Pix, render(frame)) {
				t.Errorf("frame %d after %v", frame, err)
			}
		}
		refused(c.Change(t.Context(), 0, profiles.Overrides{"turbulence.r0": "-1 cm"}))
		refused(c.Change(t.Context(), 0, profiles.Overrides{"seed": 3}))
		refused(c.Change(t.Context(), 2, profiles.Overrides{"turbulence.r0": "1 cm"}))
		refused(c.Change(t.Context(), 0, profiles.Overrides{"turbulence.r0": "1 cm", "aperture.center_px": []float64{0, 0}}))
		refused(c.AddPhase(t.Context(), 0, []byte("not an array")))
		refused(c.AddPhase(t.Context(), 0, uniformMap(t, 1e9)))
		if after := snapshot(t, dir); after != before || c.Status().Changes != 0 {
			t.Errorf("the folder was\n%s\nand is\n%s", before, after)
		}
	})
}

// snapshot returns a run folder's names and its run.toml.
func snapshot(t *testing.T, dir string) string {
	names, err := filepath.Glob(filepath.Join(dir, "*"))
	must(t, err)
	toml, err := os.ReadFile(filepath.Join(dir, record.SettingsName))
	must(t, err)
	return strings.Join(names, "\n") + string(toml)
}

func TestAddedPhaseShiftsTheGrayAndSurvivesMovingAndResuming(t *testing.T) {
	const quarterTurn = 1.5707964
	for _, dir := range []string{"", filepath.Join(t.TempDir(), "run")} {
		centreIs := func(c *Controller, want uint16) {
			t.Helper()
			if frame, got := stepOnce(t, c); got.At(32, 28) != want {
				t.Errorf("frame %d has gray %d, want %d", frame, got.At(32, 28), want)
			}
		}
		add := func(c *Controller, file []byte, want uint16) {
			t.Helper()
			_, err := c.AddPhase(t.Context(), 0, file)
			must(t, err)
			centreIs(c, want)
		}
		steerNew(t, smallSettings(t, "turbulence.enabled=false"), dir, func(c *Controller) {
			add(c, uniformMap(t, quarterTurn), 64)
			add(c, nil, 0)
			add(c, uniformMap(t, 2*quarterTurn), 128)
			if _, err := c.Seek(t.Context(), 0); !isRefusal(err) {
				t.Errorf("going back before a map that is gone: %v", err)
			}
		})
		if dir == "" {
			continue
		}
		moved := dir + "-moved"
		must(t, os.Rename(dir, moved))
		s, err := resumed(t, moved)
		must(t, err)
		steer(t, s, func(c *Controller) {
			centreIs(c, 128)
			add(c, uniformMap(t, 3*quarterTurn), 192)
		})
		if rows := checkReplay(t, moved); len(rows) != 5 {
			t.Errorf("%d rows", len(rows))
		}
	}
}

func TestSeekingBackWithoutAFolderShowsTheSameFrames(t *testing.T) {
	_, render := renderer(t, smallSettings(t))
	steerNew(t, smallSettings(t), "", func(c *Controller) {
		for _, target := range []int64{1_000_000, 3, 3, 0} {
			shown, err := c.Seek(t.Context(), target)
			must(t, err)
			if frame, got := stepOnce(t, c); shown.Frame != target || frame != target+1 || !bytes.Equal(got.Pix, render(frame)) {
				t.Errorf("seeking %d showed %d and then %d", target, shown.Frame, frame)
			}
		}
	})
}

// This is also the race detector's test of the Controller, across the point
// of a sweep at which the scene makes its generators anew.
func TestConcurrentClientsSeeWholeFramesAndTheRunReplays(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "run")
	var seen sync.Map
	steerNew(t, smallSettings(t, "run.display=virtual", "slm.refresh_rate=2000",
		"acquisition.sweep_key=flow.boiling_time", "acquisition.sweep_values=[1, 2]", "acquisition.realisations=100000", "run.start=99950"), dir, func(c *Controller) {
		stepOnce(t, c)
		ctx := t.Context()
		var clients sync.WaitGroup
		for _, client := range []func(i int) error{
			func(int) error { return c.Resume(ctx) },
			func(int) error { return c.Pause(ctx) },
			func(int) error { _, err := c.Step(ctx); return err },
			func(int) error { _, err := c.Step(ctx); return err },
			func(int) error { _, err := c.Layout(ctx, 0); return err },
			func(int) error { s, err := c.Settings(ctx, 0); s.TOML(); return err },
			func(int) error { return c.Phase(make([]float32, side*side), 1, c.Status().Frame) },
			func(i int) error { _, err := c.AddPhase(ctx, 1, uniformMap(t, float32(i%3))); return err },
			func(i int) error {
				_, err := c.Change(ctx, 0, profiles.Overrides{"turbulence.r0": 0.02 + 0.001*float64(i), "flow.speed": float64(i)})
				return err
			},
			func(int) error {
				_, stepped := c.Step(ctx)
				frames := c.NewFrames()
				frame, err := c.Frames(frames)
				seen.Store(frame, crc32.ChecksumIEEE(frames[0].Pix))
				check(t, stepped)
				return err
			},
		} {
			clients.Go(func() {
				for i := range 25 {
					check(t, client(i))
				}
			})
		}
		clients.Wait()
	})
	for i, row := range checkReplay(t, dir) {
		if crc, viewed := seen.Load(row.Frame); row.Frame != int64(99950+i) || viewed && crc != row.CRC {
			t.Errorf("row %d is %+v, and a viewer saw %08x", i, row, crc)
		}
	}
}

func TestAnUnconfirmedFrameIsTakenAgainWithoutALaterChange(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "run")
	steerNew(t, smallSettings(t, "run.display=virtual", "trigger.mode=handshake"), dir, func(c *Controller) {
		stepOnce(t, c)
		stepOnce(t, c)
	})
	path := filepath.Join(dir, record.LogName)
	info, err := os.Stat(path)
	must(t, err)
	must(t, os.Truncate(path, info.Size()-20))

	s, err := resumed(t, dir)
	must(t, err)
	steer(t, s, func(c *Controller) {
		if changed, err := c.Change(t.Context(), 0, profiles.Overrides{"turbulence.r0": "1 cm"}); err != nil || changed.Frame != 2 {
			t.Errorf("%+v, %v", changed, err)
		}
		stepOnce(t, c)
		stepOnce(t, c)
	})
	if rows := checkReplay(t, dir); len(rows) != 4 || !slices.Equal(framesWith(record.Unconfirmed, rows), []int64{1}) {
		t.Errorf("%+v", rows)
	}
}

func TestFramesAllocateNothing(t *testing.T) {
	for _, mode := range []string{"none", "virtual"} {
		allocations := func(frames string) uint64 {
			options := quietly(filepath.Join(t.TempDir(), "run"))
			options.Paused = false
			s, err := New(smallSettings(t, "run.display="+mode, "slm.refresh_rate=100000", "flow.speed=0", "run.frames="+frames), options)
			must(t, err)
			must(t, s.Start(t.Context()))
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			_, err = s.Run(t.Context())
			runtime.ReadMemStats(&after)
			must(t, err)
			must(t, s.Close())
			return after.Mallocs - before.Mallocs
		}
		// One allocation a frame would add 4000.
		if short, long := allocations("1000"), allocations("5000"); long > short+400 {
			t.Errorf("%s: %d allocations in 1000 frames, and %d in 5000", mode, short, long)
		}
	}
}
