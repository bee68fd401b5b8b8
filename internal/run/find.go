package run

import (
	"errors"
	"fmt"
	"image"
	"slices"
	"strings"

	"github.com/slmrun/slmrun/display"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/internal/sys/clock"
	"github.com/slmrun/slmrun/profiles"
)

// Mode is where frames are shown.
type Mode string

// The modes. FindPanels turns Auto into one of the next three.
const (
	Auto    Mode = "auto"
	Monitor Mode = "monitor"
	Window  Mode = "window"
	Virtual Mode = "virtual"
	None    Mode = "none"
)

// ModeNames are the values of --display.
var ModeNames = []string{string(Auto), string(Monitor), string(Window), string(Virtual), string(None)}

// FindPanels decides where the settings' panels are shown, by run.display. It
// opens nothing, and every error is bad input. Make a scene with the result's
// Monitors, and then Open it.
func FindPanels(s *profiles.Settings, warn func(...string)) (*Panels, error) {
	if !slices.Contains(ModeNames, s.Run.Display) {
		return nil, refusef("--display must be one of %s, not %q", strings.Join(ModeNames, ", "), s.Run.Display)
	}
	p := &Panels{Mode: Mode(s.Run.Display), clock: clock.System{}, settle: s.Trigger.Settle, warn: warn}
	if s.Trigger.Mode != "none" && s.Trigger.Port == VirtualPort {
		if p.Mode != Auto && p.Mode != Virtual {
			return nil, s.Errorf("trigger.port", `"virtual" is a camera that sees only --display virtual, not %s; trigger.mode = "none" does without it`, p.Mode)
		}
		p.Mode = Virtual
	}
	switch p.Mode {
	case Virtual, None:
		return p, nil
	case Window:
		if _, err := display.Monitors(); err != nil {
			return nil, refusef("cannot open a window: %v; --display virtual needs no desktop", err)
		}
		return p, nil
	}
	panels, err := scene.Panels(s)
	if err != nil {
		return nil, err
	}
	return p, p.findMonitors(panels, s.Trigger)
}

// findMonitors falls back only where nothing shows that hardware was meant.
func (p *Panels) findMonitors(panels []scene.Panel, trigger profiles.Trigger) error {
	mayFallBack := p.Mode == Auto && len(panels) == 1 && panels[0].Monitor == ""
	connected, err := display.Monitors()
	for i := 0; i < len(panels) && err == nil; i++ {
		err = p.choose(connected, panels[i])
	}
	noDesktop, noMonitor := errors.Is(err, display.ErrNoDesktop), errors.Is(err, display.ErrNoMonitor)
	switch {
	case err == nil:
		p.Mode = Monitor
	case errors.As(err, new(*profiles.Error)):
		return err
	case !mayFallBack || !noDesktop && !noMonitor:
		return refusef("no monitor for the SLM: %v; --display virtual needs none", err)
	case trigger.Mode != "none" && trigger.Port != "":
		return refusef("no monitor for the SLM: %v; with a trigger port named nothing else is used unless --display asks for it", err)
	case noDesktop:
		p.Mode = Virtual
		p.warn(fmt.Sprintf("%v; using the virtual bench", err))
	default:
		p.Mode = Window
		p.warn(fmt.Sprintf("%v; opening a preview window", err))
	}
	return nil
}

func (p *Panels) choose(connected []display.Monitor, panel scene.Panel) error {
	monitor, err := display.Choose(connected, panel.Monitor)
	switch {
	case errors.Is(err, display.ErrNoMonitor):
		return err
	case err != nil && panel.Monitor == "":
		return panel.Settings.Errorf("slm.monitor", "is not set: %v", err)
	case err != nil:
		return panel.Settings.Errorf("slm.monitor", "%v", err)
	case slices.Contains(p.monitors, monitor):
		return panel.Settings.Errorf("slm.monitor", "%q is monitor %v, which another plane names differently; planes that share a panel must name it alike", panel.Monitor, monitor)
	}
	p.monitors = append(p.monitors, monitor)
	return nil
}

// Monitors gives scene.Options the video modes in which the panels were found.
func (p *Panels) Monitors() []scene.Monitor {
	var modes []scene.Monitor
	for _, m := range p.monitors {
		modes = append(modes, scene.Monitor{Width: m.Bounds.Dx(), Height: m.Bounds.Dy(), RefreshRate: m.RefreshRate})
	}
	return modes
}

// spareColumns is how much wider than its panel a signal may be without a
// warning: Hamamatsu's 1272 pixels come in 1280.
const spareColumns = 8

// checkFit refuses a panel that its monitor cannot show pixel for pixel.
func (p *Panels) checkFit(panel scene.Panel, monitor display.Monitor) error {
	if _, err := panel.Video(); err != nil {
		return err
	}
	offset := image.Pt(panel.Offset[0], panel.Offset[1])
	spare := monitor.Bounds.Size().Sub(offset).Sub(image.Pt(panel.Width, panel.Height))
	if spare.X < 0 || spare.Y < 0 {
		return refusef("a panel of %d×%d px at slm.offset %v does not fit monitor %v; set the desktop to the panel's own resolution, or correct slm.width, slm.height or slm.model",
			panel.Width, panel.Height, panel.Offset, monitor)
	}
	if offset == (image.Point{}) && (spare.X > spareColumns || spare.Y > 0) {
		p.warn(fmt.Sprintf("the panel is %d×%d px, but monitor %v is larger; the rest stays black", panel.Width, panel.Height, monitor))
	}
	return nil
}
