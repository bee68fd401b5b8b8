package run

import (
	"cmp"
	"context"
	"errors"
	"path/filepath"
	"runtime"
	"sync"
	"time"

	"github.com/slmrun/slmrun/internal/compute/parallel"
	"github.com/slmrun/slmrun/internal/run/record"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/profiles"
	"github.com/slmrun/slmrun/trigger"
)

// Options are what a run needs beside its settings.
type Options struct {
	// Out is the folder of a new run. Without it, only a triggered run gets one.
	Out string
	// Paused holds back the first frame until a Controller asks for it.
	Paused bool
	// TriggerConfig translates the settings of a trigger.
	TriggerConfig func(profiles.Trigger) trigger.Config
	// Warn is given the warnings.
	Warn func(...string)
}

// A Session is one sitting of a run. Its methods belong to the main goroutine.
type Session struct {
	// Dir is the run folder, or empty if there is none.
	Dir    string
	Panels *Panels
	// First is the frame with which this sitting begins.
	First int64

	options  Options
	settings *profiles.Settings
	scene    *scene.Scene
	end      int64
	board    *board
	// Viewers get phase from one mirror, and settings from another that costs next to nothing.
	phases, facts mirror
	copying       sync.Mutex // viewers pin one slot at a time, which bounds the ring
	maps          phaseMaps
	sums          *checksummer // nil where there is no log to put them in
	sweptBench    sweptBench
	trigger       *trigger.Device // nil without a port

	folder  *record.Folder
	log     *record.Log
	history record.History
	inDoubt *record.Row // stands in for a torn last line
}

// New checks all that can be checked of a new run without showing or writing
// anything. Every error is bad input.
func New(settings *profiles.Settings, options Options) (_ *Session, err error) {
	s := &Session{Dir: options.Out, options: options}
	defer s.closeOnError(&err)
	if s.Dir == "" && settings.Trigger.Mode != "none" {
		s.Dir = unusedName(filepath.Join("runs", time.Now().Format("2006-01-02_150405")), "")
	}
	if s.Dir != "" {
		if err := record.CheckUnused(s.Dir); err != nil {
			return nil, err
		}
	}
	return s, s.prepare(settings)
}

func (s *Session) prepare(settings *profiles.Settings) (err error) {
	s.settings, s.board, s.maps.latest = settings, newBoard(), map[int]phaseMap{}
	if s.Panels, err = FindPanels(settings, s.options.Warn); err != nil {
		return err
	}
	monitors := s.Panels.Monitors()
	if s.scene, err = scene.New(settings, scene.Options{Monitors: monitors, ReadPhaseMap: s.maps.read}); err != nil {
		return err
	}
	s.options.Warn(s.scene.Warnings()...)
	s.phases.settings, s.phases.options = s.scene.Settings(), scene.Options{Monitors: monitors, NoHolograms: true}
	s.facts.settings, s.facts.options = s.phases.settings, scene.Options{Monitors: monitors, NoHolograms: true, NoTurbulence: true}

	count, err := s.scene.Schedule.Span(settings.Run.Start, settings.Run.Frames)
	if err != nil {
		return err
	}
	if s.First, s.end = settings.Run.Start, endless; count > 0 {
		s.end = s.First + count
	}
	if s.Dir != "" {
		s.sums = newChecksummer(s.scene.NewFrames())
	}
	return s.Panels.fit(s.scene)
}

func (s *Session) triggered() bool { return s.settings.Trigger.Mode != "none" }

// Complete reports a resumed run that has no frame left.
func (s *Session) Complete() bool { return s.First >= s.end }

// Controller returns the handle by which other goroutines steer the run.
func (s *Session) Controller() *Controller {
	s.board.update(func(status *Status) {
		if status.State == Starting {
			status.Next = s.First
		}
	})
	return &Controller{s.board, s}
}

