package kinds

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/slmrun/slmrun/display"
	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/internal/device/monitor"
	"github.com/slmrun/slmrun/internal/device/virtual"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/profiles"
	"github.com/slmrun/slmrun/trigger"
)

const auto = "auto"

// Own is what a run folder records of a panel or camera that a Go program brought
// itself. No such kind can be found, so the run cannot be resumed without them.
const Own = "own"

// A Choice says how to depart from the devices that the settings name.
type Choice struct {
	// FallBack lets --display auto take a preview or the virtual bench, where no SLM is in
	// sight and nothing shows that hardware was meant.
	FallBack bool
	// Panel and Camera, unless nil, take the place of the settings' own.
	Panel  device.Panel
	Camera device.Camera
	Loan   Loan
}

// A Loan is the camera that the virtual bench gives where the settings name none.
type Loan int

// The loans.
const (
	NoLoan Loan = iota
	// IdealCamera comes only with the virtual trigger, which then has something to fire.
	IdealCamera
	Sensor
)

// Find returns the devices, with nothing open but the panel's connection. Every error is bad input.
func Find(s *profiles.Settings, c Choice, warn device.Warn) (set device.Set, err error) {
	camera := cameraKind(s)
	if c.Camera != nil {
		camera, c.FallBack = "none", false
	}
	if set.Panel = c.Panel; set.Panel == nil {
		if set.Panel, err = findPanel(s, camera, c.FallBack, warn); err != nil {
			return set, err
		}
	}
	if !slices.Contains(Cameras(), camera) {
		_ = set.Panel.Close()
		if camera == Own {
			return set, s.Errorf("camera.kind", "says that the run used a Go program's own camera; --set camera.kind=none shows its frames without one")
		}
		return set, s.Errorf("camera.kind", "= %q is unknown; choose %s", s.Camera.Kind, strings.Join(Cameras(), ", "))
	}
	simulation, isVirtual := set.Panel.(*virtual.Panel)
	virtualTrigger := isVirtual && s.Trigger.Mode != "none" && (s.Trigger.Port == virtual.Port || s.Trigger.Port == "")
	set.NewTrigger, set.CameraKind = triggerOpener(s.Trigger, isVirtual, virtualTrigger, warn), s.Camera.Kind
	if camera == "none" && isVirtual && c.Loan == Sensor {
		camera, set.CameraKind = "virtual", "virtual"
	}
	switch {
	case c.Camera != nil:
		set.CameraKind, set.NewCamera = Own, func(context.Context) (device.Camera, error) { return c.Camera, nil }
	case camera != "none":
		set.BuiltIn, set.NewCamera = camera == "virtual", cameraOpenerOf(s, camera, set.Panel, warn)
	case virtualTrigger && c.Loan == IdealCamera:
		set.BuiltIn, set.NewCamera = true, func(context.Context) (device.Camera, error) { return simulation.IdealCamera(), nil }
	}
	return set, nil
}

func findPanel(s *profiles.Settings, camera string, mayFallBack bool, warn device.Warn) (device.Panel, error) {
	kind, err := displayFor(s, camera)
	switch {
	case err != nil:
		return nil, err
	case kind == auto || kind == "monitor":
		return findMonitor(s, warn, mayFallBack && kind == auto)
	}
	return panels[kind](s, warn)
}

// Display returns the kind of panel that the settings ask for, or "auto". A virtual
// trigger or camera asks for the virtual bench.
func Display(s *profiles.Settings) (string, error) { return displayFor(s, cameraKind(s)) }

func displayFor(s *profiles.Settings, camera string) (string, error) {
	kind := strings.ToLower(strings.TrimSpace(s.Run.Display))
	if kind == Own {
		return "", s.Errorf("run.display", "says that the run used a Go program's own panel; give --display to show its frames elsewhere")
	}
	if !slices.Contains(Displays(), kind) {
		return "", badinput.Errorf("--display must be one of %s, not %q", strings.Join(Displays(), ", "), s.Run.Display)
	}
	elsewhere := kind != auto && kind != "virtual"
	virtualPort := s.Trigger.Mode != "none" && s.Trigger.Port == virtual.Port
	switch {
	case virtualPort && elsewhere:
		return "", s.Errorf("trigger.port", `"virtual" is a camera that sees only --display virtual, not %s; trigger.mode = "none" does without it`, kind)
	case camera == "virtual" && elsewhere:
		return "", s.Errorf("camera.kind", `"virtual" sees only --display virtual, not %s`, kind)
	case virtualPort || camera == "virtual":
		return "virtual", nil
	}
	return kind, nil
}

