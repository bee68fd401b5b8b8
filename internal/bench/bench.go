// Package bench works a set of devices together: it times the way from a frame to steady
// light, takes images, and finds their exposure. It never alters the settings.
package bench

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"image"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/internal/device/kinds"
	"github.com/slmrun/slmrun/internal/file/safefile"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/internal/sensor"
	"github.com/slmrun/slmrun/internal/sys/clock"
	"github.com/slmrun/slmrun/internal/sys/keys"
	"github.com/slmrun/slmrun/internal/sys/priority"
	"github.com/slmrun/slmrun/profiles"
	"github.com/slmrun/slmrun/wrap"
)

// PollInterval is the longest that a window should go without its events.
const PollInterval = 20 * time.Millisecond

// A Bench is the devices of some settings. Make a scene with NewScene, and then open
// the devices that are needed. Unless a method says otherwise, it belongs to the main goroutine.
type Bench struct {
	device.Set
	Warn  device.Warn
	Clock clock.Clock
	// These are nil until they are opened, and where there is none. Close closes them.
	Trigger device.Trigger
	Camera  device.Camera
	Meter   device.Meter
	// Timing is set by NewScene.
	Timing Timing
	// Fired holds the times of the triggers that the bench has fired by itself.
	Fired []time.Time

	settings  *profiles.Settings
	scene     *scene.Scene
	still     device.Picture // that Put reuses
	first     image.Point    // the size of the camera's first image
	firstBits int
	top       sensor.Top // of all its images
	allowed   allowance
}

// New returns the bench of a set of devices. The caller closes it.
func New(s *profiles.Settings, set device.Set, warn device.Warn) *Bench {
	return &Bench{Set: set, Warn: warn, Clock: clock.System{}, settings: s}
}

// Find is New for the devices of the settings. Every error is bad input.
func Find(s *profiles.Settings, choice kinds.Choice, warn device.Warn) (*Bench, error) {
	set, err := kinds.Find(s, choice, warn)
	if err != nil {
		return nil, badinput.Mark(err)
	}
	return New(s, set, warn), nil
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

// NewScene makes a scene for the panel's own size and rate, and checks that the panel can
// show it. The settings are the bench's, with anything that was measured since. It opens
// nothing, and every error is bad input.
func (b *Bench) NewScene(s *profiles.Settings, options scene.Options) (*scene.Scene, error) {
	info := b.Panel.Info()
	options.Monitors = info.Modes
	sc, err := scene.New(s, options)
	if err != nil {
		return nil, badinput.Mark(err)
	}
	b.scene, b.Timing = sc, Timing{Settle: s.Trigger.Settle}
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
	if given := s.Trigger.Latency; given != nil {
		b.Timing.Latency = *given
	}
	if fitter, ok := b.Panel.(device.Fitter); ok {
		return sc, badinput.Mark(fitter.Fit(sc))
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

// OpenToCalibrate is Open, but for a built-in camera without the trigger: that camera
// needs none, and a real one must not fire.
func (b *Bench) OpenToCalibrate(ctx context.Context) error {
	if !b.BuiltIn {
		return b.Open(ctx)
	}
	if err := b.OpenPanel(); err != nil {
		return err
	}
	return b.OpenCamera(ctx)
}

// HasLight reports a panel whose light, real or simulated, a detector can see.
func (b *Bench) HasLight() bool {
	_, equipped := b.Panel.(device.Equipped)
	return equipped || b.Panel.Info().Real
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
	panel, ok := b.Panel.(device.Synchroniser)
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
func (b *Bench) Pack(picture *device.Picture) {
	if packer, ok := b.Panel.(device.Packer); ok {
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
	_, err := b.ShowFor(ctx, b.Timing.Steady()+b.allowed.wait, gray...)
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

// SavePicture has a device.Illustrator draw what it shows, under a name that is not yet
// taken in dir, and returns the path. For any other panel that is empty.
func (b *Bench) SavePicture(dir, caption string) (path string, err error) {
	illustrator, ok := b.Panel.(device.Illustrator)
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
	if b.Meter != nil {
		_ = b.Meter.Close()
	}
	b.Trigger, b.Meter = nil, nil
	err = b.CloseCamera()
	_ = b.Panel.Close()
	return err
}

// ErrEscape reports that the operator pressed Esc in a panel's window, or closed it.
var ErrEscape = errors.New("stopped by Esc")
