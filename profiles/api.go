package profiles

import (
	"errors"
	"fmt"
)

// Overrides maps dotted keys to values as a TOML file would give them, such as
// "turbulence.r0" to 0.05 or "5 cm".
type Overrides map[string]any

type origin struct{}

// Error is a fault in the settings.
type Error struct {
	// Where is "file:line" or the flag; it is empty for a default.
	Where   string
	Message string
}

func (e *Error) Error() string { return e.Message }

// Sources names the layers of settings.
type Sources struct {
	Profile string
	Bench   string
	// NoBench stops the search for a bench file.
	NoBench bool
	Sets    []string
}

var errPending = errors.New("profiles: not written yet")

// Load layers the sources.
func Load(Sources) (s *Settings, warnings []string, err error) { return Defaults(), nil, nil }

// FindBench returns the bench file that applies, or "".
func FindBench(named string) (string, error) { return named, nil }

// Errorf returns an *Error that starts with where key was set, and key.
func (s *Settings) Errorf(key, format string, args ...any) error {
	return &Error{Message: key + " " + fmt.Sprintf(format, args...)}
}

// IsSet reports whether some layer gave key.
func (s *Settings) IsSet(key string) bool { return false }

// Clone returns a deep copy.
func (s *Settings) Clone() *Settings { c := *s; return &c }

// With returns a checked copy with the overrides applied.
func (s *Settings) With(Overrides) (*Settings, error) { return nil, errPending }

// TOML encodes every setting exactly. Set Replay first for the record of a run.
func (s *Settings) TOML() []byte { return nil }

// TOML encodes one [[changes]] table, which can be appended to Settings.TOML.
func (c Change) TOML() []byte { return nil }

// MarshalJSON encodes the settings tree in SI units.
func (s *Settings) MarshalJSON() ([]byte, error) { return nil, errPending }

// ParseJSON reads a part of the settings tree. It refuses keys that name files.
func ParseJSON([]byte) (Overrides, error) { return nil, errPending }

// MapFiles replaces the path of every input file, in planes and changes too.
// Call it on a Clone to copy the inputs beside run.toml.
func (s *Settings) MapFiles(replace func(key, path string) (string, error)) error { return errPending }

// Edit returns a TOML document with the keys set, and its comments kept.
func Edit(document []byte, values Overrides) ([]byte, error) { return nil, errPending }

// Model is a commercial panel.
type Model struct {
	Name, Title        string
	Width, Height      int
	Pitch, RefreshRate float64
	Bits               int
	Encoding           string
	// MonitorName is how the panel introduces itself, where that is known.
	MonitorName string
	// Unconfirmed says which facts no vendor's document backs.
	Unconfirmed string
}

// Models lists the panels that slm.model can name.
func Models() []Model { return nil }
