package scene

import (
	"slices"
	"strings"

	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/profiles"
)

// A sweep of a key that can change during a run is a row of changes, and the
// turbulence goes on through it. Any other sweep gives each of its points
// settings, generators and a seed of their own.

// point holds the settings, before any change, at one value of such a sweep.
type point struct {
	index   int
	overall *profiles.Settings
	planes  []*profiles.Settings
	route   *Route
}

func newPoint(index int, s *profiles.Settings, planes []*Plane, route *Route) *point {
	overall := *s
	overall.Changes = nil
	if route.Link != nil {
		overall.Turbulence.R0 = route.Figures().R0
		if len(planes) == 1 {
			overall.Flow = planes[0].Settings.Flow // which has the winds of a Cn² table
		}
	}
	at := &point{index: index, overall: &overall, route: route}
	for _, p := range planes {
		at.planes = append(at.planes, p.Settings)
	}
	return at
}

func (sc *Scene) rebuildsAtPoints() bool {
	key := sc.settings.Acquisition.SweepKey
	return key != "" && !profiles.IsLive(key)
}

// sweptKey returns the key that the sweep changes: r0, however the strength is stated.
func (sc *Scene) sweptKey() string {
	key := sc.settings.Acquisition.SweepKey
	if profiles.IsLive(key) && strings.HasPrefix(key, "turbulence.") {
		return r0Key
	}
	return key
}

// planSweep writes a sweep of a key that can change during a run as changes.
func (sc *Scene) planSweep() error {
	a, key := sc.settings.Acquisition, sc.sweptKey()
	if !profiles.IsLive(key) {
		return nil
	}
	if err := sc.checkScalable(key); err != nil {
		return err
	}
	for point, value := range a.SweepValues {
		if key != a.SweepKey {
			s, err := sc.unswept.overall.With(profiles.Overrides{a.SweepKey: value})
			if err != nil {
				return badinput.Errorf("sweep value %d: %v", point+1, err)
			}
			value = s.Turbulence.R0
		}
		sc.sweep = append(sc.sweep, profiles.Change{Frame: sc.Schedule.firstFrame(point), Overrides: profiles.Overrides{key: value}})
	}
	return nil
}

// resolve checks a live change, and states its strength as r0.
func (sc *Scene) resolve(change profiles.Change) (profiles.Change, error) {
	const quotedAt = "turbulence.r0_wavelength"
	if sc.settings.IsSet(quotedAt) && (change.Overrides[r0Key] != nil || change.Overrides["turbulence.seeing"] != nil) {
		sc.warnf("%s does not apply to a live change: its r0 holds at the emulated wavelength, and its seeing at 500 nm", quotedAt)
	}
	return sc.settings.Resolve(change)
}

func (sc *Scene) pointAt(index int) (*point, error) {
	if !sc.rebuildsAtPoints() {
		return sc.unswept, nil
	}
	if sc.latest == nil || sc.latest.index != index {
		a := sc.settings.Acquisition
		s, err := sc.unswept.overall.With(profiles.Overrides{a.SweepKey: a.SweepValues[index]})
		if err != nil {
			return nil, err
		}
		planes, route, err := newPlanes(s)
		if err != nil {
			return nil, err
		}
		sc.latest = newPoint(index, s, planes, route)
	}
	return sc.latest, nil
}

// Route returns the way that the light takes at a frame, before any change.
func (sc *Scene) Route(frame int64) (*Route, error) {
	at, err := sc.pointAt(sc.Schedule.Slot(frame).Point)
	if err != nil {
		return nil, err
	}
	return at.route, nil
}

// tryPoints finds now what would stop a sweep halfway. Every limit on a value is
// an interval, so the least and the greatest speak for all.
func (sc *Scene) tryPoints() error {
	sc.warnOfAlikeRealisations()
	if !sc.rebuildsAtPoints() {
		return sc.tryPoint(0)
	}
	a := sc.settings.Acquisition
	for index, value := range a.SweepValues {
		if _, err := sc.unswept.overall.With(profiles.Overrides{a.SweepKey: value}); err != nil {
			return badinput.Errorf("sweep value %d: %v", index+1, err)
		}
	}
	ends := []int{slices.Index(a.SweepValues, slices.Max(a.SweepValues)), slices.Index(a.SweepValues, slices.Min(a.SweepValues))}
	for _, index := range ends {
		if err := sc.tryPoint(index); err != nil {
			return badinput.Errorf("at %s = %g: %v", a.SweepKey, a.SweepValues[index], err)
		}
	}
	return nil
}

func (sc *Scene) tryPoint(index int) error {
	at, err := sc.pointAt(index)
	if err != nil || sc.options.NoTurbulence {
		return err
	}
	if err := sc.checkMemory(at); err != nil {
		return err
	}
	for _, warning := range at.route.Warnings(sc.Planes[0].Pixels, at.overall.Turbulence.Diameter) {
		sc.warnf("%s", warning)
	}
	for _, p := range sc.Planes {
		if err := sc.checkScreens(p, at, at.planes[p.index]); err != nil {
			return err
		}
		if err := sc.prepareTurbulence(p, index); err != nil {
			return err
		}
	}
	return nil
}