// Start opens the trigger, the panels and the run folder, in that order, so that
// a missing port leaves nothing shown or written.
func (s *Session) Start(ctx context.Context) (err error) {
	if t := s.settings.Trigger; s.triggered() && (s.Panels.Mode != Virtual || t.Port != VirtualPort && t.Port != "") {
		if s.trigger, err = trigger.Open(ctx, s.options.TriggerConfig(t)); err != nil {
			return cmp.Or(ctx.Err(), refusef("%v", err))
		}
	}
	if err := s.Panels.Open(s.scene); err != nil {
		return err
	}
	if err := s.begin(); err != nil || s.Panels.Mode != Monitor {
		return err
	}
	// The sync test takes most of a second, in which the first frame may as well be up.
	first := &slot{row: record.Row{Frame: s.First}}
	if s.produce(first); first.err != nil {
		return first.err
	}
	if _, err := s.Panels.show(&first.picture); err != nil {
		return err
	}
	return s.Panels.testSync()
}

// Run shows frames until the last, Esc, a stop, the end of ctx or a fault. It
// follows Start. The summary holds whatever the error.
func (s *Session) Run(ctx context.Context) (Summary, error) {
	l := s.newLoop()
	if !l.ring.inline {
		// The producer's workers never yield during a frame. Spare processors let
		// the presenter and the trigger wake at once all the same.
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(max(runtime.GOMAXPROCS(0), parallel.Workers()+2)))
	}
	return l.run(ctx)
}

func (s *Session) newLoop() *loop {
	l := &loop{
		screen: s.Panels, clock: s.Panels.clock, log: s.log, board: s.board, pacing: s.Panels.pacing,
		settle: s.settings.Trigger.Settle, next: s.First, end: s.end, paused: s.options.Paused,
	}
	switch {
	case s.trigger != nil:
		t := s.settings.Trigger
		l.camera, l.cameraAsks = s.trigger, t.Mode == "external" || t.Mode == "line" && t.Ready != "none"
	case s.triggered():
		l.camera = &virtualCamera{s.Panels, s.folder.Path(cameraFolder), s.settings.Trigger.Exposure}
	}
	if l.period == 0 && l.camera == nil {
		l.ring = newRing(1, true, s.produce)
	} else {
		l.ring = newRing(ringDepth(l.period, s.Panels.pictureBytes()), false, s.produce)
	}
	return l
}

// ringDepth covers a quarter of a second, many times the longest burst of new
// tiles, as far as 48 MiB allow.
func ringDepth(period time.Duration, pictureBytes int) int {
	const cover, memory, least, most = 250 * time.Millisecond, 48 << 20, 4, 64
	if period == 0 {
		return least
	}
	return max(least, min(int(cover/period), memory/pictureBytes, most))
}

// produce is the producer's whole job.
func (s *Session) produce(sl *slot) {
	if sl.frames == nil {
		sl.frames = s.scene.NewFrames()
	}
	frame := sl.row.Frame
	if sl.err = s.scene.Render(sl.frames, frame); sl.err != nil {
		return
	}
	if s.sums != nil {
		sl.row.CRC = s.sums.sum(sl.frames)
	}
	s.Panels.pack(&sl.picture)
	sl.bench, sl.err = s.sweptBench.at(s, frame)
	sl.row.Time = s.scene.Schedule.Slot(frame).Time
	sl.row.Extra = s.scene.Schedule.AppendColumns(sl.row.Extra[:0], frame)
}

// Close lets go of everything. An error means that the log may lack rows.
func (s *Session) Close() (err error) {
	if s.board != nil {
		s.board.end()
	}
	if s.trigger != nil {
		_ = s.trigger.Close() // a port that is gone has been reported already
	}
	if s.Panels != nil {
		s.Panels.Close()
	}
	if s.log != nil {
		err = s.log.Close()
	}
	if s.folder != nil {
		err = errors.Join(err, s.folder.Close())
	}
	return err
}

func (s *Session) closeOnError(err *error) {
	if *err != nil {
		_ = s.Close()
	}
}
