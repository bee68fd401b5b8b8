//go:build linux

package main

import (
	"bufio"
	"encoding/json"
	"net/http"
	"os"
	"os/signal"
	"path/filepath"
	"regexp"
	"strings"
	"syscall"
	"testing"

	"github.com/slmrun/slmrun/internal/record"
	"github.com/slmrun/slmrun/trigger/triggertest"
)

// letChildrenHangUp undoes nohup for the programs that the tests start. A signal that is
// ignored stays so in a child, and one that is caught does not.
func letChildrenHangUp() {
	if signal.Ignored(syscall.SIGHUP) {
		signal.Notify(make(chan os.Signal, 1), syscall.SIGHUP)
	}
}

// The pipe is closed first, as when Ctrl-C has ended the tee that it leads to.
func TestEveryFrameShownIsLoggedOnEveryWayOut(t *testing.T) {
	letChildrenHangUp()
	for _, signal := range []syscall.Signal{syscall.SIGINT, syscall.SIGHUP, syscall.SIGTERM} {
		t.Run(signal.String(), func(t *testing.T) {
			t.Parallel()
			l := newLab(t)
			p := l.command("slmrun --display virtual --set slm.width=40 --set slm.height=32 --listen 0 --out night")
			reader, writer, err := os.Pipe()
			l.must(err)
			p.Stdout, p.Stderr = writer, writer
			l.must(p.Start())
			l.must(writer.Close())
			url := ""
			for lines := bufio.NewScanner(reader); url == "" && lines.Scan(); {
				_, url, _ = strings.Cut(lines.Text(), "listening on ")
			}
			l.must(reader.Close())
			var status struct{ Shown int64 }
			l.eventually(func() bool { l.ask(http.MethodGet, url+"api/status", &status); return status.Shown >= 10 }, p.text)
			l.ask(http.MethodPost, url+"api/pause", &status)
			l.must(p.Process.Signal(signal))
			p.ends(exitInterrupted)
			history, err := record.ReadFile(filepath.Join(l.dir, "night", record.LogName), nil)
			l.must(err)
			if left, _ := filepath.Glob(filepath.Join(l.dir, "night", "*.partial")); history.Rows != status.Shown || left != nil {
				t.Errorf("%d of %d frames are logged, and %v is left", history.Rows, status.Shown, left)
			}
		})
	}
}

// ask decodes a route's JSON answer into the value that into points to.
func (l *lab) ask(method, url string, into any) {
	l.Helper()
	request, err := http.NewRequest(method, url, nil)
	l.must(err)
	response, err := http.DefaultClient.Do(request)
	l.must(err)
	defer response.Body.Close()
	l.must(json.NewDecoder(response.Body).Decode(into))
}

func TestAHangUpLeavesNoPartOfAnExport(t *testing.T) {
	letChildrenHangUp()
	l := newLab(t)
	p := l.start("slmrun export --set aperture.diameter_px=16 --frames 1000000 --out phase.npy")
	files := func() []string { names, _ := filepath.Glob(filepath.Join(l.dir, "*")); return names }
	l.eventually(func() bool { return files() != nil }, p.text)
	l.must(p.Process.Signal(syscall.SIGHUP))
	p.ends(exitInterrupted)
	if files() != nil {
		t.Errorf("%v is left", files())
	}
}

func TestACameraFaultReachesTheScript(t *testing.T) {
	t.Parallel()
	l := newLab(t)
	l.plugIn(triggertest.Config{OnTrigger: func(int64) triggertest.Reply { return triggertest.Refuse }}, smallBench)
	p := l.start(tenFrames + " --listen 0 --paused")
	p.says(`listening on \S+\n`)
	url := regexp.MustCompile(`http://\S+`).FindString(p.text())
	var step, status struct{ Error string }
	l.ask(http.MethodPost, url+"api/step", &step)
	l.ask(http.MethodGet, url+"api/status", &status)
	if !strings.Contains(step.Error, "camera busy") || !strings.Contains(status.Error, "camera busy") {
		t.Errorf("the step says %q, and the status %q", step.Error, status.Error)
	}
	p.ends(1, "camera busy")
}

func TestARealTriggerBesideTheVirtualBenchDrawsAWarning(t *testing.T) {
	l := newLab(t)
	camera := l.plugIn(triggertest.Config{}, "slm = { width = 40, height = 32 }")
	l.start("slmrun --display virtual --frames 1 --out mixed").ends(0, "warning: the panel is virtual.*trigger.port=virtual")
	l.start("slmrun --set trigger.port=virtual --frames 1 --out rehearsal").ends(0, "on the virtual bench")
	if fired := len(camera.Triggers()); fired != 1 {
		t.Errorf("%d triggers reached the real camera", fired)
	}
}
