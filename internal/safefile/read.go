package safefile

import (
	"fmt"
	"io"
	"os"
)

// ReadFile reads a file of at most limit bytes. A pipe or device without end is
// cut off at the limit too.
func ReadFile(path string, limit int64) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, cannot("read", path, err)
	}
	defer func() { _ = file.Close() }()
	tooLarge := fmt.Errorf("%s is larger than the limit of %s", path, FormatBytes(float64(limit)))
	if info, err := file.Stat(); err == nil && info.Size() > limit {
		return nil, tooLarge
	}
	data, err := io.ReadAll(io.LimitReader(file, limit+1))
	if int64(len(data)) > limit {
		return nil, tooLarge
	}
	return data, cannot("read", path, err)
}
