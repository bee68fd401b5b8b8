package monitor

import (
	"errors"
	"fmt"
	"image"
	"math"
	"slices"

	"github.com/slmrun/slmrun/display"
	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/profiles"
)

// Find chooses a monitor for each panel of the settings, and opens nothing. Where
// there is none to choose, the error wraps [display.ErrNoDesktop] or
// [display.ErrNoMonitor].
func Find(s *profiles.Settings, warn device.Warn) (device.Panel, error) {
	panels, err := scene.Panels(s)
	if err != nil {
		return nil, err
	}
	connected, err := display.Monitors()
	if err != nil {
		return nil, err
	}
	p := &Panel{warn: warn}
	for _, panel := range panels {
		if err := p.choose(connected, panel); err != nil {
			return nil, err
		}
	}
	return p, nil
}

func (p *Panel) choose(connected []display.Monitor, panel scene.Panel) error {
	monitor, err := display.Choose(connected, panel.Monitor)
	switch {
	case errors.Is(err, display.ErrNoMonitor):
		return err
	case err != nil && panel.Monitor == "":
		return panel.Settings.Errorf("slm.monitor", "is not set: %v", err)
	case err != nil:
		return panel.Settings.Errorf("slm.monitor", "%v", err)
	case slices.Contains(p.Monitors, monitor):
		return panel.Settings.Errorf("slm.monitor", "%q is monitor %v, which another plane names differently; planes that share a panel must name it alike", panel.Monitor, monitor)
	}
	p.Monitors = append(p.Monitors, monitor)
	return nil
}

// SpareColumns is how much wider than its panel a signal may be without a
// warning: Hamamatsu's 1272 pixels come in 1280.
const SpareColumns = 8

// rateTolerance allows for monitors that give their rate in whole hertz.
const rateTolerance = 0.05

// RatesDiffer reports a monitor that runs at another rate than its panel is said to have.
func RatesDiffer(panel scene.Panel, monitor display.Monitor) bool {
	return monitor.RefreshRate > 0 && math.Abs(panel.RefreshRate/monitor.RefreshRate-1) > rateTolerance
}

// Fit refuses a scene that the monitors cannot show pixel for pixel.
func (p *Panel) Fit(sc *scene.Scene) error {
	for i, monitor := range p.Monitors {
		panel := sc.Panels[i]
		if err := p.checkFit(panel, monitor); err != nil {
			return err
		}
		if RatesDiffer(panel, monitor) {
			p.warn(fmt.Sprintf("slm.refresh_rate is %g Hz, but monitor %v runs at %g Hz; frames keep to the slower", panel.RefreshRate, monitor, monitor.RefreshRate))
		}
	}
	return nil
}

func (p *Panel) checkFit(panel scene.Panel, monitor display.Monitor) error {
	if _, err := panel.Video(); err != nil {
		return err
	}
	offset := image.Pt(panel.Offset[0], panel.Offset[1])
	spare := monitor.Bounds.Size().Sub(offset).Sub(image.Pt(panel.Width, panel.Height))
	if spare.X < 0 || spare.Y < 0 {
		return badinput.Errorf("a panel of %d×%d px at slm.offset %v does not fit monitor %v; set the desktop to the panel's own resolution, or correct slm.width, slm.height or slm.model",
			panel.Width, panel.Height, panel.Offset, monitor)
	}
	if offset == (image.Point{}) && (spare.X > SpareColumns || spare.Y > 0) {
		p.warn(fmt.Sprintf("the panel is %d×%d px, but monitor %v is larger; the rest stays black", panel.Width, panel.Height, monitor))
	}
	return nil
}
