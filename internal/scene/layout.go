package scene

import (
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
		placed[i] = PlacedHologram{plane.Panel, hologram}
	}
	return placed, nil
}

// Path returns Layout.Path.
func (sc *Scene) Path(frame int64) (optics.Config, error) {
	route, err := sc.Route(frame)
	if err != nil {
		return optics.Config{}, err
	}
	return route.Optics(sc.Planes[0].Pixels), nil
}
