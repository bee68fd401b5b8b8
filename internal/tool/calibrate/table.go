// Package calibrate measures what is particular to one table. A [Table] finds all that a
// bench file needs through the camera in the focus, from its images alone. A [Sweep], a
// [FitJob] and a [Verify] are the steps to a LUT with any detector; package calibration
// has their mathematics.
package calibrate

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/bench"
	"github.com/slmrun/slmrun/internal/device/kinds"
	"github.com/slmrun/slmrun/internal/job"
	"github.com/slmrun/slmrun/internal/record"
	"github.com/slmrun/slmrun/internal/scene"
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
	Tag       Step = "tag"
)

// AllSteps takes an unknown panel to a working bench file.
var AllSteps = []Step{Camera, Settle, LUT, Wavefront, Tag}

// A Table is the job that calibrates through the camera, and writes a bench file.
type Table struct {
	Settings *profiles.Settings
	// Steps are preceded by Camera where the settings lack what it measures.
	Steps []Step
	// Out is the folder for the results. An unfinished calibration in it is resumed.
	Out string
	// BenchFile may name the one in force. With Save, the results go into that too.
	BenchFile string
	Save      bool
	// Photodiode serves Settle alone, where there is no camera or PreferPhotodiode is set.
	Photodiode       DetectorOptions
	PreferPhotodiode bool
}

// A Calibration is the result of a Table.
type Calibration struct {
	// BenchFile is the new one, and SavedTo the user's own or empty.
	BenchFile, SavedTo string
	// Values are the measured settings, with whole paths.
	Values  profiles.Overrides
	Quality Quality
}

// Quality says how good a calibration is, as a run's record keeps it. A figure is 0 if its step
// was not taken. Each is an rms, but for the Strehl ratios: the spots' miss of the camera's map,
// the LUT's uncertainty, the aberration that was corrected, and a tag's error over its light.
type Quality = record.Quality

// A StepReport is the event of a step that is done.
type StepReport struct {
	Step  Step
	Lines []string
	// Earlier is set if it was done before an interruption.
	Earlier bool
}

func (r StepReport) String() string {
	title := string(r.Step)
	if r.Earlier {
		title += " (measured earlier)"
	}
	return title + "\n  " + strings.Join(r.Lines, "\n  ")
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
	Table
	job    *job.Job
	bench  *bench.Bench
	folder *folder
	// byPhotodiode is set if that takes the camera's place.
	byPhotodiode bool
	// settings and scene have all that was found so far, as a run would read it.
	settings *profiles.Settings
	scene    *scene.Scene
	optics
}

// Run writes bench.toml in Out once every step has succeeded.
func (t Table) Run(ctx context.Context, j *job.Job) (*Calibration, error) {
	inForce, err := profiles.FindBench(t.BenchFile)
	if err != nil {
		return nil, err
	}
	s := &session{Table: t, job: j, settings: t.Settings}
	if err := s.open(ctx, inForce); err != nil {
		return nil, err
	}
	if err := s.takeSteps(ctx); err != nil {
		return nil, err
	}
	c := &Calibration{BenchFile: filepath.Join(t.Out, benchName), Quality: s.folder.Quality}
	if c.Values, err = s.folder.finish(s.settings, inForce); err != nil {
		return nil, err
	}
	if t.Save {
		c.SavedTo, err = bench.Save(t.BenchFile, c.Values)
	}
	return c, err
}

func (s *session) takeSteps(ctx context.Context) error {
	steps := s.Steps
	if !s.byPhotodiode && !slices.Contains(steps, Camera) && !s.knowsCamera() {
		steps = append([]Step{Camera}, steps...)
	}
	measure := map[Step]func(context.Context, *finding) error{
		Camera: s.findCamera, Settle: s.timeSettling, LUT: s.sweepLUT, Wavefront: s.flattenWavefront, Tag: s.findTags,
	}
	if err := s.testLag(ctx, steps); err != nil {
		return err
	}
	for _, step := range steps {
		if earlier := s.folder.finding(step); earlier != nil {
			s.job.Send(StepReport{step, earlier.Report, true})
			continue
		}
		found := &finding{Step: step, Values: profiles.Overrides{}}
		if err := measure[step](ctx, found); err != nil {
			return fmt.Errorf("calibrate %s: %w", step, err)
		}
		if err := s.apply(found.Values); err != nil {
			return err
		}
		if err := s.folder.record(found); err != nil {
			return err
		}
		s.job.Send(StepReport{step, found.Report, false})
	}
	return nil
}

