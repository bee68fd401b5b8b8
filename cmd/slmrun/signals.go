package main

import (
	"context"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/slmrun/slmrun/internal/file/safefile"
)

// lastChance is how long a command has to end after a second Ctrl-C. It covers a run's
// wait for its exposure, after which the log is saved and the monitor restored.
const lastChance = 2500 * time.Millisecond

// watchSignals returns a context that ends on Ctrl-C, on a request to terminate, which
// is also how Windows tells of a closed console, and when the terminal hangs up.
func watchSignals() context.Context {
	// Otherwise a print to a closed pipe, as after Ctrl-C under "| tee", would end the
	// process before it had cleaned up. Ignoring the signal would be inherited.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)

	signals := make(chan os.Signal, 4)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signal.Notify(signals, syscall.SIGHUP)
	}
	ctx, cancel := context.WithCancel(context.Background())
	go func() {
		<-signals
		cancel()
		for <-signals == syscall.SIGHUP { // which the shell and the terminal may each send
		}
		select {
		case <-signals:
		case <-time.After(lastChance):
		}
		safefile.DiscardAll()
		os.Exit(exitInterrupted)
	}()
	return ctx
}
