package scene

import (
	"cmp"
	"math"
	"os"
	"slices"
	"sort"
	"strings"

	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/file/filename"
	"github.com/slmrun/slmrun/profiles"
)

// planTimelines applies the sweep and the recorded changes.
func (sc *Scene) planTimelines() error {
	sc.overall = newTimeline(sc.unswept.overall)
	for _, p := range sc.Planes {
		p.timeline = newTimeline(p.Settings)
		if err := sc.checkStatic(p, p.Settings); err != nil {
			return err
		}
	}
	if err := sc.planSweep(); err != nil {
		return err
	}
	for i, change := range sc.settings.Changes {
		if err := sc.admit(change, i+1); err != nil {
			return badinput.Errorf("the change at frame %d: %v", change.Frame, err)
		}
		sc.recorded += len(change.TOML())
	}
	if err := sc.revise(-1, sc.settings.Changes); err != nil || sc.options.NoHolograms {
		return err
	}
	return sc.tryPhaseMaps()
}

// tryPhaseMaps reads the phase maps of later changes, so that a bad one is found
// before the run starts. A record may name thousands, so after the first few it
// checks only that the files exist.
func (sc *Scene) tryPhaseMaps() error {
	const readAtOnce = 16
	for _, p := range sc.Planes {
		seen := map[string]bool{"": true}
		for _, seg := range p.timeline.segments {
			path := seg.static.PhaseMap
			if seen[path] {
				continue
			}
			seen[path] = true
			if _, err := os.Stat(filename.File(path)); err == nil && len(seen) > readAtOnce {
				continue
			}
			if _, err := sc.configure(p, seg.static); err != nil {
				return badinput.Errorf("from frame %d: %v", seg.frame, err)
			}
		}
	}
	return nil
}

// admit makes the checks of a change that do not depend on earlier changes.
func (sc *Scene) admit(change profiles.Change, count int) error {
	swept := sc.sweptKey()
	switch {
	case change.Plane > len(sc.Planes):
		return sc.CheckPlane(change.Plane)
	case len(change.Overrides) == 0:
		return badinput.Errorf("a change needs a setting to change, such as turbulence.r0")
	}
	for key := range change.Overrides {
		if key == swept || key == r0Key && strings.HasPrefix(swept, "path.") {
			return badinput.Errorf("%s cannot be changed during a sweep of %s", key, swept)
		}
		if err := sc.checkScalable(key); err != nil {
			return err
		}
	}
	return sc.checkRecord(count, sc.recorded+len(change.TOML()))
}

func (sc *Scene) checkScalable(key string) error {
	if err := sc.checkFileChange(key); err != nil {
		return err
	}
	switch t := sc.overall.base.Turbulence; {
	case key != r0Key:
	case t.Spectrum == "table":
		return badinput.Errorf("%s has no effect on a spectrum from a table, which sets its own strength", key)
	case math.IsInf(t.R0, 1):
		return badinput.Errorf("%s cannot rescale a path without turbulence", key)
	}
	return nil
}

// revise rebuilds the timelines after a frame from the sweep and the changes,
// which are in order. If it fails, nothing is altered.
func (sc *Scene) revise(after int64, changes []profiles.Change) error {
	later := sort.Search(len(sc.sweep), func(i int) bool { return sc.sweep[i].Frame > after })
	changes = slices.Concat(sc.sweep[later:], changes)
	slices.SortStableFunc(changes, func(a, b profiles.Change) int { return cmp.Compare(a.Frame, b.Frame) })

	overall, err := sc.segmentsOf(nil, after, changes)
	if err != nil {
		return err
	}
	revised := make([][]segment, len(sc.Planes))
	for i, p := range sc.Planes {
		if revised[i], err = sc.segmentsOf(p, after, changes); err != nil {
			return err
		}
		if err := sc.checkLeastR0(p, p.timeline.at(after), revised[i]); err != nil {
			return err
		}
		// Drawing the next hologram tries its phase map, and saves Render the work.
		next := timeline{segments: append([]segment{*p.timeline.at(after)}, revised[i]...)}
		if !sc.options.NoHolograms {
			if _, err := sc.hologramOf(p, next.at(max(after, 0)).static); err != nil {
				return err
			}
		}
	}
	sc.overall.segments = append(sc.overall.segments[:sc.overall.count(after)], overall...)
	for i, p := range sc.Planes {
		kept := p.timeline.count(after)
		p.timeline.segments = append(p.timeline.segments[:kept], revised[i]...)
		if p.turbulence != nil && sc.applyWinds(p, p.turbulence, kept) != nil {
			p.turbulence = nil // to be made afresh, which reports the fault
		}
	}
	return nil
}

// segmentsOf returns the segments that the changes give a plane's timeline, or
// the overall timeline if p is nil.
func (sc *Scene) segmentsOf(p *Plane, after int64, changes []profiles.Change) (segments []segment, err error) {
	line := &sc.overall
	if p != nil {
		line = &p.timeline
	}
	seg := *line.at(after)
	for _, change := range changes {
		share := 1.0
		switch {
		case change.Plane == 0 && p != nil:
			share = line.base.Turbulence.R0 / sc.overall.base.Turbulence.R0
		case change.Plane != 0 && (p == nil && len(sc.Planes) > 1 || p != nil && p.index != change.Plane-1):
			continue
		}
		before := seg
		seg, err = line.follow(seg, change, share)
		if err == nil && p != nil && seg.static != before.static {
			err = sc.checkStatic(p, line.apply(&seg, line.base))
		}
		if err != nil && change.Frame != after {
			err = badinput.Errorf("from frame %d: %v", change.Frame, err)
		}
		if err != nil {
			return nil, err
		}
		segments = append(segments, seg)
	}
	return segments, nil
}

// checkLeastR0 checks the screens at the smallest r0 of the segments. If they
// pass there, they pass at any greater r0.
func (sc *Scene) checkLeastR0(p *Plane, before *segment, segments []segment) error {
	if len(segments) == 0 {
		return nil
	}
	seg := slices.MinFunc(segments, func(a, b segment) int { return cmp.Compare(a.r0, b.r0) })
	if seg.r0 >= before.r0 {
		return nil
	}
	at, err := sc.pointAt(sc.Schedule.Slot(seg.frame).Point)
	if err == nil {
		err = sc.checkScreens(p, at, p.timeline.apply(&seg, at.planes[p.index]))
	}
	if err != nil {
		return badinput.Errorf("from frame %d: %v", seg.frame, err)
	}
	return nil
}
