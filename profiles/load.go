package profiles

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"github.com/slmrun/slmrun/internal/file/text"
)

// Sources names the layers that go over the defaults, in order.
type Sources struct {
	// Profile is a built-in name, a file or a run folder. It may be empty.
	Profile string
	// Bench is a file. If it is empty, [FindBench] looks for one, unless
	// NoBench is set or the profile is the record of a run.
	Bench   string
	NoBench bool
	// Sets are "key=value", with a TOML value or a bare word.
	Sets []string
}

// Load layers the sources, checks the result and draws a seed if there is none.
// Its errors are of type [*Error].
func Load(sources Sources) (s *Settings, warnings []string, err error) {
	s = Defaults()
	s.origins = map[string]origin{}
	if err := s.applyProfile(sources.Profile); err != nil {
		return nil, nil, err
	}
	if warnings, err = s.applyBench(sources); err != nil {
		return nil, nil, err
	}
	for _, set := range sources.Sets {
		key, value, err := parseSet(set)
		if err == nil {
			err = (&layer{name: "--set", rank: rankSet}).apply(s, map[string]any{key: value})
		}
		if err != nil {
			return nil, nil, err
		}
	}
	if !s.IsSet("seed") {
		s.Seed = rand.Uint64N(1e15) // which a JSON number holds exactly
	}
	slices.SortStableFunc(s.Changes, func(a, b Change) int { return cmp.Compare(a.Frame, b.Frame) })
	more, err := s.finish()
	if err != nil {
		return nil, nil, err
	}
	warnings = append(warnings, more...)
	if a := s.Acquisition; a.SweepKey != "" {
		// Whatever else the swept key held is never shown, and must not be judged.
		if s.outranks(a.SweepKey, "acquisition.sweep_key") {
			warnings = append(warnings, s.Errorf(a.SweepKey, "has no effect, since it is swept; acquisition.sweep_key=none ends the sweep").Error())
		}
		if s, err = s.With(Overrides{a.SweepKey: a.SweepValues[0]}); err != nil {
			return nil, nil, &Error{Message: "the sweep cannot start: " + err.Error()}
		}
	}
	for i := range s.Planes {
		_, more, err := s.OfPlane(i)
		if err != nil {
			return nil, nil, err
		}
		for _, warning := range more {
			if !s.Replay && !slices.Contains(warnings, warning) {
				warnings = append(warnings, warning)
			}
		}
	}
	return s, warnings, nil
}

func (s *Settings) applyProfile(name string) error {
	if name == "" {
		return nil
	}
	if profile, ok := FindBuiltin(name); ok {
		return s.applyDocument(&layer{name: name, rank: rankProfile}, []byte(profile.TOML))
	}
	for _, path := range []string{filepath.Join(name, "run.toml"), name, name + ".toml", name + ".txt"} {
		if info, err := os.Stat(path); err == nil && !info.IsDir() || errors.Is(err, fs.ErrPermission) {
			return s.applyFile(path, rankProfile)
		}
	}
	var names []string
	for _, profile := range Builtins() {
		names = append(names, profile.Name)
	}
	return &Error{Message: fmt.Sprintf(`the profile %q is neither a file nor built in; the nearest built-in is %q, and "slmrun profiles" lists them`, name, nearest(name, names))}
}

func (s *Settings) applyBench(sources Sources) (warnings []string, err error) {
	if sources.NoBench {
		return nil, nil
	}
	path, err := FindBench(sources.Bench)
	if s.Replay && sources.Bench == "" {
		if path != "" {
			warnings = []string{fmt.Sprintf("%s is the record of a run, so the bench file %s is not read; give --bench to apply it", sources.Profile, path)}
		}
		return warnings, nil
	}
	if err != nil || path == "" {
		return nil, err
	}
	if s.Replay {
		warnings = []string{fmt.Sprintf("%s overrides the recorded settings, so the frames may differ from the run's", path)}
	}
	described := s.Planes
	s.Planes = nil
	if err := s.applyFile(path, rankBench); err != nil {
		return nil, err
	}
	return warnings, s.mergePlanes(described, path)
}

// mergePlanes lays the bench file's planes, which say where each is shown, over
// the profile's, which say what each shows.
func (s *Settings) mergePlanes(described []Plane, bench string) error {
	if len(s.Planes) == 0 {
		s.Planes = described
	} else if len(described) > 0 && len(described) != len(s.Planes) {
		return &Error{bench, fmt.Sprintf("has %d [[planes]], but the profile has %d; make them agree", len(s.Planes), len(described))}
	}
	for i, plane := range described {
		placed := s.Planes[i]
		maps.Copy(plane.Overrides, placed.Overrides)
		s.Planes[i] = Plane{cmp.Or(placed.Position, plane.Position), cmp.Or(placed.RegionPx, plane.RegionPx), plane.Overrides}
	}
	return nil
}

