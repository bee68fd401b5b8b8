//go:build linux

package main

import (
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/slmrun/slmrun/internal/record"
	"github.com/slmrun/slmrun/trigger/triggertest"
)

// TestSoak kills and resumes a run again and again in its first half, and
// watches its memory through the second. SLMRUN_SOAK=1 gives the full length.
func TestSoak(t *testing.T) {
	t.Parallel()
	frames, kills := int64(3000), int64(9)
	if os.Getenv("SLMRUN_SOAK") != "" {
		frames, kills = 100_000, 60
	}
	l, random := newLab(t), rand.New(rand.NewPCG(4, 0))
	var stopAt atomic.Int64
	reached, proceed := make(chan struct{}), make(chan struct{})
	camera := l.plugIn(triggertest.Config{Seed: 4, Noise: true, MaxDelay: 300 * time.Microsecond, OnTrigger: func(frame int64) triggertest.Reply {
		if target := stopAt.Load(); frame >= target && stopAt.CompareAndSwap(target, frames) {
			reached <- struct{}{}
			<-proceed
		}
		return triggertest.Done
	}}, smallBench)

	line := fmt.Sprintf("slmrun --profile kolmogorov_r0_5cm --frames %d --out night", frames)
	for kill := range kills {
		stopAt.Store((kill + 1) * frames / 2 / kills)
		p := l.start(line)
		l.awaitSignal(reached, p)
		if kill%3 == 0 { // in an exposure
			l.must(p.Process.Kill())
			p.ends(-1)
			proceed <- struct{}{}
		} else { // at any point of the cycle
			proceed <- struct{}{}
			time.Sleep(time.Duration(random.Int64N(int64(2 * time.Millisecond))))
			l.must(p.Process.Kill())
			p.ends(-1)
		}
		if kill%4 == 1 { // and the power fails in the middle of the last row
			path := filepath.Join(l.dir, "night", record.LogName)
			info, err := os.Stat(path)
			l.must(err)
			l.must(os.Truncate(path, info.Size()-1-random.Int64N(40)))
		}
		line = "slmrun --resume night"
	}

	stopAt.Store(frames * 3 / 4)
	p := l.start(line)
	l.awaitSignal(reached, p)
	early := l.peakMiB(p.Process)
	stopAt.Store(frames - 1)
	proceed <- struct{}{}
	l.awaitSignal(reached, p)
	late := l.peakMiB(p.Process)
	proceed <- struct{}{}
	p.ends(0)

	unconfirmed := l.audit("night", frames, camera)
	t.Logf("%d frames, %d kills, %d triggers, %d rows (%d unconfirmed); peak memory %.1f MiB at three quarters and %.1f MiB at the end\n%s",
		frames, kills, len(camera.Triggers()), frames+int64(len(unconfirmed)), len(unconfirmed), early, late, p.text())
	if int64(len(unconfirmed)) < kills/3 || int64(len(unconfirmed)) > kills {
		t.Errorf("%d kills left %d unconfirmed rows", kills, len(unconfirmed))
	}
	// The short form ends before the collector's first cycles, so it shows nothing of memory.
	if kills > 50 && late > early+2 {
		t.Errorf("memory grew from %.1f to %.1f MiB", early, late)
	}
}

func (l *lab) awaitSignal(signal <-chan struct{}, p *process) {
	l.Helper()
	select {
	case <-signal:
	case <-time.After(10 * time.Minute):
		l.Fatalf("the run stalled:\n%s", p.text())
	}
}

func (l *lab) peakMiB(p *os.Process) (size float64) {
	status, err := os.ReadFile(fmt.Sprintf("/proc/%d/status", p.Pid))
	l.must(err)
	_, rest, _ := strings.Cut(string(status), "VmHWM:")
	_, err = fmt.Sscan(rest, &size)
	l.must(err)
	return size / 1024
}
