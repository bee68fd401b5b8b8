package profiles

import (
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/slmrun/slmrun/internal/file/filename"
)

func (t *TimeStep) decode(raw any, _ string) error {
	if text, ok := raw.(string); ok && foldChoice(text) == "realtime" {
		*t = TimeStep{Realtime: true}
		return nil
	}
	seconds, err := field{unit: "time", bounds: interval{low: 1e-12, high: 86400}}.decodeNumber(raw)
	if err != nil {
		return fmt.Errorf(`%w; or write "realtime"`, err)
	}
	*t = TimeStep{Seconds: seconds}
	return nil
}

func (t *TimeStep) encode() any {
	if t.Realtime {
		return "realtime"
	}
	return t.Seconds
}

func (Layer) required() []string  { return []string{"speed"} }
func (Mode) required() []string   { return []string{"noll", "rms_rad"} }
func (Change) required() []string { return []string{"frame"} }

var drivePattern = regexp.MustCompile(`^[A-Za-z]:[\\/]`)

// resolvePath makes a path absolute, counting from dir. Backslashes separate
// folders on every system, so that a profile can travel. A ::NAME stays as it is.
func resolvePath(path, dir string) (string, error) {
	file, name := filename.Split(path)
	file, err := resolveFile(file, dir)
	if _, absent := os.Lstat(file); absent != nil {
		file = oddSpaces.Replace(file) // a non-breaking space is a space, unless the file's name has it
	}
	return filename.Join(file, name), err
}

func resolveFile(path, dir string) (string, error) {
	if path == "" {
		return "", nil
	}
	if strings.ContainsFunc(path, func(r rune) bool { return r < ' ' }) {
		return "", errors.New(`holds a control character; put a Windows path in single quotes, as in 'C:\luts\new.csv'`)
	}
	if drivePattern.MatchString(path) || strings.HasPrefix(path, `\\`) {
		return path, nil
	}
	if filepath.IsAbs(path) {
		return filepath.Clean(path), nil
	}
	path = strings.ReplaceAll(path, `\`, "/")
	if home, err := os.UserHomeDir(); err == nil && strings.HasPrefix(path, "~/") {
		dir, path = home, path[2:]
	}
	if strings.HasPrefix(path, "/") { // the root of the current drive, on Windows
		dir = ""
	}
	return filepath.Abs(filepath.Join(dir, path))
}
