package rig

import (
	"path/filepath"
	"runtime"
	"testing"
)

// Python is the interpreter for which "make test" installs NumPy.
const Python = "/usr/bin/python3"

// NeedPython is Need for Python with NumPy. It returns the entry of the
// environment with which Python finds the checkout's package slmrun.
func NeedPython(t testing.TB) string {
	t.Helper()
	Need(t, Python, "/usr/lib/python3/dist-packages/numpy")
	_, here, _, _ := runtime.Caller(0)
	return "PYTHONPATH=" + filepath.Join(here, "../../../../python/src")
}
