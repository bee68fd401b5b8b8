package safefile

import (
	"crypto/rand"
	"os"
	"path/filepath"
	"regexp"
	"sync"
)

var partialPattern = regexp.MustCompile(`\.[A-Z2-7]{6}\.partial$`)

// partials holds the names that this process has begun and not finished with.
var partials sync.Map

// partialName returns a new name beside path, which DiscardAll knows until forget.
func partialName(path string) string {
	name := path + "." + rand.Text()[:6] + ".partial"
	partials.Store(name, nil)
	return name
}

func forget(name string) { partials.Delete(name) }

// DiscardAll removes everything that is not committed, for a process that is about
// to exit without running what it has deferred.
func DiscardAll() {
	for name := range partials.Range {
		_ = os.RemoveAll(name.(string))
	}
}

// IsLeftover reports whether name is that of an unfinished file which was to be called whole.
func IsLeftover(name, whole string) bool {
	return name != whole && partialPattern.ReplaceAllString(name, "") == whole
}

// RemoveLeftovers removes the unfinished files that a killed process left in a
// folder. The caller must know that no other process is writing there.
func RemoveLeftovers(dir string) {
	entries, _ := os.ReadDir(dir) // a missing folder has none
	for _, entry := range entries {
		if partialPattern.MatchString(entry.Name()) {
			_ = os.Remove(filepath.Join(dir, entry.Name()))
		}
	}
}
