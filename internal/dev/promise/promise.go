// Package promise guards what earlier releases offered. A test lists what is offered
// now, a line for each fact, and Keep holds that against a file that only ever grows.
package promise

import (
	"flag"
	"os"
	"slices"
	"strings"
	"testing"
)

var record = flag.Bool("promise", false, "add what is newly offered to the files of promises")

// Keep fails if a line of the file is no longer offered, or if a line is offered that
// the file lacks. With -promise it adds those to the file.
func Keep(t *testing.T, path string, offered []string) {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil && !*record {
		t.Fatal(err)
	}
	promised := strings.FieldsFunc(string(data), func(r rune) bool { return r == '\n' || r == '\r' })
	slices.Sort(offered)
	for _, line := range promised {
		if at, found := slices.BinarySearch(offered, line); found {
			offered = slices.Delete(offered, at, at+1)
		} else if !strings.HasPrefix(line, "#") {
			t.Errorf("%s: a release promised this, and it has gone or changed: %s", path, line)
		}
	}
	switch added := strings.Join(offered, "\n") + "\n"; {
	case len(offered) == 0:
	case !*record:
		t.Errorf("these are new, and must keep working once released; if they are meant, run \"make promise\" to add them to %s:\n%s", path, added)
	default:
		if err := os.WriteFile(path, append(data, added...), 0o666); err != nil {
			t.Fatal(err)
		}
	}
}
