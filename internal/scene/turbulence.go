package scene

import (
	"errors"

	"github.com/slmrun/slmrun/internal/link"
	"github.com/slmrun/slmrun/profiles"
	"github.com/slmrun/slmrun/wrap"
)

type stage struct{}

// Route returns the way that the light takes at a frame.
func (sc *Scene) Route(frame int64) (*link.Route, error) { return sc.route, nil }

// Screen returns a plane's turbulence in rad, or nil where a frame has none. Its
// origin is the corner of the aperture's square, and it reaches the route's
// guard band beyond. It is good until the scene is asked for another frame.
func (sc *Scene) Screen(plane int, frame int64) (wrap.Source, error) {
	return sc.turbulenceAt(sc.Planes[plane], frame)
}

func (sc *Scene) turbulenceAt(p *Plane, frame int64) (wrap.Source, error) {
	if sc.options.NoTurbulence || sc.Schedule.Slot(frame).Flat || !p.timeline.at(frame).enabled {
		return nil, nil
	}
	return nil, errors.New("turbulence is not implemented yet")
}

func (sc *Scene) tryPoints() error                               { return nil }
func (sc *Scene) blow(*Plane, *stage, int) error                 { return nil }
func (sc *Scene) checkStrength(*Plane, *profiles.Settings) error { return nil }
func zernikeAt(int, float64, float64) float64                    { return 0 }
