package profiles

import (
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
	"sync"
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
	case v.Kind() == reflect.Slice && v.Len() > 0:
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

// idleRules gathers those of every table that has a method idleRules.
var idleRules = sync.OnceValue(func() (rules []idleRule) {
	for table := range tablesWith[interface{ idleRules() []idleRule }](defaults) {
		rules = append(rules, table.idleRules()...)
	}
	return rules
})

// noteIdleKeys warns of keys that have no effect, unless a later layer made
// them so on purpose.
func (s *Settings) noteIdleKeys(warn warner) error {
	for _, rule := range idleRules() {
		if !rule.applies(s) {
			continue
		}
		for _, key := range rule.keys {
			if key == "beam.waist" && s.Transmit.Waist == 0 && (s.origins[r0Key].statedAs == w0OverR0Key || s.Acquisition.SweepKey == w0OverR0Key) {
				continue // it gives the strength, whatever the beam is
			}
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
	for _, own := range slices.Sorted(maps.Keys(s.Planes[0].Overrides)) {
		rivals := rivalsOf(own)
		inherits := func(p Plane) bool {
			return !slices.ContainsFunc(rivals, func(key string) bool { return p.Overrides[key] != nil })
		}
		for _, key := range rivals {
			if s.origins[key].rank == rankSet && !slices.ContainsFunc(s.Planes, inherits) {
				warn(key, "has no effect, since each of [[planes]] has its own")
			}
		}
	}
	return nil
}
