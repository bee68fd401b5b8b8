// Package scene is the one place where settings become frames. A frame is a pure
// function of the settings, which hold the seed and the changes, and its number.
package scene

import (
	"fmt"
	"slices"

	"github.com/slmrun/slmrun/internal/physics/disc"
	"github.com/slmrun/slmrun/profiles"
	"github.com/slmrun/slmrun/screens"
)

// Options say where a scene is shown, and what may be left out of it.
type Options struct {
	// Monitors has an entry for each of [Panels], or none.
	Monitors []Monitor
	// NoHolograms is for callers that want phase alone and never Render. The
	// panels' files are not read, and the aperture need not fit an assumed panel.
	NoHolograms bool
	// NoTurbulence is for callers that want the static hologram alone.
	NoTurbulence bool
	// ReadPhaseMap, if not nil, gives the .npy bytes of a carrier.phase_map in
	// place of the file system. If it returns nil, the file is read.
	ReadPhaseMap func(path string) []byte
}

// Scene makes the frames of one set of settings, in any order. It is for one
// goroutine at a time. Schedule and Panels never change, so any may read them.
type Scene struct {
	Schedule Schedule
	// Panels have their size and rate complete.
	Panels []Panel
	// Planes are in the order in which light meets them. There is at least one.
	Planes []*Plane

	options         Options
	settings        *profiles.Settings
	unswept, latest *point
	table           *screens.Table
	overall         timeline          // of the changes that apply to every plane
	sweep           []profiles.Change // the sweep's points, if its key can change during a run
	recorded        int               // bytes of all changes as TOML
	modes           modeCache
	files           []*screenFile // of each plane, or nil
	tagged          bool
	seed            uint64
	warnings        []string
	warned          map[string]bool
}

// New checks the settings, reads the files that they name and prepares the
// first frame's generators. Every error is bad input.
func New(s *profiles.Settings, options Options) (*Scene, error) {
	sc := &Scene{options: options, settings: s.Clone(), warned: map[string]bool{}}
	steps := []func() error{sc.arrange, sc.planTags, sc.checkLimits, sc.openScreenFiles, sc.readCalibrations, sc.prepareModes, sc.planTimelines, sc.checkIllumination, sc.tryPoints}
	for _, step := range steps {
		if err := step(); err != nil {
			return nil, err
		}
	}
	return sc, nil
}

// arrange puts the planes on their panels.
func (sc *Scene) arrange() error {
	if s := sc.settings; len(sc.options.Monitors) > 0 && !s.IsSet("slm.bits") && s.SLM.Model == "" {
		s.SLM.Bits = max(s.SLM.Bits, sc.options.Monitors[0].Bits)
	}
	planes, route, err := newPlanes(sc.settings)
	if err != nil {
		return err
	}
	sc.Planes = planes
	if sc.Panels, err = groupPanels(sc.Planes); err != nil {
		return err
	}
	for i, panel := range sc.Panels {
		var monitor Monitor
		if i < len(sc.options.Monitors) {
			monitor = sc.options.Monitors[i]
		}
		sc.Panels[i] = panel.On(monitor)
		if err := sc.Panels[i].placePlanes(sc.Planes); err != nil {
			return err
		}
		if i == 0 && sc.settings.Flow.TimeStep.Realtime && panel.RefreshRate == 0 && monitor.RefreshRate == 0 {
			sc.warnf("flow.time_step is realtime, but the panel's rate is unknown, so %d Hz is assumed; slm.refresh_rate sets it", defaultRefreshRate)
		}
	}
	for _, plane := range sc.Planes {
		if err := sc.sizeAperture(plane); err != nil {
			return err
		}
	}
	sc.planSchedule()
	sc.unswept = newPoint(0, sc.settings, planes, route)
	return nil
}

// planSchedule settles the time step, which may be the first panel's frame time.
func (sc *Scene) planSchedule() {
	s := sc.settings
	sc.Schedule = Schedule{acquisition: s.Acquisition, timeStep: s.Flow.TimeStep.Seconds, transmit: len(s.Transmit.Modes), receive: len(s.Receive.Modes)}
	if s.Flow.TimeStep.Realtime {
		rate := sc.Panels[0].RefreshRate
		sc.Schedule.timeStep = 1 / rate
		for _, i := range sc.Panels[0].Planes {
			sc.record(sc.Planes[i], "slm.refresh_rate", rate, func(s *profiles.Settings) { s.SLM.RefreshRate = rate })
		}
	}
}

// Settings returns a copy of the settings with everything that New resolved and
// every change so far. With Replay set, its TOML gives the same frames anywhere.
func (sc *Scene) Settings() *profiles.Settings { return sc.settings.Clone() }

// Still returns a scene of the same settings without turbulence, which another goroutine may use.
func (sc *Scene) Still() (*Scene, error) {
	return New(sc.settings, Options{Monitors: sc.options.Monitors, NoTurbulence: true})
}

// Warnings returns the warnings that have arisen since the last call.
func (sc *Scene) Warnings() []string {
	warnings := sc.warnings
	sc.warnings = nil
	return warnings
}

func (sc *Scene) warnf(format string, args ...any) {
	if warning := fmt.Sprintf(format, args...); !sc.warned[warning] {
		sc.warned[warning], sc.warnings = true, append(sc.warnings, warning)
	}
}

// Phase fills dst, Pixels × Pixels, with the turbulence under a plane's aperture
// in rad: unwrapped, unflipped, 0 outside the circle and 0 in a flat frame.
func (sc *Scene) Phase(dst []float32, plane int, frame int64) error {
	d := sc.Planes[plane].Pixels
	clear(dst[:d*d])
	screen, err := sc.Screen(plane, frame)
	if screen == nil {
		return err
	}
	for y := range d {
		from, to := disc.Chord(d, y)
		screen.Row(dst[y*d+from:y*d+to], from, y)
	}
	return nil
}

// SettingsAt returns the settings in force at a frame, with the sweep and the
// changes applied. Planes count from 1, and plane 0 gives the overall settings.
// The result has no list of changes, and must not be altered.
func (sc *Scene) SettingsAt(frame int64, plane int) *profiles.Settings {
	at, err := sc.pointAt(sc.Schedule.Slot(frame).Point)
	if err != nil { // New has tried the sweep, so a file has gone since
		at = sc.unswept
	}
	line, base := &sc.overall, at.overall
	if plane > 0 {
		line, base = &sc.Planes[plane-1].timeline, at.planes[plane-1]
	}
	return line.apply(line.at(frame), base)
}

// Change applies a change from its frame on, and returns it as it is recorded
// in Settings. If it is refused, nothing is altered.
func (sc *Scene) Change(change profiles.Change) (profiles.Change, error) {
	change, err := sc.resolve(change)
	if err != nil {
		return change, err
	}
	changes := sc.settings.Changes
	at := len(changes)
	for at > 0 && changes[at-1].Frame > change.Frame {
		at--
	}
	if err := sc.admit(change, len(changes)+1); err != nil {
		return change, err
	}
	if err := sc.revise(change.Frame, append([]profiles.Change{change}, changes[at:]...)); err != nil {
		return change, err
	}
	sc.settings.Changes = slices.Insert(changes, at, change)
	sc.recorded += len(change.TOML())
	return change, nil
}
