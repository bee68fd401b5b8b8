package profiles

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strconv"
	"sync/atomic"

	"github.com/slmrun/slmrun/internal/physics/strehl"
	"github.com/slmrun/slmrun/screens"
)

// The strength of the turbulence can be stated in several ways. Loading turns the
// statement into Turbulence.R0, at the emulated wavelength, and clears the other
// fields. So everything else knows r0 alone, and a record replays to the last bit.
// The statement is kept only for a sweep of a key that the conversion needs.

const (
	r0Key           = "turbulence.r0"
	dOverR0Key      = "turbulence.d_over_r0"
	strehlKey       = "turbulence.strehl"
	w0OverR0Key     = "turbulence.w0_over_r0"
	seeingKey       = "turbulence.seeing"
	r0WavelengthKey = "turbulence.r0_wavelength"
)

var strengthKeys = []string{r0Key, dOverR0Key, strehlKey, w0OverR0Key, seeingKey}

// seeingWavelength is where astronomers quote the seeing, in m.
const seeingWavelength = 500e-9

// A strength is one of strengthKeys with its value, and turbulence.r0_wavelength or 0.
type strength struct {
	key             string
	value, quotedAt float64
}

// needs reports whether the r0 that the strength stands for depends on another key.
func (st strength) needs(key string) bool {
	switch key {
	case "turbulence.diameter":
		return st.key == dOverR0Key || st.key == strehlKey
	case "turbulence.outer_scale", "turbulence.inner_scale", "turbulence.omega":
		return st.key == strehlKey
	case "turbulence.wavelength":
		return st.key == seeingKey || st.key == r0Key && st.quotedAt != 0
	case "turbulence.alpha":
		return st.key == strehlKey || st.needs("turbulence.wavelength")
	}
	return key == seeingKey && st.quotedAt != 0
}

// settleStrength converts the latest layer's statement of the strength.
func (s *Settings) settleStrength(warn warner) error {
	st, err := s.statedStrength()
	if err != nil {
		return err
	}
	from := s.origins[st.key]
	switch {
	case st.key != r0Key:
		from.statedAs = st.key
	case st.quotedAt != 0 && !s.IsSet(r0Key):
		from = s.origins[r0WavelengthKey]
		from.statedAs = r0WavelengthKey
	}
	if st.quotedAt != 0 && st.key != r0Key && st.key != seeingKey && s.Acquisition.SweepKey != seeingKey {
		if !s.outranks(st.key, r0WavelengthKey) {
			warn(r0WavelengthKey, "has no effect on %s, which holds at the emulated wavelength", st.key)
		}
		st.quotedAt = 0
	}
	s.Turbulence.R0, err = s.r0Of(st)
	if err != nil {
		return &Error{from.where, err.Error()}
	}
	for _, key := range strengthKeys[1:] {
		s.reset(key)
	}
	if from.rank > rankDefault {
		s.origins[r0Key] = from
	}
	s.Turbulence.R0Wavelength, s.swept = 0, strength{}
	if st.needs(s.Acquisition.SweepKey) {
		s.swept = st
	}
	return nil
}

func (s *Settings) statedStrength() (strength, error) {
	given := slices.DeleteFunc(slices.Clone(strengthKeys), func(key string) bool {
		return key == r0Key && !s.IsSet(key) || key != r0Key && s.isDefault(key)
	})
	if s.swept.key != "" && !slices.ContainsFunc(given, func(key string) bool { return key != r0Key }) {
		return s.swept, nil
	}
	key, err := s.latestOf("the strength", given)
	key = cmp.Or(key, r0Key)
	v, _, _ := s.find(key)
	return strength{key, v.Float(), cmp.Or(s.Turbulence.R0Wavelength, s.swept.quotedAt)}, err
}

// r0Of returns the Fried parameter at the emulated wavelength. What takes more
// than a division is rounded, so that every processor finds the same number.
func (s *Settings) r0Of(st strength) (r0 float64, err error) {
	t := s.Turbulence
	emulated := cmp.Or(t.Wavelength, s.Path.Wavelength)
	switch st.key {
	case dOverR0Key:
		r0 = t.Diameter / st.value
	case w0OverR0Key:
		r0 = cmp.Or(s.Transmit.Waist, s.Beam.Waist) / st.value
		if r0 == 0 {
			return 0, fmt.Errorf(`%s needs the beam's radius w0: give transmit.waist or beam.waist, such as "10 cm"`, st.key)
		}
	case strehlKey:
		r0 = roundToDigits(t.Diameter*math.Pow(t.strehlIntegral().Factor(st.value), -1/t.exponent()), 9)
	case seeingKey:
		const radiansPerArcsec, fwhmTimesR0OverWavelength = math.Pi / 180 / 3600, 0.98
		quotedAt := cmp.Or(st.quotedAt, seeingWavelength)
		r0 = t.carry(fwhmTimesR0OverWavelength*quotedAt/(st.value*radiansPerArcsec), quotedAt, cmp.Or(emulated, quotedAt))
	case r0Key:
		if st.quotedAt == 0 {
			return st.value, nil
		}
		if emulated == 0 {
			return 0, fmt.Errorf(`%s needs the wavelength to emulate: give turbulence.wavelength, such as "1550 nm"`, r0WavelengthKey)
		}
		r0 = t.carry(st.value, st.quotedAt, emulated)
	}
	if _, f, _ := s.find(r0Key); !f.bounds.holds(r0) {
		return 0, fmt.Errorf("%s = %g makes r0 = %.3g m, which must be %s", st.key, st.value, r0, f.bounds.describe(f.unit))
	}
	return r0, nil
}