func cameraKind(s *profiles.Settings) string {
	return strings.ToLower(strings.TrimSpace(s.Camera.Kind))
}

// findMonitor falls back only where nothing shows that hardware was meant.
func findMonitor(s *profiles.Settings, warn device.Warn, mayFallBack bool) (device.Panel, error) {
	panel, err := monitor.Find(s, warn)
	if err == nil || badinput.Is(err) {
		return panel, err
	}
	described, _ := scene.Panels(s) // which monitor.Find has tried
	unnamed := len(described) == 1 && described[0].Monitor == ""
	noDesktop, noMonitor := errors.Is(err, display.ErrNoDesktop), errors.Is(err, display.ErrNoMonitor)
	switch {
	case !mayFallBack || !unnamed || !noDesktop && !noMonitor:
		return nil, NoMonitorError{err, "--display virtual needs none"}
	case s.Trigger.Mode != "none" && s.Trigger.Port != "":
		return nil, NoMonitorError{err, "with a trigger port named nothing else is used unless --display asks for it"}
	case cameraKind(s) != "none":
		return nil, NoMonitorError{err, "with a camera named nothing else is used unless --display asks for it"}
	case noDesktop:
		warn(fmt.Sprintf("%v; using the virtual bench", err))
		return virtual.Find(s, warn)
	}
	warn(fmt.Sprintf("%v; opening a preview window", err))
	return monitor.FindPreview(s, warn)
}

// A NoMonitorError is bad input: the SLM's monitor was not found.
type NoMonitorError struct {
	Cause  error
	advice string
}

func (e NoMonitorError) Error() string {
	return fmt.Sprintf("no monitor for the SLM: %v; %s", e.Cause, e.advice)
}

func (e NoMonitorError) Unwrap() error { return badinput.Errorf("%s", e.Error()) }

func triggerOpener(t profiles.Trigger, virtualPanel, virtualTrigger bool, warn device.Warn) func(context.Context) (device.Trigger, error) {
	if t.Mode == "none" {
		return nil
	}
	return func(ctx context.Context) (device.Trigger, error) {
		if virtualTrigger {
			return virtual.Trigger{Exposure: t.Exposure}, nil
		}
		if virtualPanel {
			warn(fmt.Sprintf("the panel is virtual, so the SLM shows nothing, but the real trigger on %s is fired; --set trigger.port=virtual rehearses without it", t.Port))
		}
		return trigger.Open(ctx, TriggerConfig(t))
	}
}

func cameraOpenerOf(s *profiles.Settings, kind string, panel device.Panel, warn device.Warn) func(context.Context) (device.Camera, error) {
	return func(ctx context.Context) (device.Camera, error) {
		if info := panel.Info(); kind != "virtual" && !info.Real {
			warn(fmt.Sprintf("with --display %s the SLM shows nothing, but the images come from a real camera; --set camera.kind=virtual rehearses without it", info.Kind))
		}
		return cameras[kind](ctx, s, panel, warn)
	}
}

// TriggerConfig translates the settings of a trigger.
func TriggerConfig(t profiles.Trigger) trigger.Config {
	config := trigger.Config{
		Mode: trigger.Mode(t.Mode), Port: t.Port, Baud: t.Baud,
		Pulse: t.Pulse, Exposure: t.Exposure, Timeout: t.Timeout, ResetTime: t.ResetTime,
		Line: trigger.Pin(t.Line), ActiveLow: t.Polarity == "low",
		On: t.OnBytes, Off: t.OffBytes,
	}
	if t.Ready != "none" {
		config.Ready = trigger.Pin(t.Ready)
	}
	return config
}
