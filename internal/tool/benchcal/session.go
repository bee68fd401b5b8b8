// Package benchcal calibrates a table through the camera in its focus: the camera's
// place, the time to steady light, the LUT and the wavefront. It sees images only, and
// writes a bench file.
package benchcal

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/internal/tool/calibrate"
	"github.com/slmrun/slmrun/profiles"
)

// A Step is one measurement.
type Step string

// The steps, in the order in which each helps the next.
const (
	Camera    Step = "camera"
	Settle    Step = "settle"
	LUT       Step = "lut"
	Wavefront Step = "wavefront" // which ends with a check of all
)

// AllSteps takes an unknown panel to a working bench file.
var AllSteps = []Step{Camera, Settle, LUT, Wavefront}

// Options say what to measure, and where to put it.
type Options struct {
	// Steps are preceded by Camera where the settings lack what it measures.
	Steps []Step
	// Out is the folder for the results. An unfinished calibration in it is resumed.
	Out string
	// BenchFile is the one in force, or empty.
	BenchFile string
	// Photodiode, unless nil, takes the camera's place. It serves Settle alone.
	Photodiode *calibrate.DetectorOptions
	// Version is that of slmrun, for the files' comments.
	Version string

	// Began is told of each part of the work and about how many exposures it takes,
	// Progress how many of them are done, and Report what was found. Each may be nil.
	Began    func(name string, exposures int64)
	Progress func(done int64)
	Report   func(name string, lines []string)
}

// A finding is the result of one step.
type finding struct {
	Step   Step     `json:"step"`
	Report []string `json:"report"`
	// Values are settings. A file's is its name in the folder.
	Values profiles.Overrides `json:"values"`
}

func (f *finding) reportf(format string, args ...any) {
	f.Report = append(f.Report, fmt.Sprintf(format, args...))
}

// A session is one calibration under way.
type session struct {
	Options
	bench  *device.Bench
	folder *folder
	// scene has all that was found so far, as a run would read it.
	scene *scene.Scene
	optics
}

// Run measures, and writes bench.toml in o.Out once every step has succeeded. It
// returns the measured settings, with whole paths. It opens the bench, whose settings it
// changes, and the caller closes it.
func Run(ctx context.Context, b *device.Bench, o Options) (profiles.Overrides, error) {
	s := &session{Options: o, bench: b}
	if err := s.open(ctx); err != nil {
		return nil, err
	}
	steps := o.Steps
	if o.Photodiode == nil && !slices.Contains(steps, Camera) && !s.knowsCamera() {
		steps = append([]Step{Camera}, steps...)
	}
	measure := map[Step]func(context.Context, *finding) error{
		Camera: s.findCamera, Settle: s.timeSettling, LUT: s.sweepLUT, Wavefront: s.flattenWavefront,
	}
	for _, step := range steps {
		if earlier := s.folder.finding(step); earlier != nil {
			s.report(string(step)+" (measured earlier)", earlier.Report)
			continue
		}
		found := &finding{Step: step, Values: profiles.Overrides{}}
		if err := measure[step](ctx, found); err != nil {
			return nil, fmt.Errorf("calibrate %s: %w", step, err)
		}
		if err := s.apply(found.Values); err != nil {
			return nil, err
		}
		if err := s.folder.record(found); err != nil {
			return nil, err
		}
		s.report(string(step), found.Report)
	}
	return s.folder.finish(b.Settings, o.BenchFile)
}

// open refuses what cannot be calibrated before anything is shown or written.
func (s *session) open(ctx context.Context) (err error) {
	b := s.bench
	switch info := b.Panel.Info(); {
	case !info.Real && info.Kind != "virtual":
		return badinput.Errorf("--display %s shows nothing on an SLM, so there is nothing to calibrate; --display virtual rehearses", info.Kind)
	case s.Photodiode == nil && b.NewCamera == nil:
		return b.Settings.Errorf("camera.kind", "names no camera, and this calibration needs one in the focus; give it in the bench file, or rehearse with --display virtual")
	}
	if err := s.apply(nil); err != nil {
		return err
	}
	b.Warn(s.scene.Warnings()...)
	if len(s.scene.Planes) > 1 || len(b.Settings.Planes) > 0 {
		return b.Settings.Errorf("planes", "cannot be calibrated together; calibrate each panel alone, with settings that have no [[planes]] and no path.planes")
	}
	if s.folder, err = openFolder(s.Out, b.Settings, s.BenchFile); err != nil {
		return badinput.Mark(err)
	}
	if strings.EqualFold(b.Settings.Camera.Kind, "virtual") {
		b.NewTrigger = nil // the virtual camera needs none, and a real one must not fire
	}
	if s.Photodiode == nil { // else it is opened with the panel, by its step
		if err := b.Open(ctx); err != nil {
			return err
		}
	}
	for _, earlier := range s.folder.Findings {
		if err := s.apply(earlier.Values); err != nil {
			return err
		}
	}
	return nil
}

// patience is the wait for the light until the settling is measured.
const patience = 500 * time.Millisecond

// apply lays measured values over the settings, and makes the scene of the result.
func (s *session) apply(values profiles.Overrides) (err error) {
	b := s.bench
	if len(values) > 0 {
		changed, err := b.Settings.With(s.folder.withPaths(values))
		if err != nil {
			return err
		}
		b.Settings = changed
	}
	b.Settings.Camera.Exposure = 0 // every step chooses its own
	if s.scene, err = b.NewScene(scene.Options{NoTurbulence: true}); err != nil {
		return badinput.Mark(err)
	}
	if b.Settings.Trigger.Latency == nil {
		b.Timing.Settle += max(patience-b.Timing.Steady(), 0)
	}
	return s.alignOptics()
}

func (s *session) begin(name string, exposures int64) {
	s.taken, s.expected = 0, exposures
	if s.Began != nil {
		s.Began(name, exposures)
	}
}

// advance counts one exposure or reading.
func (s *session) advance() {
	s.taken++
	if s.Progress != nil {
		s.Progress(min(s.taken, s.expected-1))
	}
}

func (s *session) report(name string, lines []string) {
	if s.Report != nil {
		s.Report(name, lines)
	}
}