// exponent returns α, where the structure function goes as r0^−α.
func (t Turbulence) exponent() float64 {
	if t.Spectrum == "oceanic" {
		return 5.0 / 3
	}
	return t.Alpha
}

// carry takes r0 from one wavelength to another. The phase variance goes as λ^−2,
// so r0 goes as λ^(2/α), which is λ^(6/5) for Kolmogorov's α.
func (t Turbulence) carry(r0, from, to float64) float64 {
	return roundToDigits(r0*math.Pow(to/from, 2/t.exponent()), 12)
}

func roundToDigits(x float64, digits int) float64 {
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(x, 'e', digits-1, 64), 64)
	return rounded
}

type sampledSpectrum struct {
	spectrum screens.Spectrum
	integral strehl.Integral
}

// latestIntegral saves sampling the structure function again for each value of a sweep.
var latestIntegral atomic.Pointer[sampledSpectrum]

// strehlIntegral is that of this spectrum with r0 equal to the diameter.
func (t Turbulence) strehlIntegral() strehl.Integral {
	var spectrum screens.Spectrum = screens.PowerLaw{R0: t.Diameter, Alpha: t.Alpha, OuterScale: t.OuterScale, InnerScale: t.InnerScale}
	if t.Spectrum == "oceanic" {
		spectrum = screens.Oceanic{R0: t.Diameter, InnerScale: t.InnerScale, Omega: t.Omega}
	}
	latest := latestIntegral.Load()
	if latest == nil || latest.spectrum != spectrum {
		latest = &sampledSpectrum{spectrum, strehl.New(func(u float64) float64 { return screens.StructureFunction(spectrum, u*t.Diameter) })}
		latestIntegral.Store(latest)
	}
	return latest.integral
}

// restate returns overrides with their strength, if they have one, as r0 at the
// emulated wavelength. One r0 must hold throughout a sweep, so it refuses a
// strength that would not give one.
func (s *Settings) restate(overrides Overrides, quotedAt float64) (Overrides, error) {
	var st strength
	for _, key := range strengthKeys {
		value, given := overrides[key].(float64)
		if overrides[key] == "none" {
			return nil, fmt.Errorf("%s needs a value; turbulence.enabled = false takes the turbulence away", key)
		}
		if given && st.key != "" {
			return nil, fmt.Errorf("%s and %s both give the strength; keep one", st.key, key)
		}
		if given {
			st = strength{key, value, quotedAt}
		}
	}
	switch sweepKey := s.Acquisition.SweepKey; {
	case st.key == "":
		return overrides, nil
	case s.swept.quotedAt != 0:
		return nil, fmt.Errorf("%s cannot be given again during a sweep of %s with %s", st.key, sweepKey, r0WavelengthKey)
	case st.needs(sweepKey):
		return nil, fmt.Errorf("%s would mean another r0 at each point of the sweep of %s; give %s", st.key, sweepKey, r0Key)
	}
	r0, err := s.r0Of(st)
	overrides = maps.Clone(overrides)
	delete(overrides, st.key)
	overrides[r0Key] = r0
	return overrides, err
}

// restateLists converts the strengths in planes, changes and a sweep of r0.
func (s *Settings) restateLists(quotedAt float64) (err error) {
	for i := range s.Planes {
		s.Planes[i].Overrides, err = s.restate(s.Planes[i].Overrides, quotedAt)
		if err != nil {
			return &Error{Message: fmt.Sprintf("plane %d: %v", i+1, err)}
		}
	}
	for i := range s.Changes {
		s.Changes[i].Overrides, err = s.restate(s.Changes[i].Overrides, quotedAt)
		if err != nil {
			return &Error{Message: fmt.Sprintf("the change at frame %d: %v", s.Changes[i].Frame, err)}
		}
	}
	if a := s.Acquisition; a.SweepKey == r0Key {
		for i, value := range a.SweepValues {
			a.SweepValues[i], err = s.r0Of(strength{r0Key, value, quotedAt})
			if err != nil {
				return s.Errorf(sweepValuesKey, "cannot be used: %v", err)
			}
		}
	}
	return nil
}

// Resolve is [Change.Checked] for a run with these settings. It also turns a
// strength such as turbulence.strehl into the turbulence.r0 that it stands for.
func (s *Settings) Resolve(change Change) (Change, error) {
	change, err := change.Checked()
	if err != nil {
		return change, err
	}
	overrides, err := s.restate(change.Overrides, 0)
	if err != nil {
		return change, &Error{Message: err.Error()}
	}
	change.Overrides = overrides
	return change, nil
}

// asRecorded returns s with a strength that a sweep still needs in place of its r0.
func (s *Settings) asRecorded() *Settings {
	if s.swept.key == "" {
		return s
	}
	c := *s
	c.Turbulence.R0, c.Turbulence.R0Wavelength = 0, s.swept.quotedAt
	v, _, _ := c.find(s.swept.key)
	v.Set(reflect.ValueOf(s.swept.value))
	return &c
}
