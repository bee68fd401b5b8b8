package calibrate

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/slmrun/slmrun/calibration"
	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/bench"
	"github.com/slmrun/slmrun/internal/device/kinds"
	"github.com/slmrun/slmrun/internal/file/safefile"
	"github.com/slmrun/slmrun/internal/job"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/profiles"
	"github.com/slmrun/slmrun/wrap"
)

// defaultPeriod, in pixels, is wide enough that the blur between pixels hardly matters.
const defaultPeriod = 16

// SweepOptions say how to sweep. Each but Out may be left out.
type SweepOptions struct {
	Method calibration.Method // by default Grating1
	// Step is between grays, and by default gives 256 of them. Repeats is the number
	// of readings of each, Period that of the grating in pixels, and Plane counts from 1.
	Step, Repeats, Period, Plane int
	Detector                     DetectorOptions

	// Out is the sweep's file. With Resume it exists, and its own options hold.
	Out    string
	Resume bool

	// again is set for a check of an earlier sweep, whose simulated noise it must not share.
	again bool
	// ownExposure sets camera.exposure aside, and alongCarrier takes the carrier's stripes
	// whatever else the camera sees.
	ownExposure, alongCarrier bool
}

// A Sweep is the job that steps through the grays, and records a detector.
type Sweep struct {
	Settings *profiles.Settings
	SweepOptions
}

// Run measures into the file Out, and returns the LUT of the settings.
func (w Sweep) Run(ctx context.Context, j *job.Job) (*wrap.LUT, error) {
	b, err := j.FindBench(w.Settings, kinds.Choice{})
	if err != nil {
		return nil, err
	}
	sc, err := b.NewScene(w.Settings, scene.Options{NoTurbulence: true})
	if err != nil {
		return nil, err
	}
	j.Warn(sc.Warnings()...)
	s, err := newSweeper(j, b, sc, w.SweepOptions)
	if err != nil {
		return nil, err
	}
	if s.finished() {
		return s.hologram.LUT, nil
	}
	detector, err := s.openDetector(ctx)
	if err != nil {
		return nil, err
	}
	return s.hologram.LUT, s.record(ctx, detector, func() func(int64) {
		j.Notef("sweeping %d grays by %s, %v; detector: %s", len(s.Grays()), s.Method, b, detector.Name)
		return j.Begin("sweep", int64(len(s.Grays())))
	})
}

// A sweeper runs one sweep on a bench.
type sweeper struct {
	Procedure
	options  SweepOptions
	job      *job.Job
	bench    *bench.Bench
	scene    *scene.Scene
	hologram wrap.Config
	earlier  *earlierSweep // nil unless it is resumed
	notes    []string      // for the file's header
}

// newSweeper checks the options, and lays the sweep out on a scene of the bench.
// It shows and writes nothing, and every error is bad input.
func newSweeper(j *job.Job, b *bench.Bench, sc *scene.Scene, o SweepOptions) (*sweeper, error) {
	s := &sweeper{job: j, bench: b, scene: sc, options: o}
	var err error
	if !o.Resume {
		err = safefile.CheckAbsent(o.Out)
	} else if s.earlier, err = readEarlierSweep(o.Out); err == nil {
		err = s.earlier.impose(&s.options)
	}
	if err == nil {
		err = s.layOut()
	}
	if err != nil {
		return nil, badinput.Mark(err)
	}
	return s, nil
}

func (s *sweeper) layOut() error {
	o := &s.options
	o.Plane = cmp.Or(o.Plane, 1)
	if err := s.scene.CheckPlane(o.Plane); err != nil {
		return err
	}
	hologram, err := s.scene.Geometry(o.Plane-1, 0)
	if err != nil {
		return err
	}
	s.hologram = hologram
	plane, frames := s.scene.Planes[o.Plane-1], s.scene.NewFrames()
	levels := 1 << frames[plane.Panel].Bits
	s.Procedure = Procedure{
		Method: cmp.Or(o.Method, calibration.Grating1), Wavelength: plane.Settings.SLM.Wavelength,
		Step: cmp.Or(o.Step, max(levels/256, 1)), Repeats: cmp.Or(o.Repeats, 1), Period: cmp.Or(o.Period, defaultPeriod),
		Frame: frames[plane.Panel], Region: plane.Region, Beam: hologram.Aperture,
		Show: func(ctx context.Context) error { return s.bench.Show(ctx, frames...) },
	}
	switch {
	case s.Step < 1 || s.Step > levels/16:
		return fmt.Errorf("--step is from 1 to %d, not %d", levels/16, s.Step)
	case s.Repeats < 1 || s.Repeats > 1000:
		return fmt.Errorf("--average is from 1 to 1000, not %d", s.Repeats)
	case s.Period < 2 || s.Period%2 != 0 || s.Period > s.Beam.Dx():
		return fmt.Errorf("--period is an even number of pixels from 2 to %d, not %d", s.Beam.Dx(), s.Period)
	}
	if err := s.Method.Check(); err != nil || s.earlier == nil {
		return err
	}
	return s.earlier.checkAgainst(&s.Procedure)
}

// finished reports whether a resumed sweep has all its readings already.
func (s *sweeper) finished() bool {
	return s.earlier != nil && len(s.earlier.grays) == len(s.Grays())*s.Repeats
}

// record runs the sweep into its file. Once that is open, begin gives the function for its progress.
func (s *sweeper) record(ctx context.Context, detector Detector, begin func() func(done int64)) error {
	file, first, err := s.openFile(ctx, detector)
	if err != nil {
		return err
	}
	s.Progress = begin()
	return errors.Join(s.Run(ctx, file, detector, first), file.Sync(), file.Close())
}

// openFile returns the file, ready for its next row, and the number of that reading.
func (s *sweeper) openFile(ctx context.Context, detector Detector) (*os.File, int, error) {
	if s.earlier != nil {
		if err := s.checkResumed(ctx, detector); err != nil {
			return nil, 0, err
		}
		file, err := s.earlier.reopen()
		return file, len(s.earlier.grays), err
	}
	if err := os.MkdirAll(filepath.Dir(s.options.Out), 0o777); err != nil {
		return nil, 0, badinput.Mark(err)
	}
	file, err := os.OpenFile(s.options.Out, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return nil, 0, badinput.Mark(err)
	}
	notes := []string{madeNote("measured", s.job.Version), fmt.Sprint("settle: ", s.bench.Timing.Settle),
		fmt.Sprint("step: ", s.Step), fmt.Sprint("average: ", s.Repeats), fmt.Sprint("plane: ", s.options.Plane)}
	if s.usesGrating() && s.Stripes == [2]float64{} {
		notes = append(notes, fmt.Sprintf("period: %d px", s.Period))
	}
	if err := s.WriteHeader(file, detector, append(notes, s.notes...)...); err != nil {
		return nil, 0, errors.Join(err, file.Close())
	}
	return file, 0, nil
}

// madeNote says when and by what a file was made.
func madeNote(verb, version string) string {
	return fmt.Sprintf("%s: %s by slmrun %s", verb, time.Now().UTC().Format(time.RFC3339), version)
}
