package profiles

import (
	"math"
	"reflect"
	"slices"
	"strings"
)

// finish settles what depends on more than one key, once all layers are in.
func (s *Settings) finish() (warnings []string, err error) {
	steps := []func(warn warner) error{
		s.settleSweep, s.settleSpectrum, s.settleModel, s.settleResponse, s.checkCombinations, s.settleTables, s.noteIdleKeys, s.noteShadowedKeys,
	}
	warn := func(key, format string, args ...any) {
		// A replay has had its warnings, and no longer knows its layers.
		if !s.Replay || s.origins[key].rank > rankProfile {
			warnings = append(warnings, s.Errorf(key, format, args...).Error())
		}
	}
	for _, step := range steps {
		if err := step(warn); err != nil {
			return nil, err
		}
	}
	return warnings, nil
}

type warner func(key, format string, args ...any)

// settleTables lets each table that has a method settle complete and check itself.
func (s *Settings) settleTables(warn warner) error {
	type settler interface {
		settle(s *Settings, warn warner) error
	}
	for table := range tablesWith[settler](s) {
		if err := table.settle(s, warn); err != nil {
			return err
		}
	}
	return nil
}

// outranks reports whether key a comes from a later layer than key b.
func (s *Settings) outranks(a, b string) bool { return s.origins[a].rank > s.origins[b].rank }

const oceanicInnerScale = 1e-3

// settleSpectrum makes the spectrum's name and its scales agree: whichever the
// later layer gave wins.
func (s *Settings) settleSpectrum(warn warner) error {
	const spectrum, outer, inner = "turbulence.spectrum", "turbulence.outer_scale", "turbulence.inner_scale"
	t := &s.Turbulence
	named := t.Spectrum
	settle := func(scale, needs string, lacking ...string) {
		switch {
		case s.isDefault(scale) || !slices.Contains(lacking, named):
		case s.outranks(spectrum, scale):
			s.reset(scale)
		default:
			t.Spectrum = needs
			warn(scale, "is no part of the %s spectrum, so %s is used", named, needs)
		}
	}
	settle(outer, "von_karman", "kolmogorov")
	settle(inner, "tatarskii", "kolmogorov", "von_karman")
	swept := s.Acquisition.SweepKey
	switch {
	case t.Spectrum == "von_karman" && math.IsInf(t.OuterScale, 1) && !s.IsSet(outer) && swept != outer:
		warn(spectrum, "von_karman is Kolmogorov's until %s is given", outer)
	case t.Spectrum == "tatarskii" && t.InnerScale == 0 && !s.IsSet(inner) && swept != inner:
		warn(spectrum, "tatarskii has no cut-off until %s is given", inner)
	case t.Spectrum == "oceanic" && t.InnerScale == 0 && s.IsSet(inner) && !s.outranks(spectrum, inner):
		return s.Errorf(inner, "must be above 0 for the oceanic spectrum")
	case t.Spectrum == "oceanic" && t.InnerScale == 0:
		t.InnerScale = oceanicInnerScale
	}
	return s.settleTable()
}

// settleTable keeps a table of κ and Φ if, and only if, the spectrum is that.
func (s *Settings) settleTable() error {
	const spectrum = "turbulence.spectrum"
	given, err := s.keepLatest(func(string, string, ...any) {}, "the spectrum", "turbulence.table", "turbulence.table_rows")
	switch named := s.Turbulence.Spectrum; {
	case err != nil:
		return err
	case named == "table" && given == "":
		return s.Errorf(spectrum, "table needs turbulence.table, a file of κ in rad/m and Φ in rad² m²")
	case named == "table" || given == "":
	case !s.outranks(spectrum, given):
		return s.Errorf(given, `is read only with turbulence.spectrum = "table", not %q`, named)
	default:
		s.reset(given)
	}
	return nil
}

func (s *Settings) settleResponse(warn warner) error {
	_, err := s.keepLatest(warn, "the panel's response", "slm.lut", "slm.two_pi_gray", "slm.stroke")
	return err
}

// keepLatest leaves, of several ways to give one thing, that of the latest layer,
// and returns its key if there is one.
func (s *Settings) keepLatest(warn warner, what string, keys ...string) (string, error) {
	given := slices.DeleteFunc(keys, s.isDefault)
	if len(given) == 0 {
		return "", nil
	}
	slices.SortStableFunc(given, func(a, b string) int { return int(s.origins[b].rank - s.origins[a].rank) })
	for i := 1; i < len(given); i++ {
		if !s.outranks(given[0], given[i]) {
			return "", s.Errorf(given[i], "and %s both give %s; keep one", given[0], what)
		}
		warn(given[0], "takes the place of %s", given[i])
		s.reset(given[i])
	}
	return given[0], nil
}

func (s *Settings) checkCombinations(warner) error {
	slm := s.SLM
	tenBit := strings.HasSuffix(slm.Encoding, "10")
	if !s.IsSet("slm.bits") || s.outranks("slm.encoding", "slm.bits") {
		s.SLM.Bits = 8
		if tenBit {
			s.SLM.Bits = 10
		}
	}
	switch bits := s.SLM.Bits; {
	case slm.Sign == 0:
		return s.Errorf("slm.sign", "must be 1 or -1")
	case tenBit && bits != 10:
		return s.Errorf("slm.bits", "= %d, but the encoding %s carries 10", bits, slm.Encoding)
	case s.Carrier.PeriodPx > 0 && s.Carrier.PeriodPx < 2:
		return s.Errorf("carrier.period_px", "= %g is finer than the pixels can show; it must be at least 2, or 0 for no grating", s.Carrier.PeriodPx)
	}
	return nil
}

const sweepValuesKey = "acquisition.sweep_values"

func (s *Settings) settleSweep(warner) error {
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
		return s.Errorf(sweepKey, "%q is not a number that can be swept; the nearest is %q", clip(a.SweepKey), nearestKey(a.SweepKey, keys))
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
	}
	switch {
	case len(a.SweepValues) == 0:
		return s.Errorf(sweepKey, "needs a list of %s", sweepValuesKey)
	case a.Realisations == 0:
		return s.Errorf(sweepKey, "needs acquisition.realisations, the number of screens at each value")
	}
	return nil
}

func (s *Settings) canSweep(key string) bool {
	v, _, _ := s.find(key)
	table, _, _ := strings.Cut(key, ".")
	isNumber := v.Kind() == reflect.Float64 || v.Kind() == reflect.Int
	return key == "path.cn2" || key == "path.zenith_deg" || key == "path.length" ||
		isNumber && slices.Contains([]string{"turbulence", "screens", "flow", "carrier"}, table)
}
