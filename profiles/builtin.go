package profiles

import (
	"embed"
	"strings"

	"github.com/pelletier/go-toml/v2"
)

//go:embed builtin/*.toml
var builtinFiles embed.FS

// Builtin is a profile that comes with slmrun.
type Builtin struct {
	Name, Description string
	// TOML is its source, with comments.
	TOML string
}

// Builtins lists the built-in profiles by name.
func Builtins() []Builtin {
	entries, _ := builtinFiles.ReadDir("builtin") // embedded, so it is there
	profiles := make([]Builtin, len(entries))
	for i, entry := range entries {
		profiles[i], _ = FindBuiltin(strings.TrimSuffix(entry.Name(), ".toml"))
	}
	return profiles
}

// FindBuiltin returns the built-in profile of that name.
func FindBuiltin(name string) (Builtin, bool) {
	source, err := builtinFiles.ReadFile("builtin/" + name + ".toml")
	var head struct{ Description string }
	if err != nil || toml.Unmarshal(source, &head) != nil {
		return Builtin{}, false
	}
	return Builtin{name, head.Description, string(source)}, true
}
