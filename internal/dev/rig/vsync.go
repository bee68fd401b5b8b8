package rig

import (
	_ "embed"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

//go:embed testdata/vsync.c
var vsyncSource string

// A Vsync stands in for a graphics driver whose swaps wait for the refresh, which
// those of software OpenGL do not. It keeps the time, and shows nothing.
type Vsync struct {
	t             testing.TB
	library, rate string
}

// NewVsync builds the stand-in, and sets its rate.
func NewVsync(t testing.TB, hertz float64) *Vsync {
	t.Helper()
	Need(t, "gcc")
	dir := t.TempDir()
	v := &Vsync{t, filepath.Join(dir, "vsync.so"), filepath.Join(dir, "rate")}
	compile := exec.Command("gcc", "-shared", "-fPIC", "-o", v.library, "-x", "c", "-")
	compile.Stdin = strings.NewReader(vsyncSource)
	if output, err := compile.CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, output)
	}
	v.SetRate(hertz)
	return v
}

// Env gives a program the stand-in. Software OpenGL then draws on the thread that
// swaps, which runs in real time, and not on threads of its own that may be kept waiting.
func (v *Vsync) Env() []string {
	return []string{"LD_PRELOAD=" + v.library, "RIG_VSYNC=" + v.rate, "LP_NUM_THREADS=0"}
}

// SetRate changes the rate of the swaps, of programs that are running too.
func (v *Vsync) SetRate(hertz float64) {
	v.t.Helper()
	if err := os.WriteFile(v.rate, fmt.Append(nil, hertz), 0o666); err != nil {
		v.t.Fatal(err)
	}
}
