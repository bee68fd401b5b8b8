package safefile

import (
	"fmt"
	"path/filepath"
)

// CheckSpace returns an error if so many bytes would not fit on the disk that
// will hold path. A disk that does not tell its free space passes.
func CheckSpace(path string, bytes float64) error {
	dir, err := filepath.Abs(path)
	if err != nil {
		return err
	}
	for {
		if free, err := freeBytes(dir); err == nil {
			if bytes > float64(free) {
				return fmt.Errorf("%s needs %s, but its disk has only %s of free space", path, FormatBytes(bytes), FormatBytes(float64(free)))
			}
			return nil
		}
		if filepath.Dir(dir) == dir {
			return nil
		}
		dir = filepath.Dir(dir)
	}
}

// FormatBytes writes a size such as "1.5 GiB".
func FormatBytes(bytes float64) string {
	if bytes < 1024 {
		return fmt.Sprintf("%.0f bytes", bytes)
	}
	unit := ""
	for _, unit = range []string{"KiB", "MiB", "GiB", "TiB", "PiB", "EiB"} {
		bytes /= 1024
		if bytes < 1024 {
			break
		}
	}
	return fmt.Sprintf("%.1f %s", bytes, unit)
}
