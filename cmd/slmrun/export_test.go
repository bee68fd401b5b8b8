package main

import (
	"os/exec"

	"github.com/rogpeppe/go-internal/testscript"
)

func init() { scriptCommands["astropython"] = runAstropython }

// runAstropython runs a script with NumPy and astropy, as outside readers of our
// files. The condition of the same name tells whether some Python has them.
func runAstropython(ts *testscript.TestScript, _ bool, args []string) {
	ts.Check(ts.Exec(astropython(), args...))
}

func astropython() string {
	for _, python := range []string{"/usr/bin/python3", "python3", "python"} {
		if exec.Command(python, "-c", "import importlib.util as u; assert u.find_spec('astropy')").Run() == nil {
			return python
		}
	}
	return ""
}
