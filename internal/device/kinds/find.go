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
	"github.com/slmrun/slmrun/internal/sys/clock"
	"github.com/slmrun/slmrun/profiles"
	"github.com/slmrun/slmrun/trigger"
)

const auto = "auto"

// Own is what a run folder records of a panel or camera that a Go program brought
// itself. No such kind can be found, so the run cannot be resumed without them.
const Own = "own"

// Find returns the bench of the settings, with nothing open. With no SLM in sight
// and no sign that hardware was meant, --display auto falls back on a preview or on
// the virtual bench. Every error is bad input. The caller closes the bench.
func Find(s *profiles.Settings, warn device.Warn) (*device.Bench, error) { return find(s, warn, true) }

// FindExactly is Find without the fallback, for measurements.
func FindExactly(s *profiles.Settings, warn device.Warn) (*device.Bench, error) {
	return find(s, warn, false)
}

func find(s *profiles.Settings, warn device.Warn, mayFallBack bool) (*device.Bench, error) {
	kind, err := Display(s)
	if err != nil {
		return nil, err
	}
	var panel device.Panel
	if kind == auto || kind == "monitor" {
		panel, err = findMonitor(s, warn, mayFallBack && kind == auto)
	} else {
		panel, err = panels[kind](s, warn)
	}
	if err != nil {
		return nil, err
	}
	return Around(panel, s, warn)
}

// Display returns the kind of panel that the settings ask for, or "auto". A virtual
// trigger or camera asks for the virtual bench.
func Display(s *profiles.Settings) (string, error) {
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
	case cameraKind(s) == "virtual" && elsewhere:
		return "", s.Errorf("camera.kind", `"virtual" sees only --display virtual, not %s`, kind)
	case virtualPort || cameraKind(s) == "virtual":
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

// Around returns the bench of a panel and of the settings' trigger and camera. If it
// fails, it closes the panel.
func Around(panel device.Panel, s *profiles.Settings, warn device.Warn) (*device.Bench, error) {
	b := &device.Bench{Settings: s, Warn: warn, Clock: clock.System{}, Panel: panel}
	kind, info := cameraKind(s), panel.Info()
	if !slices.Contains(Cameras(), kind) {
		_ = panel.Close()
		if kind == Own {
			return nil, s.Errorf("camera.kind", "says that the run used a Go program's own camera; --set camera.kind=none shows its frames without one")
		}
		return nil, s.Errorf("camera.kind", "= %q is unknown; choose %s", s.Camera.Kind, strings.Join(Cameras(), ", "))
	}
	switch t := s.Trigger; {
	case t.Mode == "none":
	case info.Kind == "virtual" && (t.Port == virtual.Port || t.Port == ""):
		b.NewTrigger = func(context.Context) (device.Trigger, error) { return virtual.Trigger{Exposure: t.Exposure}, nil }
		if kind == "none" {
			kind = "virtual"
		}
	default:
		b.NewTrigger = func(ctx context.Context) (device.Trigger, error) {
			if info.Kind == "virtual" {
				warn(fmt.Sprintf("the panel is virtual, so the SLM shows nothing, but the real trigger on %s is fired; --set trigger.port=virtual rehearses without it", t.Port))
			}
			return trigger.Open(ctx, TriggerConfig(t))
		}
	}
	if kind != "none" {
		b.NewCamera = func(ctx context.Context) (device.Camera, error) {
			if kind != "virtual" && !info.Real {
				warn(fmt.Sprintf("with --display %s the SLM shows nothing, but the images come from a real camera; --set camera.kind=virtual rehearses without it", info.Kind))
			}
			return cameras[kind](ctx, s, panel, warn)
		}
	}
	return b, nil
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
