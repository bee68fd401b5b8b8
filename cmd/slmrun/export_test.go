package main

import (
	"os"
	"os/exec"

	"github.com/rogpeppe/go-internal/testscript"
)

func init() { scriptCommands["astropython"] = runAstropython }

// runAstropython runs a script with NumPy, astropy, SciPy and tifffile, as outside
// readers of our files. The condition of the same name tells whether some Python
// has them and Octave is there too. In CI it holds, so that their lack is a failure.
func runAstropython(ts *testscript.TestScript, _ bool, args []string) {
	ts.Check(ts.Exec(astropython(), args...))
}

func astropython() string {
	const probe = "import importlib.util as u, shutil; assert all(map(u.find_spec, ['astropy', 'scipy', 'tifffile'])) and shutil.which('octave-cli')"
	for _, python := range []string{"/usr/bin/python3", "python3", "python"} {
		if exec.Command(python, "-c", probe).Run() == nil || os.Getenv("CI") != "" {
			return python
		}
	}
	return ""
}
