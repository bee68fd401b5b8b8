package promise

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

// layers lists the folders from the bottom up. A package may import from its own
// folder and from those below.
var layers = [][]string{
	{"internal/sys"}, {"internal/compute"}, {"internal/file"}, {"internal/physics"}, {"internal/sensor"},
	{"profiles", "screens", "taylor", "wrap", "display", "trigger", "calibration"},
	{"internal/badinput"}, {"internal/analysis"}, {"internal/scene"}, {"internal/pairing"}, {"internal/device"}, {"internal/bench"}, {"internal/record"}, {"internal/run"},
	{"internal/job"}, {"internal/tool"}, {"internal/console"}, {"experiment"}, {"cmd"}, {"internal/dev"},
}

func layerOf(path string) int {
	return slices.IndexFunc(layers, func(folders []string) bool {
		return slices.ContainsFunc(folders, func(folder string) bool { return strings.HasPrefix(path+"/", module+folder+"/") })
	})
}

func TestImportsRunOneWay(t *testing.T) {
	listing, err := exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, module+"...").Output()
	if err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(string(listing)) {
		paths := strings.Fields(line)
		if layerOf(paths[0]) < 0 {
			t.Errorf("%s lies in none of the folders of docs/architecture.md", paths[0])
		}
		for _, imported := range paths[1:] {
			settings := imported == module+"profiles" && strings.HasPrefix(paths[0], module+"internal/analysis")
			if layerOf(imported) > layerOf(paths[0]) || settings {
				t.Errorf("%s imports %s", paths[0], imported)
			}
		}
	}
}
