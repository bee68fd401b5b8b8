package profiles

import "fmt"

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

// Errorf returns an [*Error] that starts with where key was set, and key.
func (s *Settings) Errorf(key, format string, args ...any) error {
	from := s.origins[key]
	if from.statedAs != "" {
		key += " (given as " + from.statedAs + ")"
	}
	return &Error{from.where, key + " " + fmt.Sprintf(format, args...)}
}
