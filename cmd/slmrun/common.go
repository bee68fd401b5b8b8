package main

import (
	"fmt"
	"os"
	"slices"
	"time"

	"github.com/schollz/progressbar/v3"
	"github.com/spf13/cobra"
	"golang.org/x/term"

	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/device/kinds"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/profiles"
)

// sceneWithoutDisplay makes the scene that a run would show here: where the
// settings leave a panel's size or rate to its monitor, it asks that monitor.
func sceneWithoutDisplay(settings *profiles.Settings, options scene.Options) (*scene.Scene, error) {
	panels, err := scene.Panels(settings)
	if err != nil {
		return nil, badinput.Mark(err)
	}
	undecided := slices.ContainsFunc(panels, func(p scene.Panel) bool {
		a := p.Settings.Aperture
		sized := p.Width > 0 && p.Height > 0 || options.NoHolograms && (a.DiameterPx > 0 || a.Diameter > 0) && a.Coverage != "panel"
		return !sized || p.RefreshRate == 0 && settings.Flow.TimeStep.Realtime
	})
	if undecided {
		if bench, err := kinds.Find(settings, func(...string) {}); err == nil {
			options.Monitors = bench.Panel.Info().Modes
			_ = bench.Close() // nothing was shown
		} else {
			warn("the panel's monitor cannot be told from here, so 1920×1080 at 60 Hz stands for what is left out; give slm.model, or slm.width and slm.height")
		}
	}
	sc, err := scene.New(settings, options)
	return sc, badinput.Mark(err)
}

// takeRecordedSpan gives a command that was told no frames those of the run that
// the settings record.
func takeRecordedSpan(cmd *cobra.Command, recorded profiles.Run, start, frames *int64) {
	switch given := cmd.Flags().Changed; {
	case given("start"):
	case !given("frames"):
		*start, *frames = recorded.Start, recorded.Frames
	case recorded.Start > 0:
		warn(fmt.Sprintf("this begins at frame 0, but a run of these settings at frame %d; --start chooses", recorded.Start))
	}
}

// noteSeed tells the user a seed that was drawn rather than given.
func noteSeed(settings *profiles.Settings) {
	if !settings.IsSet("seed") {
		fmt.Fprintf(os.Stderr, "seed %d (drawn; repeat with --set seed=%[1]d)\n", settings.Seed)
	}
}

func warn(warnings ...string) {
	for _, warning := range warnings {
		fmt.Fprintln(os.Stderr, "warning:", warning)
	}
}

// progress is a bar on standard error. Where that is a log rather than a
// terminal, it is a line now and then. It is not for concurrent use.
type progress struct {
	label    string
	total    int64
	bar      *progressbar.ProgressBar
	lastLine time.Time
}

func newProgress(label string, total int64) *progress {
	p := &progress{label: label, total: total, lastLine: time.Now()}
	if total > 0 && term.IsTerminal(int(os.Stderr.Fd())) {
		p.bar = progressbar.NewOptions64(total,
			progressbar.OptionSetDescription(label),
			progressbar.OptionSetWriter(os.Stderr),
			progressbar.OptionShowCount(),
			progressbar.OptionSetWidth(30),
			progressbar.OptionThrottle(100*time.Millisecond),
			progressbar.OptionClearOnFinish())
	}
	return p
}

// set reports how many of the total are done.
func (p *progress) set(done int64) {
	if p.bar != nil {
		_ = p.bar.Set64(done)
	} else if time.Since(p.lastLine) > 10*time.Second {
		p.lastLine = time.Now()
		fmt.Fprintf(os.Stderr, "%s: %d of %d\n", p.label, done, p.total)
	}
}

// close takes the bar off the terminal.
func (p *progress) close() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}
