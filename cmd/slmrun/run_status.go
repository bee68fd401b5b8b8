package main

import (
	"fmt"
	"os"
	"strings"
	"time"

	"golang.org/x/term"

	"github.com/slmrun/slmrun/experiment"
	"github.com/slmrun/slmrun/internal/sys/keys"
)

// watchRun keeps the status line and stops the run on Esc in the terminal. It
// has its own goroutine, so a terminal that blocks cannot hold up a frame.
func watchRun(running *experiment.Running) (stop func()) {
	presses, restore := keys.Watch()
	finished := make(chan struct{})
	go func() {
		defer close(finished)
		line := newStatusLine()
		defer line.close()
		for {
			select {
			case <-running.Done():
				return
			case <-line.ticker.C:
				line.show(running.Progress())
			case press := <-presses:
				if press == keys.Escape {
					running.Stop()
				}
			}
		}
	}()
	return func() {
		restore()
		<-finished
	}
}

// statusLine rewrites one line of a terminal. To a log it adds one now and then.
type statusLine struct {
	ticker   *time.Ticker
	terminal bool
	length   int // of the line on the terminal
}

func newStatusLine() *statusLine {
	if isWatched() {
		return &statusLine{ticker: time.NewTicker(200 * time.Millisecond), terminal: true}
	}
	return &statusLine{ticker: time.NewTicker(10 * time.Second)}
}

func (l *statusLine) show(status experiment.Progress) {
	text := describeStatus(status)
	if !l.terminal {
		fmt.Fprintln(os.Stderr, text)
		return
	}
	// A line that wrapped could not be rewritten.
	if columns, _, err := term.GetSize(int(os.Stderr.Fd())); err == nil && columns > 0 {
		text = text[:min(len(text), columns-1)]
	}
	fmt.Fprintf(os.Stderr, "\r%-*s", l.length, text)
	l.length = len(text)
}

func (l *statusLine) close() {
	l.ticker.Stop()
	if l.length > 0 {
		fmt.Fprintf(os.Stderr, "\r%*s\r", l.length, "")
	}
}

func describeStatus(s experiment.Progress) string {
	parts := []string{fmt.Sprintf("frame %d", s.Frame)}
	if s.Frame < 0 {
		parts[0] = "no frame yet"
	} else if s.End > 0 {
		parts[0] += fmt.Sprintf(" (last %d)", s.End-1)
	}
	if s.Paused {
		parts = append(parts, "paused")
	} else if s.Rate > 0 {
		parts = append(parts, formatRate(s.Rate))
	}
	parts = append(parts, fmt.Sprintf("%d late", s.Late))
	if s.Left > 0 {
		parts = append(parts, s.Left.Round(time.Second).String()+" left")
	}
	if s.Waiting {
		parts = append(parts, "waiting for the camera")
	}
	return strings.Join(parts, ", ")
}

func printSummary(s *experiment.Summary) {
	noun := "frames"
	if s.Frames == 1 {
		noun = "frame"
	}
	fmt.Printf("%d %s in %s, %d late", s.Frames, noun, roundDuration(s.Elapsed), s.Late)
	if s.Starved > 0 {
		fmt.Printf(" (%d of them not made in time)", s.Starved)
	}
	if s.Repeats > 0 {
		fmt.Printf("\nimages taken again because their tag did not prove them: %d", s.Repeats)
	}
	if s.Rate > 0 {
		fmt.Printf("\nrate %s, jitter %s", formatRate(s.Rate), roundDuration(s.Jitter))
	}
	if s.LongestRoundTrip > 0 {
		fmt.Printf("\ntrigger round trip: median %s, longest %s", roundDuration(s.MedianRoundTrip), roundDuration(s.LongestRoundTrip))
	}
	fmt.Println()
	if s.Folder != "" && !s.Complete {
		fmt.Fprintf(os.Stderr, "to go on from frame %d: slmrun --resume %s\n", s.Next, s.Folder)
	}
	for _, path := range s.Pictures {
		fmt.Println("picture", path)
	}
}

func formatRate(rate float64) string {
	if rate >= 1000 {
		return fmt.Sprintf("%.0f frames/s", rate)
	}
	return fmt.Sprintf("%.4g frames/s", rate)
}

// roundDuration keeps three digits, or whole seconds.
func roundDuration(d time.Duration) time.Duration {
	unit := time.Nanosecond
	for unit < time.Second && d >= 1000*unit {
		unit *= 10
	}
	return d.Round(unit)
}
