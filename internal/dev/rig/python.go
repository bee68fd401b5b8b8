package rig

import (
	"bufio"
	"fmt"
	"os"
	"os/exec"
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

// StartBridge runs "python -m slmrun.bridge" on the source of a devices file
// until the test ends. Further arguments follow "--port 0".
func StartBridge(t testing.TB, source string, arguments ...string) (address string, process *os.Process) {
	t.Helper()
	environment := append(os.Environ(), NeedPython(t))
	path := filepath.Join(t.TempDir(), "devices.py")
	if err := os.WriteFile(path, []byte(source), 0o666); err != nil {
		t.Fatal(err)
	}
	cmd := exec.CommandContext(t.Context(), Python, append([]string{"-B", "-m", "slmrun.bridge", path, "--port", "0"}, arguments...)...)
	cmd.Env, cmd.Stderr = environment, t.Output()
	output, err := cmd.StdoutPipe()
	if err == nil {
		err = cmd.Start()
	}
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = cmd.Wait() })
	line, _ := bufio.NewReader(output).ReadString('\n')
	if _, err := fmt.Sscanf(line, "listening on %s", &address); err != nil {
		t.Fatalf("the bridge says %q", line)
	}
	return address, cmd.Process
}
