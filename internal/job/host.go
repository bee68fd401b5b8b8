// Package job runs the work of every command in one way. A job sends events as it goes and
// returns a typed result, so that a terminal and a page can show the same work. A [Host] owns
// the main thread, which GLFW demands, and the bench, and so runs one job at a time.
package job

import (
	"context"
	"errors"
	"sync"

	"github.com/slmrun/slmrun/internal/bench"
	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/internal/device/kinds"
	"github.com/slmrun/slmrun/profiles"
)

// Work is what a job does. It returns what it has even with an error.
type Work[Result any] func(context.Context, *Job) (Result, error)

// ErrBusy refuses a job while another is under way.
var ErrBusy = errors.New("another job holds the bench")

// A Host runs jobs. Unless it is serving, it does so on the goroutine that asks.
type Host struct {
	// Version is that of slmrun, for the files that jobs write.
	Version string
	// FindBench, unless nil, takes the place of [bench.Find].
	FindBench func(*profiles.Settings, kinds.Choice, device.Warn) (*bench.Bench, error)

	busy     sync.Mutex
	requests chan func()
}

// Serve calls program on another goroutine, and runs jobs on this one until that returns.
func (h *Host) Serve(program func()) {
	h.requests = make(chan func())
	go func() {
		defer close(h.requests)
		program()
	}()
	for request := range h.requests {
		request()
	}
}

// Do runs a job, and returns once its bench is closed. Esc ends it as an interrupt does.
// Its events go to listen, one at a time.
func Do[Result any](ctx context.Context, h *Host, work Work[Result], listen func(Event)) (result Result, err error) {
	if !h.busy.TryLock() {
		return result, ErrBusy
	}
	defer h.busy.Unlock()
	done := make(chan struct{})
	run := func() {
		j := &Job{Version: h.Version, host: h, listen: listen}
		if result, err = work(ctx, j); errors.Is(err, bench.ErrEscape) {
			err = context.Canceled
		}
		if j.bench != nil {
			err = errors.Join(err, j.bench.Close())
		}
		close(done)
	}
	if h.requests == nil {
		run()
	} else {
		h.requests <- run
	}
	<-done
	return result, err
}

// A Job is the way from the work under way to its host. Any goroutine may send events.
type Job struct {
	// Version is that of slmrun.
	Version string

	host    *Host
	sending sync.Mutex
	listen  func(Event)
	bench   *bench.Bench
}

// FindBench returns the job's one bench, with nothing open. The host closes it. Every
// error is bad input.
func (j *Job) FindBench(s *profiles.Settings, choice kinds.Choice) (_ *bench.Bench, err error) {
	find := j.host.FindBench
	if find == nil {
		find = bench.Find
	}
	j.bench, err = find(s, choice, j.Warn)
	return j.bench, err
}
