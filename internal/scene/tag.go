package scene

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/slmrun/slmrun/internal/compute/kernels"
	"github.com/slmrun/slmrun/internal/physics/modes"
	"github.com/slmrun/slmrun/internal/sensor"
	"github.com/slmrun/slmrun/profiles"
	"github.com/slmrun/slmrun/wrap"
)

// Tags is how many there are: three groups of three.
const Tags = 9

// HasTags reports whether the frames carry tags. Any goroutine may call it.
func (sc *Scene) HasTags() bool { return sc.tagged }

// TagOf returns a frame's tag. Its group is the number mod 3, so frames within two of each
// other always differ. A hash of the seed and the number picks within the group, so some
// twenty in a row give their place in a run. Any goroutine may call it.
func (sc *Scene) TagOf(frame int64) int {
	const stream = 0x746167 // "tag"
	return 3*int(frame%3) + int(kernels.Mix(kernels.Mix(sc.seed, stream), uint64(frame))%3)
}

// planTags leaves them out where there is no room for a ring.
func (sc *Scene) planTags() error {
	sc.tagged, sc.seed = sc.settings.Tag.Enabled, sc.settings.Seed
	if sc.tagged && slices.ContainsFunc(sc.Planes, (*Plane).coversRegion) {
		sc.tagged = false
		if !sc.options.NoHolograms {
			sc.warnf(`aperture.coverage = "panel" leaves no ring for the tags, so the frames have none`)
		}
	}
	return nil
}

// TagFrequencies returns those of the tags' spots, or none if the frames have no tags.
func (sc *Scene) TagFrequencies() (frequencies []r2.Vec) {
	for i := 0; sc.tagged && i < Tags; i++ {
		frequencies = append(frequencies, r2.Vec{X: sc.settings.Tag.Spots[i][0], Y: sc.settings.Tag.Spots[i][1]})
	}
	return frequencies
}

// warnOfTagsInBeam tells of a carrier that sends the last plane's light to where the tags are.
func (sc *Scene) warnOfTagsInBeam(p *Plane, s *profiles.Settings) {
	const nearest = 10 // λ/D
	carrier := sensor.Frequency(s.Carrier.PeriodPx, s.Carrier.AngleDeg)
	isNear := func(f r2.Vec) bool { return r2.Norm(r2.Sub(f, carrier))*float64(p.Pixels) < nearest }
	if p == sc.Planes[len(sc.Planes)-1] && slices.ContainsFunc(sc.TagFrequencies(), isNear) {
		sc.warnf(`the first order falls within %d λ/D of a tag's spot, so each spoils the other; run "slmrun calibrate tag" with this carrier and aperture, or set tag.enabled = false`, nearest)
	}
}

// DrawTag puts a tag in the rings of a rendered frame.
func (sc *Scene) DrawTag(dst []*wrap.Frame, frame int64, tag int) error {
	for _, p := range sc.Planes {
		static := p.timeline.at(frame).static
		terms := ringTerms{p.aperture(static.Aperture), static.PeriodPx, static.AngleDeg, static.FocalLength}
		if p.ring == nil || p.ring.ringTerms != terms {
			p.ring = newRing(terms, sc.settings.Tag.WidthPx, p.Region, sc.Panels[p.Panel])
		}
		if p.ring.grays[tag] == nil {
			config, err := sc.ringConfig(p, frame, tag)
			if err == nil {
				err = p.ring.render(tag, config, sc.isMirrors(p))
			}
			if err != nil {
				return err
			}
		}
		p.ring.draw(dst[p.Panel], tag)
	}
	return nil
}

func (sc *Scene) isMirrors(p *Plane) bool { return sc.isShaped(p) && sc.encoding() == modes.Lee }

// ringConfig returns the hologram of a plane's ring. The last plane sends the light to the
// tag's spot, and the others pass it on with their carrier. Each other panel adds a small
// tilt, by the tag's group, that the last plane takes back: if one is out of step, the
// light misses every spot.
func (sc *Scene) ringConfig(p *Plane, frame int64, tag int) (wrap.Config, error) {
	const tilt = 2.5 // λ/D, a third of the way between spots
	c, err := sc.Geometry(p.index, frame)
	last := sc.Planes[len(sc.Planes)-1]
	f := sensor.Frequency(c.Carrier.PeriodPx, c.Carrier.AngleDeg)
	if p == last {
		f = sc.TagFrequencies()[tag]
	}
	for i, panel := range sc.Panels {
		step := r2.Scale(tilt*float64(tag/3-1), sensor.Frequency(float64(p.Pixels), 180*float64(i)/float64(len(sc.Panels))))
		switch {
		case i == last.Panel:
		case p == last:
			f = r2.Sub(f, step)
		case p.index == panel.Planes[0]:
			f = r2.Add(f, step)
		}
	}
	c.FullCoverage, c.Carrier = true, wrap.Carrier{LensRadPerPx2: c.Carrier.LensRadPerPx2}
	if f != (r2.Vec{}) {
		c.Carrier.PeriodPx, c.Carrier.AngleDeg = 1/r2.Norm(f), math.Atan2(f.Y, f.X)*180/math.Pi
	}
	return c, err
}