func (s *session) isOnly(step Step) bool { return slices.Equal(s.Steps, []Step{step}) }

// testLag stops a calibration whose images are of other patterns, unless it is the cure: Settle
// for a late panel, and Tag for any lag. A camera that shows no answer is left to the steps,
// which can say more.
func (s *session) testLag(ctx context.Context, steps []Step) error {
	if s.byPhotodiode {
		return nil
	}
	lag, err := s.bench.TestLag(ctx, 0, 0, true)
	if err != nil || !s.isOnly(Tag) && (lag.Stale > 0 || !slices.Contains(steps, Settle)) {
		return cmp.Or(err, lag.Err())
	}
	if lag.Stale > 0 {
		s.job.Warn(fmt.Sprintf("%s hands out the image that it took %d before; runs with tags allow for that", s.bench.CameraInfo().Name, lag.Stale))
	}
	s.bench.AllowFor(lag)
	return nil
}

// open refuses what cannot be calibrated before anything is shown or written.
func (s *session) open(ctx context.Context, benchFile string) (err error) {
	if s.bench, err = s.job.FindBench(s.Settings, kinds.Choice{Loan: kinds.Sensor}); err != nil {
		return err
	}
	b, camera := s.bench, s.bench.CameraKind
	if s.byPhotodiode = s.isOnly(Settle) && (s.PreferPhotodiode || b.NewCamera == nil); s.byPhotodiode {
		camera = "none"
	}
	switch {
	case !b.HasLight():
		return badinput.Errorf("--display %s shows nothing on an SLM, so there is nothing to calibrate; --display virtual rehearses", b.Panel.Info().Kind)
	case !s.byPhotodiode && b.NewCamera == nil:
		return s.Settings.Errorf("camera.kind", "names no camera, and this calibration needs one in the focus; give it in the bench file, or rehearse with --display virtual")
	case s.Save && !b.Panel.Info().Real:
		b.Warn("--save will put the virtual bench's figures in your bench file, and they fit no real table")
	}
	if err := s.apply(nil); err != nil {
		return err
	}
	b.Warn(s.scene.Warnings()...)
	if (len(s.scene.Planes) > 1 || len(s.Settings.Planes) > 0) && (!s.isOnly(Tag) || !s.knowsCamera()) {
		return s.Settings.Errorf("planes", "cannot be calibrated together; calibrate each panel alone, with settings that have no [[planes]] and no path.planes")
	}
	if s.folder, err = openFolder(s.Out, s.Settings, s.frame.Bits, camera, benchFile); err != nil {
		return badinput.Mark(err)
	}
	if !s.byPhotodiode { // which is opened with the panel, by its step
		if err := b.OpenToCalibrate(ctx); err != nil {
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

// untimedWait is the wait for the light until the settling is measured.
const untimedWait = 500 * time.Millisecond

// apply lays measured values over the settings, and makes the scene of the result.
func (s *session) apply(values profiles.Overrides) (err error) {
	b := s.bench
	if len(values) > 0 {
		if s.settings, err = s.settings.With(s.folder.withPaths(values)); err != nil {
			return err
		}
	}
	if s.scene, err = b.NewScene(s.settings, scene.Options{NoTurbulence: true}); err != nil {
		return err
	}
	if s.settings.Trigger.Latency == nil {
		b.Timing.Settle += max(untimedWait-b.Timing.Steady(), 0)
	}
	return s.alignOptics()
}

func (s *session) begin(name string, exposures int64) {
	s.taken, s.expected, s.progress = 0, exposures, s.job.Begin(name, exposures)
}

// advance counts one exposure or reading.
func (s *session) advance() {
	s.taken++
	s.progress(min(s.taken, s.expected-1))
}
