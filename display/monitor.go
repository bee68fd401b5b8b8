package display

import (
	"errors"
	"fmt"
	"image"
	"slices"
	"strconv"
	"strings"
)

// ErrNoMonitor is wrapped by [Choose] when nothing was asked for and there is
// only the primary monitor.
var ErrNoMonitor = errors.New("there is no second monitor")

// Monitor is a connected monitor in its present mode.
type Monitor struct {
	// Index is 0 for the primary monitor. The order of the others can change.
	Index int
	// Name is the one in the monitor's EDID, else the system's. It may not be unique.
	Name string
	// Connector is the output, such as HDMI-1 or DISPLAY2.
	Connector string
	Primary   bool
	// Bounds is the monitor's part of the desktop, in pixels.
	Bounds image.Rectangle
	// Native is the size that the monitor's EDID prefers, and zero if unknown.
	Native image.Point
	// Resampled means that the desktop is scaled on its way to the monitor, as
	// by xrandr --scale. Such a monitor cannot be opened.
	Resampled bool
	// RefreshRate is in whole hertz, and 0 if unknown.
	RefreshRate float64
	// Scale is the desktop's magnification of text and windows, 1 at 100 %.
	Scale float64
}

// String is like "1 LCOS-SLM on HDMI-1 1920×1200".
func (m Monitor) String() string {
	text := fmt.Sprintf("%d %s", m.Index, m.Name)
	if m.Connector != "" && m.Connector != m.Name {
		text += " on " + m.Connector
	}
	text += fmt.Sprintf(" %d×%d", m.Bounds.Dx(), m.Bounds.Dy())
	if m.Primary {
		text += " (primary)"
	}
	return text
}

// Choose finds the one monitor that want names: by index, else by its whole
// name or connector, else by a part of either, in any case. An empty want takes
// the only monitor that is not the primary one.
func Choose(monitors []Monitor, want string) (Monitor, error) {
	found := match(monitors, strings.ToLower(strings.TrimSpace(want)))
	switch {
	case len(found) == 1:
		for _, other := range monitors {
			if other.Index != found[0].Index && other.Bounds.Overlaps(found[0].Bounds) {
				return Monitor{}, fmt.Errorf("monitor %v mirrors or overlaps monitor %v: set the desktop to extend over them", found[0], other)
			}
		}
		return found[0], nil
	case want == "" && len(found) == 0:
		return Monitor{}, fmt.Errorf("%w; connected: %s", ErrNoMonitor, list(monitors))
	case want == "":
		return Monitor{}, fmt.Errorf("several monitors could be the SLM, so name one: %s", list(found))
	case len(found) == 0:
		return Monitor{}, fmt.Errorf("%q matches nothing; connected: %s", want, list(monitors))
	}
	return Monitor{}, fmt.Errorf("%q matches several monitors, so name a connector: %s", want, list(found))
}

func match(monitors []Monitor, want string) []Monitor {
	keep := func(wanted func(Monitor) bool) []Monitor {
		return slices.DeleteFunc(slices.Clone(monitors), func(m Monitor) bool { return !wanted(m) })
	}
	if want == "" {
		return keep(func(m Monitor) bool { return !m.Primary })
	}
	// A small number is never part of a name: "2" must not find "HDMI-2".
	if index, err := strconv.Atoi(want); err == nil && index < 100 {
		return keep(func(m Monitor) bool { return m.Index == index })
	}
	if whole := keep(func(m Monitor) bool { return strings.EqualFold(m.Name, want) || strings.EqualFold(m.Connector, want) }); len(whole) > 0 {
		return whole
	}
	return keep(func(m Monitor) bool { return strings.Contains(strings.ToLower(m.Name+"\n"+m.Connector), want) })
}

func list(monitors []Monitor) string {
	if len(monitors) == 0 {
		return "none"
	}
	names := make([]string, len(monitors))
	for i, m := range monitors {
		names[i] = m.String()
	}
	return strings.Join(names, ", ")
}
