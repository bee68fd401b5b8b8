package bench

import (
	"fmt"
	"os"

	"github.com/slmrun/slmrun/internal/file/safefile"
	"github.com/slmrun/slmrun/profiles"
)

// Save sets keys in the bench file that applies (see [profiles.FindBench]),
// or in a new ./bench.toml, and returns its path.
func Save(named string, values profiles.Overrides) (path string, err error) {
	path, err = profiles.FindBench(named)
	var document []byte
	if err == nil && path != "" {
		document, err = os.ReadFile(path)
	} else {
		path = "bench.toml"
	}
	if err == nil {
		document, err = profiles.Edit(document, values)
	}
	if err == nil {
		err = safefile.Replace(path, document)
	}
	if err != nil {
		return "", fmt.Errorf("cannot save to the bench file: %w", err)
	}
	return path, nil
}
