package profiles

import (
	"fmt"
	"regexp"
)

// Error is a fault in the settings.
type Error struct {
	// Where is "file:line", or "--set". It is empty for a default.
	Where   string
	Message string
}

func (e *Error) Error() string {
	if e.Where == "" {
		return e.Message
	}
	return e.Where + ": " + e.Message
}

// rank orders the layers of settings.
type rank int

const (
	rankDefault rank = iota
	rankProfile
	rankBench
	rankSet
	rankOverride
)

// origin tells which layer gave a key, and where.
type origin struct {
	where string
	rank  rank
	// statedAs is the key that the layer gave, if this one was derived from it.
	statedAs string
}

// IsSet reports whether some layer gave the dotted key.
func (s *Settings) IsSet(key string) bool { return s.origins[key].rank > rankDefault }

// FileOf returns the path of the profile or bench file that gave the dotted key, or "" if none did.
func (s *Settings) FileOf(key string) string {
	from := s.origins[key]
	if from.rank != rankProfile && from.rank != rankBench {
		return ""
	}
	path := lineSuffix.ReplaceAllString(from.where, "")
	if _, isBuiltin := FindBuiltin(path); isBuiltin {
		return ""
	}
	return path
}

var lineSuffix = regexp.MustCompile(`:\d+$`)

// Errorf returns an [*Error] that starts with where key was set, and key.
func (s *Settings) Errorf(key, format string, args ...any) error {
	from := s.origins[key]
	if from.statedAs != "" {
		key += " (given as " + from.statedAs + ")"
	}
	return &Error{from.where, key + " " + fmt.Sprintf(format, args...)}
}
