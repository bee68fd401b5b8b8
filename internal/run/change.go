package run

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"

	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/record"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/profiles"
)

// Changed answers a change that was made.
type Changed struct {
	Frame    int64 // the first that has it
	Warnings []string
}

// Settings returns those in force for the next frame: of one plane, counted
// from 1, or with 0 the overall ones. They must not be altered.
func (c *Controller) Settings(ctx context.Context, plane int) (settings *profiles.Settings, err error) {
	if err := cmp.Or(ctx.Err(), c.session.scene.CheckPlane(cmp.Or(plane, 1))); err != nil {
		return nil, err
	}
	next := max(c.Status().Next, c.session.unlogged())
	err = c.session.settingsCopy.use(func(sc *scene.Scene) error {
		settings = sc.SettingsAt(next, plane)
		return nil
	})
	return settings, err
}

// Change alters settings of one plane, counted from 1, or with 0 of all. The
// next frame shown has the change, and run.toml has it before that.
func (c *Controller) Change(ctx context.Context, plane int, overrides profiles.Overrides) (changed Changed, err error) {
	// Most refusals come here, where they cannot make a frame late.
	change, err := profiles.Change{Plane: plane, Overrides: overrides}.Checked()
	if err != nil {
		return changed, err
	}
	err = c.do(ctx, func(l *loop) (err error) {
		changed, err = c.session.change(l, change, phaseMap{})
		return err
	})
	return changed, err
}

// AddPhase is a change that adds a map to the turbulence, in place of any
// earlier one. npy is a .npy file of radians, the aperture's diameter on a side;
// if it is empty, the map is taken away. A run folder keeps every map.
func (c *Controller) AddPhase(ctx context.Context, plane int, npy []byte) (changed Changed, err error) {
	const key = "carrier.phase_map"
	if len(npy) == 0 {
		return c.Change(ctx, plane, profiles.Overrides{key: "none"})
	}
	given := phaseMap{record.PhaseMapName(npy), npy}
	path, err := filepath.Abs(filepath.Join(c.session.Dir, given.name))
	if err != nil {
		return changed, err
	}
	err = c.do(ctx, func(l *loop) (err error) {
		changed, err = c.session.change(l, profiles.Change{Plane: plane, Overrides: profiles.Overrides{key: path}}, given)
		return err
	})
	return changed, err
}

// A phaseMap is the contents of a .npy file, which need not be on the disk.
type phaseMap struct {
	name string
	npy  []byte
}

// phaseMaps holds the map being tried, and the latest given for each plane.
type phaseMaps struct {
	tried  phaseMap
	latest map[int]phaseMap
}

func (m *phaseMaps) read(path string) []byte {
	name := filepath.Base(path)
	for _, kept := range m.latest {
		if kept.name == name {
			return kept.npy
		}
	}
	if m.tried.name == name {
		return m.tried.npy
	}
	return nil
}

// change runs on the presenter.
func (s *Session) change(l *loop, change profiles.Change, given phaseMap) (Changed, error) {
	moves := s.images != nil && anyMovesBeam(change)
	if moves && s.images.figures != nil {
		return Changed{}, badinput.Errorf(`the carrier's period and angle cannot change with camera.keep = "figures", which measures one place on the sensor`)
	}
	l.ring.discard()
	// A frame that an earlier session left unconfirmed is taken again as it was.
	change.Frame = max(l.next, s.unlogged())
	s.maps.tried = given
	change, err := s.scene.Change(change)
	s.maps.tried = phaseMap{}
	if err != nil {
		return Changed{}, badinput.Mark(err)
	}
	if given.npy != nil {
		s.maps.latest[change.Plane], l.earliest = given, change.Frame
	}
	if moves {
		s.images.unmeasurable.Store(true)
	}
	s.replay.Close() // the frames differ on purpose
	s.phaseCopy.note(change)
	s.settingsCopy.note(change)
	if err := s.record(change, given); err != nil {
		// The scene has a change that the record lacks, so no more may be shown.
		l.fault, l.stopping = cmp.Or(s.folder.Fault(), fmt.Errorf("cannot record a change: %w; if the disk is full, make room", err)), true
		return Changed{}, l.fault
	}
	l.shared.update(func(s *Status) { s.Changes++ })
	return Changed{change.Frame, s.scene.Warnings()}, nil
}

func (s *Session) record(change profiles.Change, given phaseMap) error {
	if s.folder == nil {
		return nil
	}
	if given.npy != nil {
		if _, err := s.folder.Store(given.name, given.npy); err != nil {
			return err
		}
	}
	if err := s.log.Flush(); err != nil {
		return err
	}
	return recordChange(s.folder, change)
}
