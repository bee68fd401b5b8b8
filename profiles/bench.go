package profiles

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
)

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

// hardwareTables are those in which a built-in profile only suggests values.
var hardwareTables = []string{"slm", "aperture", "carrier", "trigger", "camera", "tag", "virtual", "run"}

// yieldToModel drops the panel that a built-in profile suggests, if a later layer names a model.
func (s *Settings) yieldToModel() {
	for _, key := range modelKeys {
		if s.origins[key].rank == rankProfile && s.SLM.Model != "" {
			s.reset(key)
		}
	}
}

// noteOverridden warns of each value that the profile states and the bench file
// replaces, unless a --set replaces both.
func (s *Settings) noteOverridden(profile *Settings, isBuiltin bool) (warnings []string) {
	warn := func(bench origin, key string, now any, stated origin, statedKey string, was any) {
		warnings = append(warnings, fmt.Sprintf("%s: %s = %s overrides %s = %s of %s; remove one of the two, or choose with --set",
			bench.where, key, clip(formatValue(now)), statedKey, clip(formatValue(was)), stated.where))
	}
	for _, key := range keysOf(settingsType) {
		table, _, _ := strings.Cut(key, ".")
		group := rivalsOf(key)
		chosen := slices.ContainsFunc(group, func(rival string) bool { return s.origins[rival].rank > rankBench })
		if s.origins[key].rank != rankBench || chosen || isBuiltin && slices.Contains(hardwareTables, table) ||
			slices.Contains([]string{"version", "description", "planes"}, key) {
			continue
		}
		for _, stated := range group {
			now, was := s.statedValue(key), profile.statedValue(stated)
			// settleResponse tells of one kind of response in the place of another.
			if profile.IsSet(stated) && (stated == key && !reflect.DeepEqual(now, was) || stated != key && table != "slm") {
				warn(s.origins[key], key, now, profile.origins[stated], stated, was)
			}
		}
	}
	for i, plane := range profile.Planes {
		for _, key := range slices.Sorted(maps.Keys(plane.Overrides)) {
			inPlane := fmt.Sprintf("planes[%d].%s", i, key)
			if s.origins[inPlane].rank == rankBench && i < len(s.Planes) && !reflect.DeepEqual(s.Planes[i].Overrides[key], plane.Overrides[key]) {
				warn(s.origins[inPlane], inPlane, s.Planes[i].Overrides[key], profile.origins[inPlane], key, plane.Overrides[key])
			}
		}
	}
	return warnings
}

// statedValue returns a key's value before the settings are finished.
func (s *Settings) statedValue(key string) any {
	v, f, _ := s.find(key)
	switch {
	case key == sweepValuesKey:
		return s.sweepValues
	case f.isLeftOut(v):
		return "none"
	}
	return plain(v)
}
