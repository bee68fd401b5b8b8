package rig

import (
	"regexp"
	"testing"
)

// WantError ends the test unless err matches the pattern, or is nil where the pattern is empty.
func WantError(t testing.TB, err error, pattern string) {
	t.Helper()
	if (err == nil) != (pattern == "") || err != nil && !regexp.MustCompile(pattern).MatchString(err.Error()) {
		t.Fatalf("got the error %v, want %q", err, pattern)
	}
}
