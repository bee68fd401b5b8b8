package device

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"image"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/file/safefile"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/internal/sys/clock"
	"github.com/slmrun/slmrun/internal/sys/keys"
	"github.com/slmrun/slmrun/internal/sys/priority"
	"github.com/slmrun/slmrun/profiles"
	"github.com/slmrun/slmrun/wrap"
)

// PollInterval is the longest that a window should go without its events.
const PollInterval = 20 * time.Millisecond

// A Bench is the devices that the settings describe; package kinds finds them.
// Make a scene with NewScene, and then open the devices that are needed. Unless
// a method says otherwise, it belongs to the main goroutine.
type Bench struct {
	Settings *profiles.Settings
	Warn     Warn
	Clock    clock.Clock
	Panel    Panel
	// Trigger and Camera are nil until they are opened, and where there is none.
	Trigger Trigger
	Camera  Camera
	// NewTrigger and NewCamera are nil where the settings describe none.
	NewTrigger func(context.Context) (Trigger, error)
	NewCamera  func(context.Context) (Camera, error)
	// Timing is set by NewScene.
	Timing Timing

	scene     *scene.Scene
	still     Picture     // that Put reuses
	first     image.Point // the size of the camera's first image
	firstBits int
}

// Timing is the way from Show to steady light.
type Timing struct {
	// Period is that of a refresh, and so of a scan-out; 0 is unpaced.
	Period time.Duration
	// Vsync is set if Show waits for the refresh. Otherwise the clock must pace the frames.
	Vsync bool
	// Latency comes before the scan-out, and Settle after it.
	Latency, Settle time.Duration
}

// Steady returns the time from Show until the light can be looked at.
func (t Timing) Steady() time.Duration { return t.Latency + t.Period + t.Settle }

// NewScene makes the settings' scene for the panel's own size and rate, and
// checks that the panel can show it. It opens nothing, and every error is bad input.
func (b *Bench) NewScene(options scene.Options) (*scene.Scene, error) {
	info := b.Panel.Info()
	options.Monitors = info.Modes
	sc, err := scene.New(b.Settings, options)
	if err != nil {
		return nil, err
	}
	b.scene, b.Timing = sc, Timing{Settle: b.Settings.Trigger.Settle}
	rate := math.Inf(1) // of the slowest panel
	for i, panel := range sc.Panels {
		rate = min(rate, panel.RefreshRate)
		if i < len(info.Modes) && info.Modes[i].RefreshRate > 0 {
			rate = min(rate, info.Modes[i].RefreshRate)
		}
	}
	if !info.Unpaced {
		b.Timing.Period = time.Duration(float64(time.Second) / rate)
	}
	b.Timing.Latency = time.Duration(info.HiddenRefreshes) * b.Timing.Period
	if given := b.Settings.Trigger.Latency; given != nil {
		b.Timing.Latency = *given
	}
	if fitter, ok := b.Panel.(Fitter); ok {
		return sc, fitter.Fit(sc)
	}
	return sc, nil
}

// Open opens the trigger, the panel and the camera, in that order, so that a
// missing port leaves nothing shown.
func (b *Bench) Open(ctx context.Context) error {
	if err := b.OpenTrigger(ctx); err != nil {
		return err
	}
	if err := b.OpenPanel(); err != nil {
		return err
	}
	return b.OpenCamera(ctx)
}

// OpenPanel opens the panel for the latest NewScene.
func (b *Bench) OpenPanel() error { return b.Panel.Open(b.scene) }

// OpenTrigger opens the trigger, if there is one. A failure is bad input.
func (b *Bench) OpenTrigger(ctx context.Context) error {
	if b.NewTrigger == nil {
		return nil
	}
	opened, err := b.NewTrigger(ctx)
	if err != nil {
		return cmp.Or(ctx.Err(), badinput.Mark(err))
	}
	b.Trigger = opened
	return nil
}

// rateTolerance allows for monitors that give their rate in whole hertz.
const rateTolerance = 0.05