// FindBench returns the bench file that applies: the one named, else
// $SLMRUN_BENCH, else bench.toml here, else slmrun/bench.toml in the user's
// configuration folder, else "". One that is named but missing is an error.
func FindBench(named string) (string, error) {
	if path := cmp.Or(named, os.Getenv("SLMRUN_BENCH")); path != "" {
		if _, err := os.Stat(path); errors.Is(err, fs.ErrNotExist) {
			where := "--bench"
			if named == "" {
				where = "SLMRUN_BENCH"
			}
			return "", &Error{where, fmt.Sprintf(`the bench file %s does not exist; "slmrun setup" writes one`, path)}
		}
		return path, nil
	}
	candidates := []string{"bench.toml"}
	if dir, err := os.UserConfigDir(); err == nil {
		candidates = append(candidates, filepath.Join(dir, "slmrun", "bench.toml"))
	}
	for _, path := range candidates {
		if _, err := os.Lstat(path); err == nil {
			return path, nil
		}
		if _, err := os.Stat(path + ".txt"); err == nil {
			return "", &Error{path + ".txt", `an editor seems to have added ".txt" to the bench file's name; rename it`}
		}
	}
	return "", nil
}

func (s *Settings) applyFile(path string, rank rank) error {
	data, err := text.ReadFile(path, maxFileBytes)
	if err != nil {
		return &Error{Message: err.Error()}
	}
	return s.applyDocument(&layer{name: path, rank: rank, dir: filepath.Dir(path)}, data)
}

func (s *Settings) applyDocument(l *layer, data []byte) error {
	tree, lines, err := parseDocument(l.name, data)
	if err != nil {
		return err
	}
	if len(tree) == 0 && l.rank == rankProfile {
		return &Error{l.name, `holds no settings; "slmrun profiles kolmogorov_r0_5cm" prints a profile to start from`}
	}
	l.lines = lines
	return l.apply(s, tree)
}

// parseSet splits "key=value". Shells eat quotes, so what is not a TOML value
// is a string, or for a list, strings between commas.
func parseSet(set string) (key string, value any, err error) {
	key, raw, ok := strings.Cut(set, "=")
	key, raw = strings.TrimSpace(key), strings.TrimSpace(raw)
	if !ok || key == "" {
		return "", nil, &Error{"--set", fmt.Sprintf("%q is not of the form key=value, such as turbulence.r0=2cm", clip(set))}
	}
	_, f, known := new(Settings).find(key)
	value = parseValue(key, raw)
	if !known {
		return key, value, nil
	}
	_, isString := value.(string)
	switch kind := f.typ.Kind(); {
	case kind == reflect.String && !isString:
		value = raw
	case !isString || value == "none" || f.typ == reflect.TypeFor[[]byte]():
	case kind == reflect.Slice && f.typ.Elem().Kind() == reflect.Struct:
		return "", nil, &Error{"--set", fmt.Sprintf(`%s must be a TOML list of tables, such as [{%s = 1}], with text and quantities in quotes`, key, fieldsOf(f.typ.Elem())[0].name)}
	case kind == reflect.Slice, kind == reflect.Array, kind == reflect.Pointer && f.typ.Elem().Kind() == reflect.Array:
		var items []any
		for _, item := range splitList(strings.Trim(raw, "[]")) {
			items = append(items, parseValue(key, strings.TrimSpace(item)))
		}
		value = items
	}
	return key, value, nil
}

// splitList cuts at the commas outside round brackets, so "LG(l=1,p=2)" stays whole.
func splitList(list string) (items []string) {
	depth, start := 0, 0
	for i, r := range list {
		switch {
		case r == '(':
			depth++
		case r == ')':
			depth--
		case r == ',' && depth <= 0:
			items, start = append(items, list[start:i]), i+1
		}
	}
	return append(items, list[start:])
}

func parseValue(key, raw string) any {
	name := key[strings.LastIndex(key, ".")+1:]
	var tree map[string]any
	if toml.Unmarshal([]byte(protectBackslashes(name+" = "+raw)), &tree) != nil || len(tree) != 1 || tree[name] == nil {
		return raw
	}
	return tree[name]
}
