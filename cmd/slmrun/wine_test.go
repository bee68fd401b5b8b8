//go:build linux

package main

import (
	"fmt"
	"hash/crc32"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/slmrun/slmrun/internal/dev/rig"
	"github.com/slmrun/slmrun/trigger/triggertest"
)

// Go's runtime needs this function of Windows 10, which Wine 8 lacks.
const processPrng = `#include <windows.h>
#include <ntsecapi.h>
__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE data, SIZE_T size) { return RtlGenRandom(data, size); }`

// TestWine holds the Windows program to the frames that this one exports, across a kill and a resume.
func TestWine(t *testing.T) {
	exe := os.Getenv("SLMRUN_EXE")
	if exe == "" {
		t.Skip(`"make wine" runs this`)
	}
	const frames, killAt, pixels = 6, 3, 1920 * 1080
	desktop, folder := rig.Start(t), t.TempDir()
	command := func(program string, args ...string) *exec.Cmd {
		cmd := exec.Command(program, args...)
		cmd.Dir = folder
		cmd.Env = append(os.Environ(), desktop.Env(), "WINEPREFIX="+filepath.Join(folder, "prefix"), "WINEDEBUG=-all", "WINEDLLOVERRIDES=mscoree,mshtml=")
		return cmd
	}
	// Wine's services would hold a pipe open.
	output, err := os.Create(filepath.Join(folder, "output"))
	if err != nil {
		t.Fatal(err)
	}
	defer output.Close()
	execute := func(cmd *exec.Cmd) error {
		cmd.Stdout, cmd.Stderr = output, output
		return cmd.Run()
	}
	must := func(cmd *exec.Cmd) {
		t.Helper()
		if err := execute(cmd); err != nil {
			t.Fatalf("%v: %v", cmd, err)
		}
	}
	defer func() {
		text, _ := os.ReadFile(output.Name())
		t.Logf("%s", regexp.MustCompile(`(?m)^\s*(\w{4}: )?0x.*\n`).ReplaceAll(text, nil)) // less the server's list of its objects
		_ = command("wineserver", "-k").Run()                                              // that of this prefix alone
		_ = command("wineserver", "-w").Run()
	}()

	settings := []string{"--profile", "kolmogorov_r0_5cm", "--set", "seed=7", "--frames", fmt.Sprint(frames)}
	must(command("slmrun", slices.Concat([]string{"export", "--data", "gray", "--out", "gray.npy"}, settings)...))
	exported, err := os.ReadFile(filepath.Join(folder, "gray.npy"))
	if err != nil {
		t.Fatal(err)
	}
	gray := slices.Collect(slices.Chunk(exported[len(exported)-frames*pixels:], pixels))

	var killed atomic.Bool
	camera, err := triggertest.Start(triggertest.Config{OnTrigger: func(frame int64) triggertest.Reply {
		shot, err := desktop.Screenshot(1)
		if err != nil {
			t.Error(err)
			return triggertest.Refuse
		}
		wrong := 0
		for i, level := range gray[frame] {
			if [3]byte(shot.Pix[4*i:]) != [3]byte{level, level, level} {
				wrong++
			}
		}
		t.Logf("frame %d: %d wrong pixels", frame, wrong)
		if wrong > 0 {
			t.Fail()
		}
		if frame == killAt && !killed.Swap(true) {
			_ = command("wine", "taskkill", "/f", "/im", "slmrun.exe").Run() // within this prefix
			return triggertest.Silent
		}
		return triggertest.Done
	}})
	if err != nil {
		t.Fatal(err)
	}
	defer camera.Close()

	must(command("wine", "reg", "add", `HKLM\Software\Wine\Ports`, "/v", "COM12", "/d", camera.Port(), "/f"))
	must(command("wineserver", "-w")) // ports are mapped at the next start
	shim := command("x86_64-w64-mingw32-gcc-win32", "-shared", "-o", "prefix/drive_c/windows/system32/bcryptprimitives.dll", "-x", "c", "-", "-ladvapi32")
	shim.Stdin = strings.NewReader(processPrng)
	must(shim)

	must(command("wine", exe, "--version"))
	must(command("wine", exe, "devices"))
	must(command("wine", exe, "setup", "--port", "COM12", "--carrier", "none", "--set", "trigger.timeout=120"))
	if err := execute(command("wine", slices.Concat([]string{exe, "--out", "night"}, settings)...)); err == nil || !killed.Load() {
		t.Fatalf("the run was to be killed at frame %d: %v", killAt, err)
	}
	must(command("wine", exe, "--resume", "night"))

	log, err := os.ReadFile(filepath.Join(folder, "night", "frames.csv"))
	if err != nil {
		t.Fatal(err)
	}
	var got, want []string
	for line := range strings.Lines(strings.ReplaceAll(string(log), ",late,", ",ok,")) {
		cells := strings.Split(strings.TrimSpace(line), ",")
		got = append(got, strings.Join([]string{cells[0], cells[5], cells[6]}, " "))
	}
	for frame, pix := range gray {
		if frame == killAt {
			want = append(want, fmt.Sprintf("%d unconfirmed %08x", frame, crc32.ChecksumIEEE(pix)))
		}
		want = append(want, fmt.Sprintf("%d ok %08x", frame, crc32.ChecksumIEEE(pix)))
	}
	if !slices.Equal(got[1:], want) || len(camera.Triggers()) != len(want) {
		t.Errorf("after %d triggers the log has\n%q, want\n%q", len(camera.Triggers()), got[1:], want)
	}
}
