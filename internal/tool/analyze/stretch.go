package analyze

import (
	"fmt"
	"slices"
	"sort"
	"strings"
)

// A stretch is frames in a row under one set of settings: a point of a sweep, or
// the part of one between two live changes.
type stretch struct {
	point int
	// first is its first frame, and optics names the static hologram and the path,
	// so that stretches with the same name can share their flats.
	first  int64
	optics string
	// Both lists hold indices into Run.frames. Frames with the turbulence off count as flats.
	screens, flats []int
	// steps counts the different screens that were kept.
	steps int
}

// stretches divides the confirmed frames.
func (r *Run) stretches() (all []*stretch) {
	changes := r.settings.Changes
	var current *stretch
	var changed int
	var enabled bool
	for index, frame := range r.frames {
		slot := r.scene.Schedule.Slot(frame)
		now := sort.Search(len(changes), func(i int) bool { return changes[i].Frame > frame })
		if current == nil || slot.Point != current.point || now != changed {
			current, changed = &stretch{point: slot.Point, first: frame, optics: r.opticsName(frame)}, now
			all, enabled = append(all, current), r.isTurbulent(frame)
		}
		if slot.Flat || !enabled {
			current.flats = append(current.flats, index)
			continue
		}
		current.screens = append(current.screens, index)
	}
	return all
}

// keep leaves a stretch the frames that have an image, and counts its screens.
func (r *Run) keep(s *stretch, hasImage func(index int) bool) {
	lacks := func(index int) bool { return !hasImage(index) }
	s.screens, s.flats = slices.DeleteFunc(s.screens, lacks), slices.DeleteFunc(s.flats, lacks)
	step := int64(-1)
	for _, index := range s.screens {
		if now := r.scene.Schedule.Slot(r.frames[index]).Step; now != step {
			s.steps, step = s.steps+1, now
		}
	}
}

func (r *Run) isTurbulent(frame int64) bool {
	for i := range r.scene.Planes {
		if r.scene.SettingsAt(frame, i+1).Turbulence.Enabled {
			return true
		}
	}
	return false
}

func (r *Run) opticsName(frame int64) string {
	var name strings.Builder
	for i := range r.scene.Planes {
		s := r.scene.SettingsAt(frame, i+1)
		fmt.Fprint(&name, s.Carrier, s.Aperture.CenterPx, s.Aperture.Outside)
	}
	// A sweep of the path moves the planes, and one of the diameter the beam within them.
	if key := r.settings.Acquisition.SweepKey; strings.HasPrefix(key, "path.") || key == "turbulence.diameter" {
		fmt.Fprint(&name, r.scene.Schedule.Slot(frame).Point)
	}
	return name.String()
}

// sharing returns the flats and the screens of all stretches with the same optics as one.
func sharing(all []*stretch, one *stretch) (flats, screens []int) {
	for _, s := range all {
		if s.optics == one.optics {
			flats, screens = append(flats, s.flats...), append(screens, s.screens...)
		}
	}
	return flats, screens
}

// withScreens returns the stretches that have turbulence to measure.
func withScreens(all []*stretch) []*stretch {
	return slices.DeleteFunc(slices.Clone(all), func(s *stretch) bool { return len(s.screens) == 0 })
}
