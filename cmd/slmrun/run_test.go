//go:build linux

package main

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"hash/crc32"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/creack/pty"

	"github.com/slmrun/slmrun/internal/record"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/profiles"
	"github.com/slmrun/slmrun/trigger/triggertest"
)

// A lab is a folder in which a test runs slmrun as an operator would.
type lab struct {
	*testing.T
	dir string
	env []string
}

func newLab(t *testing.T, env ...string) *lab {
	dir := t.TempDir()
	return &lab{t, dir, slices.Concat(os.Environ(), []string{"DISPLAY=", "SLMRUN_BENCH=", "XDG_CONFIG_HOME=" + dir}, env)}
}

func (l *lab) must(err error) {
	l.Helper()
	if err != nil {
		l.Fatal(err)
	}
}

func (l *lab) write(name, text string) {
	l.must(os.WriteFile(filepath.Join(l.dir, name), []byte(text), 0o666))
}

// plugIn starts a camera, and writes a bench file with its port after the given text.
func (l *lab) plugIn(config triggertest.Config, bench string) *triggertest.Camera {
	camera, err := triggertest.Start(config)
	l.must(err)
	l.Cleanup(func() { l.must(camera.Close()) })
	mode := "handshake"
	if config.External {
		mode = "external"
	}
	l.write("bench.toml", fmt.Sprintf("seed = 5\n%s\n[trigger]\nmode = %q\nport = %q\nsettle = 0\ntimeout = 60\n", bench, mode, camera.Port()))
	return camera
}

const smallBench = "slm = { width = 40, height = 32 }\nrun.display = \"none\""

// A process is one slmrun. Its output may be read while it runs.
type process struct {
	*exec.Cmd
	lab    *lab
	mu     sync.Mutex
	output bytes.Buffer
}

func (p *process) Write(text []byte) (int, error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.output.Write(text)
}

func (p *process) text() string {
	p.mu.Lock()
	defer p.mu.Unlock()
	return p.output.String()
}

// command splits line at its spaces, and adds the further arguments as they are.
func (l *lab) command(line string, further ...string) *process {
	ctx, cancel := context.WithTimeout(l.Context(), 30*time.Minute)
	l.Cleanup(cancel)
	words := append(strings.Fields(line), further...)
	p := &process{Cmd: exec.CommandContext(ctx, words[0], words[1:]...), lab: l}
	p.Dir, p.Env, p.Stdout, p.Stderr = l.dir, l.env, p, p
	return p
}

func (l *lab) start(line string, further ...string) *process {
	p := l.command(line, further...)
	l.must(p.Start())
	return p
}

// ends waits for an exit status, −1 for a kill, and for output that matches each pattern.
func (p *process) ends(status int, patterns ...string) {
	p.lab.Helper()
	if err := p.Wait(); err != nil && !errors.As(err, new(*exec.ExitError)) || p.ProcessState.ExitCode() != status {
		p.lab.Fatalf("%v: %v, want exit status %d\n%s", p.Args, err, status, p.text())
	}
	for _, pattern := range patterns {
		if !regexp.MustCompile(pattern).MatchString(p.text()) {
			p.lab.Fatalf("%v: nothing matches %q in\n%s", p.Args, pattern, p.text())
		}
	}
}

func (p *process) says(pattern string) {
	p.lab.Helper()
	p.lab.eventually(func() bool { return regexp.MustCompile(pattern).MatchString(p.text()) }, func() string { return pattern + " in " + p.text() })
}

func (l *lab) eventually(holds func() bool, what func() string) {
	l.Helper()
	for began := time.Now(); !holds(); time.Sleep(10 * time.Millisecond) {
		if time.Since(began) > time.Minute {
			l.Fatal("still waiting for ", what())
		}
	}
}

// audit checks a finished run of frames from 0: each has one confirmed row, every
// row has the checksum that run.toml gives, and every trigger has a row. It
// returns the frames of the unconfirmed rows.
func (l *lab) audit(folder string, frames int64, camera *triggertest.Camera) (unconfirmed []int64) {
	l.Helper()
	settings, _, err := profiles.Load(profiles.Sources{Profile: filepath.Join(l.dir, folder)})
	l.must(err)
	sc, err := scene.New(settings, scene.Options{})
	l.must(err)
	pictures, rows, next := sc.NewFrames(), map[int64]int{}, int64(0)
	history, err := record.ReadFile(filepath.Join(l.dir, folder, record.LogName), func(row record.Row) {
		l.must(sc.Render(pictures, row.Frame))
		var crc uint32
		for _, picture := range pictures {
			crc = crc32.Update(crc, crc32.IEEETable, picture.Pix)
		}
		rows[row.Frame]++
		if row.Frame != next || row.CRC != crc {
			l.Fatalf("the row %+v should be of frame %d, with the checksum %08x", row, next, crc)
		}
		if row.Status == record.Unconfirmed {
			unconfirmed = append(unconfirmed, row.Frame)
		} else {
			next++
		}
	})
	l.must(err)
	if next != frames || history.Torn {
		l.Fatalf("%d of %d frames are confirmed; %+v", next, frames, history)
	}
	fired := map[int64]int{}
	for _, trigger := range camera.Triggers() {
		fired[trigger.Frame]++
		if fired[trigger.Frame] > rows[trigger.Frame] {
			l.Fatalf("frame %d was triggered more often than its %d rows say", trigger.Frame, rows[trigger.Frame])
		}
	}
	if int64(len(fired)) != frames {
		l.Fatalf("the camera saw %d of %d frames", len(fired), frames)
	}
	return unconfirmed
}

