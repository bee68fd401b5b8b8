//go:build linux

package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"golang.org/x/sys/unix"

	"github.com/slmrun/slmrun/internal/record"
	"github.com/slmrun/slmrun/internal/sys/priority"
)

const (
	framePeriod = time.Second / 60
	// A frame is late from a fifth of a period on, so a shorter stall cannot cause one.
	leastStall = 3 * time.Millisecond
)

// A stall is a time in which a thread that only sleeps could not wake, in ns since 1970.
type stall struct{ from, to int64 }

// watchStalls wakes every millisecond on one core, until ctx ends.
func watchStalls(ctx context.Context, core int) (stalls []stall) {
	// The thread is never handed back, so it ends with the goroutine, affinity and all.
	priority.Raise()
	var cores unix.CPUSet
	cores.Set(core)
	_ = unix.SchedSetaffinity(0, &cores) // on fewer cores, any one will do
	for due := time.Now(); ctx.Err() == nil; {
		due = due.Add(time.Millisecond)
		for left := time.Until(due); left > 0; left = time.Until(due) {
			nap := unix.NsecToTimespec(int64(left))
			_ = unix.Nanosleep(&nap, nil) // a signal only shortens it
		}
		if now := time.Now(); now.Sub(due) > leastStall-time.Millisecond {
			stalls, due = append(stalls, stall{due.UnixNano(), now.UnixNano()}), now
		}
	}
	return stalls
}

// countLateFrames tells the frames that slmrun made late from those that the machine did.
func countLateFrames(contenders []contender, length time.Duration) error {
	m := measure{cores: 2, frames: int(length / framePeriod), settings: lab + layers(3, 5)}
	for _, c := range contenders {
		out := filepath.Join(c.dir, "run")
		// The host of a virtual machine stalls each core apart, so each has its timer.
		ctx, stop := context.WithCancel(context.Background())
		found := make(chan []stall)
		for core := range m.cores {
			go func() { found <- watchStalls(ctx, core) }()
		}
		output, err := m.command(c, m.arguments(c, "virtual", out)).CombinedOutput()
		stop()
		var stalls []stall
		for range m.cores {
			stalls = append(stalls, <-found...)
		}
		if err != nil {
			return fmt.Errorf("%s: %w\n%s", c.name, err, output)
		}
		late, stalled := 0, 0
		if _, err := record.ReadFile(filepath.Join(out, record.LogName), func(row record.Row) {
			if row.Status != record.Late {
				return
			}
			late++
			if slices.ContainsFunc(stalls, func(s stall) bool { return s.from <= row.Shown && s.to >= row.Shown-int64(framePeriod) }) {
				stalled++
			}
		}); err != nil {
			return err
		}
		fmt.Printf("%s: %d of %d frames late, %d of them within a period after one of the bare timers' %d stalls\n", c.name, late, m.frames, stalled, len(stalls))
		if err := os.RemoveAll(out); err != nil {
			return err
		}
	}
	return nil
}
