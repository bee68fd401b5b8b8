package scene

import (
	"github.com/slmrun/slmrun/internal/physics/modes"
	"github.com/slmrun/slmrun/internal/physics/optics"
	"github.com/slmrun/slmrun/wrap"
)

// A Layout is the optical arrangement at one frame: where each plane's hologram
// lies, and the way that the light takes through them.
type Layout struct {
	Planes []PlacedHologram
	Path   optics.Config
}

// A PlacedHologram is one plane's part of a panel.
type PlacedHologram struct {
	Panel int // an index into Scene.Panels
	// Hologram lacks the phase map and the static modes, which are costly to make.
	Hologram wrap.Config
	// Shaped marks a hologram that encodes an amplitude. Only its carrier's first
	// order is wanted, and most of the light stays in the zero order.
	Shaped bool
	// Micromirrors marks a binary one, whose pixels reflect at the top gray and are
	// dark at gray 0.
	Micromirrors bool
}

// PlacedHolograms returns Layout.Planes. It only reads the scene, so another
// goroutine may be rendering meanwhile.
func (sc *Scene) PlacedHolograms(frame int64) ([]PlacedHologram, error) {
	placed := make([]PlacedHologram, len(sc.Planes))
	for i, plane := range sc.Planes {
		hologram, err := sc.Geometry(i, frame)
		if err != nil {
			return nil, err
		}
		placed[i] = PlacedHologram{Panel: plane.Panel, Hologram: hologram}
		if sc.isShaped(plane) {
			placed[i].Shaped, placed[i].Micromirrors = sc.encoding() != modes.PhaseOnly, sc.encoding() == modes.Lee
		}
	}
	return placed, nil
}

// Path returns Layout.Path. Its beam is the light that falls on the first
// hologram, which is a plane wave where that hologram makes the beam itself.
func (sc *Scene) Path(frame int64) (optics.Config, error) {
	route, err := sc.Route(frame)
	if err != nil {
		return optics.Config{}, err
	}
	path := route.Optics(sc.Planes[0].Pixels)
	if sc.Schedule.transmit > 0 {
		path.Beam = optics.Beam{}
	}
	return path, nil
}
