package main

import (
	"fmt"
	"os"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/slmrun/slmrun/internal/job"
)

// host runs every command's work on the main thread.
var host job.Host

// do runs a command's job, and prints its events.
func do[Result any](cmd *cobra.Command, work job.Work[Result]) (Result, error) {
	var bar progressBar
	defer bar.clear()
	return job.Do(cmd.Context(), &host, work, func(event job.Event) {
		if progress, ok := event.(job.Progress); ok {
			bar.show(progress)
			return
		}
		bar.clear()
		printEvent(event)
	})
}

// printEvent keeps the standard output for findings.
func printEvent(event job.Event) {
	switch event.(type) {
	case job.Warning, job.Note:
		fmt.Fprintln(os.Stderr, event)
	case job.Remark:
		if isWatched() {
			fmt.Fprintln(os.Stderr, event)
		}
	default:
		fmt.Println(event)
	}
}

func warn(warnings ...string) {
	for _, warning := range warnings {
		printEvent(job.Warning(warning))
	}
}

// noteWritten names files that were written beside a report on the standard output.
func noteWritten(paths []string) {
	for _, path := range paths {
		fmt.Fprintln(os.Stderr, "wrote", path)
	}
}

// isWatched reports whether standard error is a terminal, and not a log.
func isWatched() bool { return term.IsTerminal(int(os.Stderr.Fd())) }

// A progressBar is on standard error. In a log it is a line now and then.
type progressBar struct {
	task     string
	bar      *progressbar.ProgressBar
	lastLine time.Time
}

func (p *progressBar) show(progress job.Progress) {
	if progress.Task != p.task {
		p.clear()
		*p = progressBar{task: progress.Task, lastLine: time.Now()}
		if progress.Total > 0 && isWatched() {
			p.bar = progressbar.NewOptions64(progress.Total,
				progressbar.OptionSetDescription(progress.Task),
				progressbar.OptionSetWriter(os.Stderr),
				progressbar.OptionShowCount(),
				progressbar.OptionSetWidth(30),
				progressbar.OptionThrottle(100*time.Millisecond),
				progressbar.OptionClearOnFinish())
		}
	}
	if p.bar != nil {
		_ = p.bar.Set64(progress.Done)
	} else if time.Since(p.lastLine) > 10*time.Second {
		p.lastLine = time.Now()
		fmt.Fprintln(os.Stderr, progress)
	}
}

func (p *progressBar) clear() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}