// Synchronise measures the panel's refresh, and leaves the pacing to its swaps if
// they follow it and the panel is no slower than its video signal.
func (b *Bench) Synchronise() error {
	panel, ok := b.Panel.(Synchroniser)
	if !ok {
		return nil
	}
	defer priority.Raise()() // as a run does, or other programs would spoil the timing
	measured, err := panel.MeasureRefresh()
	if err != nil || measured == 0 {
		return err
	}
	b.Timing.Vsync = float64(b.Timing.Period) <= (1+rateTolerance)*float64(measured)
	if b.Timing.Vsync {
		b.Timing.Period = measured
	}
	return nil
}

// Pack readies a picture for the panel's Show. Any goroutine may call it.
func (b *Bench) Pack(picture *Picture) {
	if packer, ok := b.Panel.(Packer); ok {
		packer.Pack(picture)
	}
}

// Put shows a frame on each SLM, and does not wait for the light.
func (b *Bench) Put(gray ...*wrap.Frame) error {
	_, err := b.put(b.Timing.Steady(), gray)
	return err
}

func (b *Bench) put(wait time.Duration, gray []*wrap.Frame) (shown int64, err error) {
	b.still.Gray, b.still.Wait = gray, wait
	b.Pack(&b.still)
	return b.Panel.Show(&b.still)
}

// Show is Put, and returns once the light is steady.
func (b *Bench) Show(ctx context.Context, gray ...*wrap.Frame) error {
	_, err := b.ShowFor(ctx, b.Timing.Steady(), gray...)
	return err
}

// ShowFor is Put, and returns when a time has passed since the panel took the
// frames. It gives the time that really passed, which a busy computer makes longer.
func (b *Bench) ShowFor(ctx context.Context, wait time.Duration, gray ...*wrap.Frame) (time.Duration, error) {
	shown, err := b.put(wait, gray)
	if err != nil || b.Panel.Info().Simulated {
		return wait, cmp.Or(err, ctx.Err())
	}
	for end := shown + int64(wait); ; {
		if err := cmp.Or(b.Poll(), ctx.Err()); err != nil {
			return 0, err
		}
		now := b.Clock.Now()
		if now >= end {
			return time.Duration(now - shown), nil
		}
		if err := b.Clock.SleepUntil(ctx, min(end, now+int64(PollInterval))); err != nil {
			return 0, err
		}
	}
}

// Poll handles the panel's events. It fails with ErrEscape, or if the panel is gone.
func (b *Bench) Poll() error {
	pressed, err := b.Panel.Poll()
	if err == nil && slices.Contains(pressed, keys.Escape) {
		return ErrEscape
	}
	return err
}

// String says what the frames are shown on.
func (b *Bench) String() string {
	places := b.Panel.Info().Places
	var each []string
	for i, panel := range b.scene.Panels {
		size := fmt.Sprintf("%d×%d px", panel.Width, panel.Height)
		if len(places) == len(b.scene.Panels) {
			size += " " + places[i]
		} else if i == len(b.scene.Panels)-1 && len(places) > 0 {
			size += " " + places[0]
		}
		each = append(each, size)
	}
	return strings.Join(each, " and ")
}

// SavePicture has an Illustrator draw what it shows, under a name that is not yet
// taken in dir, and returns the path. For any other panel that is empty.
func (b *Bench) SavePicture(dir, caption string) (path string, err error) {
	illustrator, ok := b.Panel.(Illustrator)
	if !ok {
		return "", nil
	}
	var file bytes.Buffer
	if err := illustrator.WritePNG(&file, caption); err != nil {
		return "", fmt.Errorf("no picture of the virtual bench: %w", err)
	}
	path = safefile.UnusedName(filepath.Join(dir, "virtual-bench"), ".png")
	if err := safefile.WriteFile(path, file.Bytes()); err != nil {
		return "", err
	}
	return path, nil
}

// Close closes whatever is open, and restores what opening the panel changed. It
// returns the camera's error, which may tell of an image that nobody asked for.
// The other devices' faults were reported when they happened.
func (b *Bench) Close() (err error) {
	if b.Trigger != nil {
		_ = b.Trigger.Close()
	}
	b.Trigger = nil
	err = b.CloseCamera()
	_ = b.Panel.Close()
	return err
}
