package promise

import (
	"io/fs"
	"os"
	"os/exec"
	"strings"
	"testing"

	"github.com/slmrun/slmrun/internal/dev/rig"
)

func TestPromisedPythonNames(t *testing.T) {
	const python = "../../../python"
	// "go test" reuses a result unless a folder or file that the test itself opened has changed.
	if err := fs.WalkDir(os.DirFS(python), ".", func(_ string, _ fs.DirEntry, err error) error { return err }); err != nil {
		t.Fatal(err)
	}
	cmd := exec.CommandContext(t.Context(), rig.Python, "-B", python+"/tests/list_names.py")
	cmd.Env, cmd.Stderr = append(os.Environ(), rig.NeedPython(t)), t.Output()
	listing, err := cmd.Output()
	if err != nil {
		t.Fatal(err)
	}
	Keep(t, "testdata/python_names.txt", strings.Split(strings.TrimSpace(string(listing)), "\n"))
}