// onceAt acts on the first trigger of a frame, and is done with all others at once.
func onceAt(frame int64, act func() triggertest.Reply) func(int64) triggertest.Reply {
	acted := false
	return func(triggered int64) triggertest.Reply {
		if triggered != frame || acted {
			return triggertest.Done
		}
		acted = true
		return act()
	}
}

const tenFrames = "slmrun --profile kolmogorov_r0_5cm --frames 10 --out night"

func TestCameraFaultStopsTheRunAndResumingTakesTheFrameAgain(t *testing.T) {
	t.Parallel()
	for cause, reply := range map[string]triggertest.Reply{"did not confirm": triggertest.Silent, "camera busy": triggertest.Refuse} {
		t.Run(cause, func(t *testing.T) {
			t.Parallel()
			l := newLab(t)
			camera := l.plugIn(triggertest.Config{OnTrigger: onceAt(4, func() triggertest.Reply { return reply })}, smallBench)
			l.start(tenFrames+" --set trigger.timeout=2s").ends(1, cause, "frame 4 is logged as unconfirmed", "slmrun --resume night")
			l.start("slmrun --resume night").ends(0, "resuming at frame 4", "6 frames in", "round trip: median")
			if unconfirmed := l.audit("night", 10, camera); !slices.Equal(unconfirmed, []int64{4}) {
				t.Errorf("unconfirmed: %v", unconfirmed)
			}
		})
	}
}

func TestUnpluggedPortIsResumedOnAnother(t *testing.T) {
	l := newLab(t)
	first := l.plugIn(triggertest.Config{OnTrigger: onceAt(0, func() triggertest.Reply { return triggertest.Unplug })}, smallBench)
	second, err := triggertest.Start(triggertest.Config{})
	l.must(err)
	defer func() { l.must(second.Close()) }()
	l.start(tenFrames).ends(1, "port "+first.Port(), "unplugged")
	l.start("slmrun --resume night --set trigger.port=" + second.Port()).ends(0)
	l.audit("night", 10, second)
}

// A limit on the size of files fails a write part-way, just as a full disk does.
func TestFullDiskStopsTheRunBeforeAnUnloggedTrigger(t *testing.T) {
	l := newLab(t)
	camera := l.plugIn(triggertest.Config{}, smallBench)
	l.start("sh -c", "ulimit -f 8 && exec slmrun --profile kolmogorov_r0_5cm --frames 200 --out night").ends(1, "cannot write the log .*disk is full")
	l.start("slmrun --resume night").ends(0)
	l.audit("night", 200, camera)

	l.start("sh -c", "ulimit -f 8 && exec slmrun --set trigger.mode=none --out untriggered").ends(1, "cannot write the log")
}

func TestTwoProcessesCannotShareAFolder(t *testing.T) {
	l := newLab(t)
	release := make(chan struct{})
	camera := l.plugIn(triggertest.Config{OnTrigger: onceAt(3, func() triggertest.Reply {
		select {
		case <-release:
		case <-t.Context().Done():
		}
		return triggertest.Done
	})}, smallBench)
	first := l.start(tenFrames)
	l.eventually(func() bool { return len(camera.Triggers()) == 4 }, first.text)
	l.start("slmrun --resume night").ends(2, "in use by another slmrun")
	l.start(tenFrames).ends(2, "never overwritten")
	close(release)
	first.ends(0)
	if unconfirmed := l.audit("night", 10, camera); unconfirmed != nil {
		t.Errorf("unconfirmed: %v", unconfirmed)
	}
}

func TestExternalCameraGetsAFolderUnasked(t *testing.T) {
	l := newLab(t)
	camera := l.plugIn(triggertest.Config{External: true, Noise: true, MaxDelay: time.Millisecond}, smallBench)
	l.start("slmrun --profile kolmogorov_r0_5cm --frames 20").ends(0, "run folder runs/")
	folders, err := filepath.Glob(filepath.Join(l.dir, "runs", "*"))
	l.must(err)
	l.audit(filepath.Join("runs", filepath.Base(folders[0])), 20, camera)
}

func TestTerminalHasAStatusLineAndTakesEscAndCtrlC(t *testing.T) {
	for key, status := range map[string]int{"\x1b": 0, "\x03": 130} {
		l := newLab(t)
		p := l.command("slmrun --display virtual --set slm.width=40 --set slm.height=32 --frames 100000 --out night")
		p.Stdout, p.Stderr = nil, nil
		terminal, err := pty.Start(p.Cmd)
		l.must(err)
		go func() { _, _ = terminal.WriteTo(p) }()
		p.says(`\rframe \d+ \(last 99999\), [\d.]+ frames/s, \d+ late, \w+ left`)
		_, err = terminal.WriteString(key)
		l.must(err)
		p.ends(status)
		p.says(`jitter (?s:.*)slmrun --resume night(?s:.*)picture night/virtual-bench.png`)
		l.must(terminal.Close())
	}
}
