package job

import (
	"fmt"
	"slices"

	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/device/kinds"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/profiles"
)

// Scene makes the scene that a run would show here: where the
// settings leave a panel's size or rate to its monitor, it asks that monitor.
// Every error is bad input.
func (j *Job) Scene(settings *profiles.Settings, options scene.Options) (*scene.Scene, error) {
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
		if set, err := kinds.Find(settings, kinds.Choice{FallBack: true}, func(...string) {}); err == nil {
			options.Monitors = set.Panel.Info().Modes
			_ = set.Panel.Close() // nothing was shown
		} else {
			j.Warn("the panel's monitor cannot be told from here, so 1920×1080 at 60 Hz stands for what is left out; give slm.model, or slm.width and slm.height")
		}
	}
	sc, err := scene.New(settings, options)
	return sc, badinput.Mark(err)
}

// A Span is the frames that the user asked for. Start is nil, and Frames 0, unless given.
type Span struct {
	Start  *int64
	Frames int64
}

// Frames completes a span. One that says nothing is that of the run that the settings record.
func (j *Job) Frames(asked Span, recorded profiles.Run) (start, frames int64) {
	switch {
	case asked.Start != nil:
		return *asked.Start, asked.Frames
	case asked.Frames == 0:
		return recorded.Start, recorded.Frames
	case recorded.Start > 0:
		j.Warn(fmt.Sprintf("this begins at frame 0, but a run of these settings at frame %d; --start chooses", recorded.Start))
	}
	return 0, asked.Frames
}

// NoteSeed tells the user a seed that was drawn rather than given.
func (j *Job) NoteSeed(settings *profiles.Settings) {
	if !settings.IsSet("seed") {
		j.Notef("seed %d (drawn; repeat with --set seed=%[1]d)", settings.Seed)
	}
}
