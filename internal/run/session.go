package run

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"
	"runtime"
	"sync"
	"time"

	"github.com/slmrun/slmrun/internal/bench"
	"github.com/slmrun/slmrun/internal/compute/parallel"
	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/internal/device/kinds"
	"github.com/slmrun/slmrun/internal/file/safefile"
	"github.com/slmrun/slmrun/internal/record"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/internal/sys/priority"
	"github.com/slmrun/slmrun/profiles"
)

// Options are what a run needs beside its settings.
type Options struct {
	// Out is the folder of a new run. Without it, only a run with a trigger or a camera gets one.
	Out string
	// Paused holds back the first frame until a Controller asks for it.
	Paused bool
	// Duration, unless it is 0, stops the run after that time.
	Duration time.Duration
	// Panel and Camera, unless nil, take the place of the settings' own.
	Panel  device.Panel
	Camera device.Camera
	// Warn is given the warnings, by one goroutine at a time.
	Warn device.Warn
	// Version and Command are noted in the run folder.
	Version string
	Command []string
}

// A Session is a run from its start, or from a resume, to its next stop. Its methods
// belong to the main goroutine.
type Session struct {
	// Dir is the run folder, or empty if there is none.
	Dir   string
	Bench *bench.Bench
	// First is the frame with which this session begins.
	First int64

	options  Options
	settings *profiles.Settings
	scene    *scene.Scene
	end      int64
	shared   *shared
	// Viewers get phase from one copy of the scene, and settings from another that costs next to nothing.
	phaseCopy, settingsCopy sceneCopy
	copying                 sync.Mutex // viewers pin one slot at a time, which bounds the ring
	maps                    phaseMaps
	sums                    *checksummer // nil where there is no log to put them in
	images                  *imageStore  // nil without a camera
	warnings                warnings

	folder  *record.Folder
	log     *record.Log
	history record.History
	inDoubt *record.Row    // stands in for a torn last line
	kept    string         // camera.keep, if a camera took part before a resume
	retakes *retakes       // nil if there are none
	replay  *record.Replay // nil unless the settings are the record of another run
	moved   bool           // the folder, by the time it was closed
}

// New checks all that can be checked of a new run without showing or writing
// anything. Every error is bad input.
func New(settings *profiles.Settings, options Options) (_ *Session, err error) {
	s := &Session{Dir: options.Out, options: options}
	defer s.closeOnError(&err)
	if s.Dir != "" {
		if err := record.CheckUnused(s.Dir); err != nil {
			return nil, err
		}
	}
	s.replay = record.OpenReplay(settings, s.warnings.later)
	return s, s.prepare(settings)
}

func (s *Session) prepare(settings *profiles.Settings) (err error) {
	s.settings, s.shared, s.maps.latest, s.warnings.to = settings, newShared(), map[int]phaseMap{}, s.options.Warn
	choice := kinds.Choice{FallBack: true, Panel: s.options.Panel, Camera: s.options.Camera, Loan: kinds.IdealCamera}
	if s.Bench, err = bench.Find(settings, choice, s.warnings.now); err != nil {
		return err
	}
	if s.Dir == "" && s.exposes() {
		s.Dir = safefile.UnusedName(filepath.Join("runs", time.Now().Format("2006-01-02_150405")), "")
	}
	if s.Dir != "" {
		s.warnings.now(hashingNotice(settings)...)
	}
	if err := s.makeScene(); err != nil {
		return err
	}
	s.warnings.now(s.scene.Advice(s.Bench.Panel.Info().Real)...)
	count, err := s.scene.Schedule.Span(settings.Run.Start, settings.Run.Frames)
	if err != nil {
		return err
	}
	s.First, s.end = settings.Run.Start, endless
	if count > 0 {
		s.end = s.First + count
	}
	if s.replay.Logged(s.First); s.Dir != "" || s.replay != nil { // the log is wound forward before frames are due
		s.sums = newChecksummer(s.scene.NewFrames())
	}
	return nil
}

func (s *Session) makeScene() (err error) {
	if s.scene, err = s.Bench.NewScene(s.settings, scene.Options{ReadPhaseMap: s.maps.read}); err != nil {
		return err
	}
	s.warnings.now(s.scene.Warnings()...)
	if s.Dir == "" {
		return nil
	}
	return s.scene.WatchScreens()
}

// exposes reports a run that has a trigger or a camera.
func (s *Session) exposes() bool { return s.Bench.NewTrigger != nil || s.Bench.NewCamera != nil }

// Complete reports a resumed run that has no frame left.
func (s *Session) Complete() bool { return s.First >= s.end }

// Controller returns the handle by which other goroutines steer the run. It follows Start.
func (s *Session) Controller() *Controller { return &Controller{s.shared, s} }

