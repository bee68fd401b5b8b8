package profiles

import (
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"
)

// Overrides maps dotted keys to values, either as a file would give them or as
// [Settings] holds them: "turbulence.r0" to "5 cm" or 0.05.
type Overrides map[string]any

// plain returns the values as a TOML parser would.
func (o Overrides) plain() map[string]any {
	values := make(map[string]any, len(o))
	for key, value := range o {
		values[key] = plain(reflect.ValueOf(value))
	}
	return values
}

// overrider is an entry of a list that holds other tables' keys beside its own.
type overrider interface {
	overrides() *Overrides
	// refusal says why the entry cannot hold key, or is empty.
	refusal(key string) string
}

func (p *Plane) overrides() *Overrides  { return &p.Overrides }
func (c *Change) overrides() *Overrides { return &c.Overrides }

func (*Plane) refusal(key string) string {
	table, _, _ := strings.Cut(key, ".")
	shared := key == "flow.mode" || key == "flow.time_step"
	if slices.Contains(strengthKeys, key) || strings.HasPrefix(key, "screens.file") || slices.Contains([]string{"flow", "slm", "aperture", "carrier"}, table) && !shared {
		return ""
	}
	return "is the same for all planes: give it in its own table, above the first [[planes]]"
}

var liveKeys = slices.Concat(strengthKeys, []string{
	"turbulence.enabled", "flow.speed", "flow.direction_deg", "flow.layers", "aperture.center_px", "aperture.outside",
})

// IsLive reports whether a [Change] can hold the dotted key.
func IsLive(key string) bool {
	return slices.Contains(liveKeys, key) || strings.HasPrefix(key, "carrier.")
}

func (*Change) refusal(key string) string {
	if IsLive(key) {
		return ""
	}
	return "cannot change during a run; those that can are " + strings.Join(liveKeys, ", ") + " and carrier.*"
}

// decodeOverrides checks values and stores them in SI, with absolute paths.
func (l *layer) decodeOverrides(entry overrider, prefix string, values map[string]any) error {
	scratch := Defaults()
	for _, key := range slices.Sorted(maps.Keys(values)) {
		if _, _, known := scratch.find(key); !known {
			return l.unknownKey(prefix, key, values[key], append(keysOf(reflect.TypeOf(entry).Elem()), keysOf(settingsType)...))
		}
		if reason := entry.refusal(key); reason != "" {
			return l.errorf(prefix+key, "%s", reason)
		}
	}
	if err := l.decodeKeys(reflect.ValueOf(scratch).Elem(), reflect.ValueOf(defaults).Elem(), prefix, values); err != nil {
		return err
	}
	overrides := make(Overrides, len(values))
	for key := range values {
		v, f, _ := scratch.find(key)
		overrides[key] = plain(v)
		if f.isLeftOut(v) {
			overrides[key] = "none"
		}
	}
	*entry.overrides() = overrides
	return nil
}

// With returns a checked copy of s with the overrides applied. It refuses one
// that would have no effect. The copy shares its lists with s.
func (s *Settings) With(overrides Overrides) (*Settings, error) {
	c, _, err := s.with(overrides, &layer{rank: rankOverride})
	if err != nil {
		return nil, err
	}
	for _, idle := range idleRules() {
		for _, key := range idle.keys {
			given := slices.ContainsFunc(rivalsOf(key), func(rival string) bool { _, given := overrides[rival]; return given })
			if given && idle.applies(c) {
				return nil, c.Errorf(key, "has no effect %s", idle.reason(c))
			}
		}
	}
	return c, nil
}

func (s *Settings) with(overrides Overrides, l *layer) (*Settings, []string, error) {
	c := s.shallowCopy()
	if _, ok := overrides["slm.model"]; ok {
		for _, key := range modelKeys {
			c.reset(key)
		}
	}
	for key := range overrides {
		switch {
		case slices.Contains(strengthKeys, key):
			delete(c.origins, r0Key)
			if key != c.Acquisition.SweepKey {
				c.swept = strength{}
			}
		case slices.Contains(apertureSizeKeys, key):
			c.reset(apertureSizeKeys[0])
			c.reset(apertureSizeKeys[1])
		}
	}
	if err := l.apply(c, overrides.plain()); err != nil {
		return nil, nil, err
	}
	warnings, err := c.finish()
	return c, warnings, err
}

// OfPlane returns the settings of Planes[i]: those of s with its overrides.
// The result shares its lists with s.
func (s *Settings) OfPlane(i int) (plane *Settings, warnings []string, err error) {
	overrides, prefix := s.Planes[i].Overrides, fmt.Sprintf("planes[%d].", i)
	plane, warnings, err = s.with(overrides, &layer{name: fmt.Sprintf("plane %d", i+1), rank: rankOverride})
	if err != nil {
		return nil, nil, err
	}
	for key := range overrides {
		if from, ok := s.origins[prefix+key]; ok && plane.IsSet(key) {
			plane.origins[key] = origin{where: from.where, rank: rankOverride}
		}
	}
	return plane, warnings, nil
}

// Checked returns c with its values in SI, or the reason why it is not a change
// that can be made during a run.
func (c Change) Checked() (Change, error) {
	if c.Frame < 0 || c.Frame > MaxFrame || c.Plane < 0 {
		return c, &Error{Message: fmt.Sprintf("a change's frame must be from 0 to %d, and its plane counts from 1", int64(MaxFrame))}
	}
	err := new(layer).decodeOverrides(&c, "", c.Overrides.plain())
	return c, err
}

// fileNamer is a table that names files in other values than plain paths.
type fileNamer interface {
	visitFiles(visit func(key string, path *string))
}

// MapFiles replaces the path of every input file, in planes and changes too.
// Call it on a Clone to copy the inputs beside a record of the settings.
func (s *Settings) MapFiles(replace func(key, path string) (string, error)) (err error) {
	visit := func(key string, path *string) {
		if *path != "" && *path != "none" && err == nil {
			*path, err = replace(key, *path)
		}
	}
	visitOverrides := func(overrides Overrides) {
		for _, key := range slices.Sorted(maps.Keys(overrides)) {
			if path, ok := overrides[key].(string); ok && isFileKey(key) {
				visit(key, &path)
				overrides[key] = path
			}
		}
	}
	for _, key := range keysOf(settingsType) {
		if v, f, _ := s.find(key); f.unit == "file" {
			visit(key, v.Addr().Interface().(*string))
		}
	}
	visit("path.cn2", &s.Path.Cn2.Table)
	for table := range tablesWith[fileNamer](s) {
		table.visitFiles(visit)
	}
	for _, plane := range s.Planes {
		visitOverrides(plane.Overrides)
	}
	for _, change := range s.Changes {
		visitOverrides(change.Overrides)
	}
	return err
}

func isFileKey(key string) bool {
	_, f, ok := new(Settings).find(key)
	return ok && f.unit == "file"
}

// reset takes key back to its default, as if no layer had given it.
func (s *Settings) reset(key string) {
	v, _, _ := s.find(key)
	initial, _, _ := defaults.find(key)
	v.Set(initial)
	delete(s.origins, key)
}

func (s *Settings) isDefault(key string) bool {
	v, _, _ := s.find(key)
	initial, _, _ := defaults.find(key)
	return reflect.DeepEqual(v.Interface(), initial.Interface())
}
