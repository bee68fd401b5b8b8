package profiles

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"

	"github.com/slmrun/slmrun/internal/file/text"
	"github.com/slmrun/slmrun/internal/sys/guess"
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
	profile := s.Clone()
	warnings, err = s.applyBench(sources)
	if err != nil {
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
	_, isBuiltin := FindBuiltin(sources.Profile)
	if isBuiltin {
		s.yieldToModel()
	}
	if !profile.Replay {
		warnings = append(warnings, s.noteOverridden(profile, isBuiltin)...)
	}
	if !s.IsSet("seed") {
		s.Seed = rand.Uint64N(1e15) // which a JSON number holds exactly
	}
	slices.SortStableFunc(s.Changes, func(a, b Change) int { return cmp.Compare(a.Frame, b.Frame) })
	quotedAt := s.Turbulence.R0Wavelength
	more, err := s.finish()
	if err != nil {
		return nil, nil, err
	}
	warnings = append(warnings, more...)
	if err := s.restateLists(quotedAt); err != nil {
		return nil, nil, err
	}
	if s.Acquisition.SweepKey != "" {
		s, more, err = s.startSweep()
		if err != nil {
			return nil, nil, err
		}
		warnings = append(warnings, more...)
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
	return &Error{Message: fmt.Sprintf(`the profile %q is neither a file nor built in; the nearest built-in is %q, and "slmrun profiles" lists them`, name, guess.Nearest(clip(name), names))}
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
