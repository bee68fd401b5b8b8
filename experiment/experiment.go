// Package experiment is slmrun for Go programs: it opens a profile, gives any of
// its frames, and runs it as the command does.
//
// [Open] takes a built-in profile, a file or a run folder, with overrides as --set
// takes them. A frame depends on the settings, the seed and its number alone, so
// [Experiment.Phase] and [Experiment.Gray] give frames in any order, and they are
// the very ones that a run shows.
//
// [Experiment.Run] shows the frames in turn, and keeps a run folder with the log and
// the camera's images. It uses the devices of the settings, unless [Options] has a
// [Panel] or a [Camera] of the program's own. To show frames on a monitor, call
// [runtime.LockOSThread] in an init function, and Run on the main goroutine.
//
// An error that is a [*profiles.Error] is bad input; any other is a fault of the run.
package experiment

import (
	"slices"

	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/record"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/profiles"
	"github.com/slmrun/slmrun/wrap"
)

// An Experiment is one set of settings. It is for one goroutine at a time.
type Experiment struct {
	settings *profiles.Settings
	warnings []string
	// Phase needs no panel, and so works where the holograms would be refused.
	phases, holograms *scene.Scene
}

// Open layers a profile, the bench file that the command would find, and overrides
// such as "turbulence.r0=2cm". It draws a seed if none of them has one.
func Open(profile string, overrides ...string) (*Experiment, error) {
	settings, warnings, err := profiles.Load(profiles.Sources{Profile: profile, Sets: overrides})
	if err != nil {
		return nil, err
	}
	return &Experiment{settings: settings, warnings: warnings}, nil
}

// New is Open for settings from [profiles.Load]. It keeps a copy of them.
func New(settings *profiles.Settings) *Experiment { return &Experiment{settings: settings.Clone()} }

// Settings returns a copy of the settings.
func (e *Experiment) Settings() *profiles.Settings { return e.settings.Clone() }

// Warnings returns those that have arisen since the last call, and that no
// Options.Warn was given.
func (e *Experiment) Warnings() []string {
	warnings := e.warnings
	e.warnings = nil
	return warnings
}

func (e *Experiment) note(warnings ...string) {
	for _, warning := range warnings {
		if !slices.Contains(e.warnings, warning) {
			e.warnings = append(e.warnings, warning)
		}
	}
}

// Phase returns the turbulence of a frame in radians, unwrapped, as rows of a square
// that is diameter pixels wide. It is 0 outside the aperture's circle. Planes count
// from 1, and a thin screen is plane 1.
func (e *Experiment) Phase(frame int64, plane int) (phase []float32, diameter int, err error) {
	sc, err := e.sceneFor(frame, &e.phases, scene.Options{NoHolograms: true})
	if err != nil {
		return nil, 0, err
	}
	if err := sc.CheckPlane(plane); err != nil {
		return nil, 0, err
	}
	diameter = sc.Planes[plane-1].Pixels
	phase = make([]float32, diameter*diameter)
	if err := sc.Phase(phase, plane-1, frame); err != nil {
		return nil, 0, err
	}
	return phase, diameter, nil
}

// Gray returns the gray levels of a frame, for each panel; most settings have one.
// No monitor is asked, so a size that the settings leave out is 1920×1080. Of a run
// folder, the first frame asked for is held against the log, with a warning if it differs.
func (e *Experiment) Gray(frame int64) ([]*wrap.Frame, error) {
	isFirst := e.holograms == nil
	sc, err := e.sceneFor(frame, &e.holograms, scene.Options{})
	if err != nil {
		return nil, err
	}
	gray := sc.NewFrames()
	if err := sc.Render(gray, frame); err != nil {
		return nil, err
	}
	if isFirst {
		replay := record.OpenReplay(e.settings, e.note)
		defer replay.Close()
		replay.Check(frame, record.FrameCRC(gray))
	}
	return gray, nil
}

// sceneFor makes *kept if it is nil, and checks that it has the frame.
func (e *Experiment) sceneFor(frame int64, kept **scene.Scene, options scene.Options) (*scene.Scene, error) {
	if *kept == nil {
		sc, err := scene.New(e.settings, options)
		if err != nil {
			return nil, badinput.Mark(err)
		}
		*kept = sc
		e.note(sc.Warnings()...)
	}
	_, err := (*kept).Schedule.Span(frame, 1)
	return *kept, err
}
