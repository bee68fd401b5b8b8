package profiles

import (
	"reflect"
	"slices"
	"strings"
)

// Acquisition orders the frames of a measurement.
type Acquisition struct {
	// Exposures is the number of triggers on each pattern.
	Exposures int `key:"exposures" range:"[1,1e6]" help:"frames, and so triggers, on each pattern"`
	// FlatEvery puts a frame without turbulence before every so many
	// realisations; 0 is never.
	FlatEvery int64 `key:"flat_every" range:"[0,1e9]" absent:"never" help:"a pattern without turbulence goes before every so many screens, and before the first of each point of a sweep"`
	// Realisations is the number of screens, at each point of a sweep; 0 is no end.
	Realisations int64 `key:"realisations" range:"[1,1e9]" absent:"no end" help:"screens in all, or at each point of a sweep"`
	// SweepKey names a numeric setting that takes each of SweepValues in turn.
	SweepKey    string    `key:"sweep_key" help:"a numeric key of <turbulence>, <screens>, <flow> or <carrier>, or <path.cn2>, <path.length> or <path.zenith_deg>"`
	SweepValues []float64 `key:"sweep_values" most:"10000" help:"its values, with units. Each point has screens of its own; frozen flow goes on through a sweep of strength, wind or carrier"`
}

var defaultAcquisition = Acquisition{Exposures: 1}

// Used reports whether frames are anything but one realisation each, without end.
func (a Acquisition) Used() bool {
	return a.Exposures > 1 || a.FlatEvery > 0 || a.Realisations > 0 || a.SweepKey != ""
}

const sweepValuesKey = "acquisition.sweep_values"

func (s *Settings) settleSweep(warn warner) error {
	const sweepKey = "acquisition.sweep_key"
	a := &s.Acquisition
	raw := s.sweepValues
	s.sweepValues = nil
	if a.SweepKey == "" {
		if raw != nil && raw != "none" && !s.outranks(sweepKey, sweepValuesKey) {
			return s.Errorf(sweepValuesKey, `needs %s, such as "turbulence.r0"`, sweepKey)
		}
		a.SweepValues = nil
		return nil
	}
	keys := slices.DeleteFunc(keysOf(settingsType), func(key string) bool { return !s.canSweep(key) })
	if !slices.Contains(keys, a.SweepKey) {
		return s.Errorf(sweepKey, "%q is not a number that can be swept; %s", clip(a.SweepKey), suggestKey(a.SweepKey, keys))
	}
	if raw != nil {
		_, swept, _ := s.find(a.SweepKey)
		values, list, _ := s.find(sweepValuesKey)
		list.unit, list.bounds = swept.unit, swept.bounds
		if a.SweepKey == "path.cn2" {
			list.bounds = interval{high: 1}
		}
		if err := (&layer{name: s.origins[sweepValuesKey].where}).decode(values, list, sweepValuesKey, raw); err != nil {
			return err
		}
		if bare, unit := mixedUnits(raw, list.unit); unit != "" {
			warn(sweepValuesKey, "reads the bare %s as %[1]s %s, not as %[1]s %[3]s; give each value its unit", bare, dimensions[list.unit][0].name(), unit)
		}
	}
	switch {
	case len(a.SweepValues) == 0:
		return s.Errorf(sweepKey, "needs a list of %s", sweepValuesKey)
	case a.Realisations == 0:
		return s.Errorf(sweepKey, "needs acquisition.realisations, the number of screens at each value")
	}
	return nil
}

// startSweep returns the settings at the first point of the sweep. Whatever else
// the swept key held is never shown, and must not be judged.
func (s *Settings) startSweep() (first *Settings, warnings []string, err error) {
	a := s.Acquisition
	for _, key := range rivalsOf(a.SweepKey) {
		if s.outranks(key, "acquisition.sweep_key") {
			warnings = append(warnings, s.Errorf(key, "has no effect, since it is swept; acquisition.sweep_key=none ends the sweep").Error())
		}
	}
	first, err = s.With(Overrides{a.SweepKey: a.SweepValues[0]})
	if err != nil {
		return nil, nil, &Error{Message: "the sweep cannot start: " + err.Error()}
	}
	return first, warnings, nil
}

func (s *Settings) canSweep(key string) bool {
	v, _, _ := s.find(key)
	table, _, _ := strings.Cut(key, ".")
	isNumber := (v.Kind() == reflect.Float64 || v.Kind() == reflect.Int) && key != r0WavelengthKey
	return key == "path.cn2" || key == "path.zenith_deg" || key == "path.length" ||
		isNumber && slices.Contains([]string{"turbulence", "screens", "flow", "carrier"}, table)
}
