package profiles

import (
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
)

// idleRule says when some keys have no effect.
type idleRule struct {
	keys    []string
	decider string
	applies func(s *Settings) bool
}

func (r idleRule) reason(s *Settings) string {
	v, f, _ := s.find(r.decider)
	switch {
	case v.Kind() == reflect.Slice:
		return "beside " + r.decider
	case f.isLeftOut(v) || v.IsZero():
		return "without " + r.decider
	}
	return fmt.Sprintf("with %s = %s", r.decider, formatValue(plain(v)))
}

// unless makes the rule that keys matter only while decider is one of choices.
func unless(decider, choices string, keys ...string) idleRule {
	return idleRule{keys, decider, func(s *Settings) bool {
		v, _, _ := s.find(decider)
		return !slices.Contains(strings.Fields(choices), v.String())
	}}
}

// without makes the rule that keys matter only while decider is given.
func without(decider string, keys ...string) idleRule {
	return idleRule{keys, decider, func(s *Settings) bool { return s.isDefault(decider) && s.Acquisition.SweepKey != decider }}
}

var idleRules = []idleRule{
	unless("turbulence.spectrum", "kolmogorov von_karman tatarskii", "turbulence.alpha", "turbulence.outer_scale"),
	unless("turbulence.spectrum", "kolmogorov von_karman tatarskii oceanic", "turbulence.r0", "turbulence.inner_scale"),
	unless("turbulence.spectrum", "oceanic", "turbulence.omega"),
	unless("screens.method", "fourier", "screens.subharmonics"),
	unless("screens.method", "hybrid hybrid_replace hybrid_kl zernike", "screens.modes"),
	unless("flow.mode", "frozen", "flow.speed", "flow.direction_deg", "flow.interpolation", "flow.boiling_time", "flow.layers"),
	{[]string{"flow.speed", "flow.direction_deg"}, "flow.layers", func(s *Settings) bool { return len(s.Flow.Layers) > 0 }},
	{[]string{"turbulence.r0"}, "path.cn2", func(s *Settings) bool {
		return s.Path.Cn2 != Cn2{} && s.origins["turbulence.r0"].rank != rankOverride // a plane may have its own
	}},
	{[]string{"path.ground_cn2", "path.high_wind"}, "path.cn2", func(s *Settings) bool { return !s.Path.Cn2.HufnagelValley }},
	without("slm.lut", "slm.lut_unit"),
	without("slm.flatness", "slm.flatness_period"),
	unless("trigger.mode", "line bytes handshake external", "trigger.port"),
	unless("trigger.mode", "bytes", "trigger.on_bytes", "trigger.off_bytes"),
	unless("trigger.mode", "line", "trigger.line"),
	unless("beam.kind", "gaussian laguerre_gauss", "beam.waist"),
	unless("beam.kind", "laguerre_gauss", "beam.charge", "beam.radial_index"),
}

// noteIdleKeys warns of keys that have no effect, unless a later layer made
// them so on purpose.
func (s *Settings) noteIdleKeys(warn warner) error {
	for _, rule := range idleRules {
		if !rule.applies(s) {
			continue
		}
		for _, key := range rule.keys {
			later := s.outranks(key, rule.decider) && s.IsSet(rule.decider)
			if s.IsSet(key) && !s.outranks(rule.decider, key) && (later || !s.isDefault(key)) {
				warn(key, "has no effect %s", rule.reason(s))
			}
		}
	}
	return nil
}

// noteShadowedKeys warns of a --set that every plane overrides.
func (s *Settings) noteShadowedKeys(warn warner) error {
	if len(s.Planes) == 0 {
		return nil
	}
	for _, key := range slices.Sorted(maps.Keys(s.Planes[0].Overrides)) {
		inherits := func(p Plane) bool { return p.Overrides[key] == nil }
		if s.origins[key].rank == rankSet && !slices.ContainsFunc(s.Planes, inherits) {
			warn(key, "has no effect, since each of [[planes]] has its own")
		}
	}
	return nil
}