// Run shows frames until the last, Esc, a stop, the end of ctx or a fault. It
// follows Start. The summary holds whatever the error.
func (s *Session) Run(ctx context.Context) (Summary, error) {
	l := s.newLoop()
	if !l.ring.inline {
		// The producer's workers never yield during a frame. Spare processors let
		// the presenter and the trigger wake at once all the same.
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(max(runtime.GOMAXPROCS(0), parallel.Workers()+2)))
		// And the system should give the presenter a core before it gives the workers one.
		defer priority.Raise()()
	}
	summary, err := l.run(ctx)
	if s.retakes != nil {
		err = s.retakes.conclude(s, &summary, err)
	}
	if s.folder != nil {
		if fault := s.scene.ScreensFault(true); fault != nil {
			s.folder.Stop(screensChanged(fault))
		}
		if s.folder.NoteRepeats(summary.Repeats); !errors.Is(err, context.Canceled) {
			s.folder.NoteFault(err)
		}
	}
	return summary, err
}

func screensChanged(fault error) error {
	return fmt.Errorf(`%w; "slmrun inspect" tells whether a frame was spoilt, and --resume goes on with the screens of the record`, fault)
}

func (s *Session) newLoop() *loop {
	l := &loop{
		bench: s.Bench, images: s.images, log: s.log, shared: s.shared, Timing: s.Bench.Timing, warn: s.warnings.later,
		next: s.First, end: s.end, paused: s.options.Paused, duration: s.options.Duration, retakes: s.retakes,
	}
	t := s.settings.Trigger
	l.cameraAsks = t.Mode == "external" || t.Mode == "line" && t.Ready != "none"
	if l.Period == 0 && !l.exposes() {
		l.ring = newRing(1, true, s.produce)
	} else {
		l.ring = newRing(ringDepth(l.Period, s.scene.Panels), false, s.produce)
	}
	return l
}

// produce is the producer's whole job.
func (s *Session) produce(sl *slot) {
	if sl.Gray == nil {
		sl.Gray = s.scene.NewFrames()
	}
	sl.Frame = sl.row.Frame
	sl.err = s.scene.Render(sl.Gray, sl.Frame)
	if sl.err != nil {
		if fault := s.scene.ScreensFault(false); fault != nil && s.folder != nil {
			// The frames that wait in the ring may have the new screens too.
			s.folder.Stop(screensChanged(fault))
			sl.err = s.folder.Fault()
		}
		return
	}
	if s.sums != nil {
		sl.row.CRC = s.sums.sum(sl.Gray)
		s.replay.Check(sl.Frame, sl.row.CRC)
	}
	s.Bench.Pack(&sl.Picture)
	sl.place = s.scene.Schedule.Slot(sl.Frame)
	sl.row.Time = sl.place.Time
	sl.row.Extra = s.scene.Schedule.AppendColumns(sl.row.Extra[:0], sl.Frame)
}

// Close saves the log, and lets go of everything, before it passes on any warning
// that waits. An error means that the log may lack rows, or that the camera took an
// image too many. Only the first call does anything.
func (s *Session) Close() (err error) {
	if s.shared != nil {
		s.shared.end(nil)
	}
	if s.log != nil {
		err = s.log.Close()
	}
	if s.retakes != nil && s.retakes.log != nil {
		err = errors.Join(err, s.retakes.log.Close())
	}
	s.replay.Close()
	if s.images != nil {
		err = errors.Join(err, s.images.close())
	}
	if s.Bench != nil {
		err = errors.Join(err, s.Bench.Close())
	}
	if s.folder != nil {
		s.moved = s.folder.Moved()
		err = errors.Join(err, s.folder.Close())
	}
	s.log, s.folder, s.retakes = nil, nil, nil
	s.warnings.pending.Wait()
	return err
}

// Moved reports, after Close, that Dir no longer leads to the run's folder.
func (s *Session) Moved() bool { return s.moved }

func (s *Session) closeOnError(err *error) {
	if *err != nil {
		_ = s.Close()
	}
}

// SavePictures draws the last frame for people, as the virtual bench and the camera
// saw it, and returns the files' paths. A run has not failed for want of them.
func (s *Session) SavePictures() (paths []string) {
	keep := func(path string, err error) {
		if err != nil {
			s.warnings.now(err.Error())
		} else if path != "" {
			paths = append(paths, path)
		}
	}
	keep(s.Bench.SavePicture(s.Dir, fmt.Sprintf("frame %d", s.Controller().Status().Frame)))
	if s.images != nil && s.images.previous != nil && !s.images.isIdeal() {
		keep(record.WritePicture(s.Dir, s.images.previous))
	}
	return paths
}
