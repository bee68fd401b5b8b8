package profiles

import "slices"

// rivals are the groups of keys that give one thing in different ways.
var rivals = [][]string{strengthKeys, apertureSizeKeys, responseKeys}

var (
	apertureSizeKeys = []string{"aperture.diameter", "aperture.diameter_px"}
	responseKeys     = []string{"slm.lut", "slm.two_pi_gray", "slm.stroke"}
)

// rivalsOf returns the keys that give the same thing as key, itself included.
func rivalsOf(key string) []string {
	for _, group := range rivals {
		if slices.Contains(group, key) {
			return group
		}
	}
	return []string{key}
}

// latestOf returns the key that the latest layer gave, or "" if there are none.
func (s *Settings) latestOf(what string, given []string) (string, error) {
	if len(given) == 0 {
		return "", nil
	}
	slices.SortStableFunc(given, func(a, b string) int { return int(s.origins[b].rank - s.origins[a].rank) })
	if len(given) > 1 && !s.outranks(given[0], given[1]) {
		return "", s.Errorf(given[1], "and %s both give %s; keep one", given[0], what)
	}
	return given[0], nil
}

// keepLatest leaves, of several ways to give one thing, that of the latest layer,
// and returns its key if there is one.
func (s *Settings) keepLatest(warn warner, what string, keys ...string) (string, error) {
	given := slices.DeleteFunc(slices.Clone(keys), s.isDefault)
	latest, err := s.latestOf(what, given)
	for _, key := range given {
		if err == nil && key != latest {
			warn(latest, "takes the place of %s", key)
			s.reset(key)
		}
	}
	return latest, err
}

func silently(string, string, ...any) {}
