package profiles

import (
	"math"
	"slices"
	"strings"
)

// finish settles what depends on more than one key, once all layers are in.
func (s *Settings) finish() (warnings []string, err error) {
	steps := []func(warn warner) error{
		s.settleSweep, s.settleSpectrum, s.settleStrength, s.settleModel, s.settleResponse, s.checkCombinations, s.settleTables, s.noteIdleKeys, s.noteShadowedKeys,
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
	given, err := s.keepLatest(silently, "the spectrum", "turbulence.table", "turbulence.table_rows")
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
	_, err := s.keepLatest(warn, "the panel's response", responseKeys...)
	return err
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
