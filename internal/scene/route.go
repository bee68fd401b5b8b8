package scene

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/slmrun/slmrun/internal/physics/link"
	"github.com/slmrun/slmrun/internal/physics/optics"
	"github.com/slmrun/slmrun/profiles"
)

// A Route is the way that the settings send the light.
type Route struct {
	// Stack has at least one plane. Its Length and Wavelength are 0 where the
	// settings give none.
	link.Stack
	// Link is what the planes stand for. It is nil without path.cn2, and a
	// plane then has turbulence.r0 and stands at the transmitter by default.
	Link *link.Link

	// Layers holds each plane's part of the link's winds. It is nil where [flow]
	// gives the winds.
	Layers [][]link.Layer

	diameter float64
	beam     optics.Beam
	// isMoved says that [[planes]] give a position or an r0.
	isMoved bool
	// isThin says that the link is joined into one screen.
	isThin bool
	// isUnknown says that a file's screens, of no stated r0, stand in the planes.
	isUnknown bool
	doubts    []string // of the Cn² table
}

// newRoute reads [path], [[planes]] and [beam].
func newRoute(s *profiles.Settings) (*Route, error) {
	path := s.Path
	if w := s.Turbulence.Wavelength; w != 0 && path.Wavelength != 0 && math.Abs(w/path.Wavelength-1) > 1e-9 {
		return nil, s.Errorf("path.wavelength", "is %g m, but turbulence.wavelength is %g m; both are the link's, so give only one (the lab's is slm.wavelength)", path.Wavelength, w)
	}
	r := &Route{
		Stack:     link.Stack{Wavelength: cmp.Or(path.Wavelength, s.Turbulence.Wavelength), Length: path.Length, Uplink: path.Uplink},
		diameter:  s.Turbulence.Diameter,
		isUnknown: s.Screens.Method == "file" && s.Screens.FileR0 == 0,
		beam:      optics.Beam{Kind: optics.Kind(s.Beam.Kind), Waist: s.Beam.Waist, Focus: s.Beam.Focus, Charge: s.Beam.Charge, RadialIndex: s.Beam.RadialIndex},
	}
	if len(s.Transmit.Modes) > 0 {
		r.beam = optics.Beam{Kind: optics.Given}
	}
	if path.Planes != 0 && !path.ThinScreen && len(s.Planes) != 0 && path.Planes != len(s.Planes) {
		return nil, s.Errorf("path.planes", "is %d, but there are %d [[planes]] tables; make them agree", path.Planes, len(s.Planes))
	}
	if path.Cn2 != (profiles.Cn2{}) {
		if err := r.placeForLink(s); err != nil {
			return nil, err
		}
	} else if path.Planes > max(len(s.Planes), 1) {
		return nil, s.Errorf("path.planes", "is %d, but nothing says where they stand: set path.cn2, or list them as [[planes]]", path.Planes)
	} else {
		r.Planes = slices.Repeat([]link.Plane{{R0: s.Turbulence.R0}}, max(len(s.Planes), 1))
	}
	if err := r.moveAsListed(s); err != nil {
		return nil, err
	}
	return r, nil
}

// moveAsListed gives each of [[planes]] its own position and r0, where it has
// them. Without a length the receiver is right behind the last.
func (r *Route) moveAsListed(s *profiles.Settings) error {
	reached := 0.0
	for i, listed := range s.Planes {
		plane := &r.Planes[i]
		r.isMoved = r.isMoved || listed.Position != 0 || listed.Overrides["turbulence.r0"] != nil
		plane.Position = cmp.Or(listed.Position, plane.Position)
		if plane.Position < reached {
			return s.Errorf("planes", "must be in order from the transmitter, but plane %d, at %g m, follows one at %g m", i+1, plane.Position, reached)
		}
		reached = plane.Position
		if _, ok := listed.Overrides["turbulence.r0"]; ok {
			own, _, err := s.OfPlane(i)
			if err != nil {
				return err
			}
			plane.R0 = own.Turbulence.R0
		}
	}
	r.Length = cmp.Or(r.Length, reached)
	if r.Length < reached {
		return s.Errorf("path.length", "is %g m, but the last plane is at %g m, beyond the receiver", r.Length, reached)
	}
	return nil
}

// Beam returns the Gaussian or Laguerre-Gauss beam that is sent along a path, or nil.
func (r *Route) Beam() *link.Beam {
	if kind := r.beam.Kind; kind != optics.Gaussian && kind != optics.LaguerreGauss || r.beam.Waist == 0 || r.Length == 0 || r.Wavelength == 0 {
		return nil
	}
	return new(r.beam.Mode())
}

// Warnings says where the planes, on an aperture of so many pixels that stands
// for diameter metres, fall short of the link.
func (r *Route) Warnings(pixels int, diameter float64) []string {
	warnings := slices.Clone(r.doubts)
	if r.isUnknown || r.Wavelength == 0 {
		return warnings
	}
	warnings = append(warnings, r.SamplingWarnings(pixels, diameter)...)
	standsFor := r.Link
	if r.isMoved || r.isThin {
		standsFor = nil
	}
	if warning := r.TooFewPlanes(standsFor, r.Beam()); warning != "" {
		warnings = append(warnings, warning)
	}
	if r.Link == nil || !r.isMoved {
		return warnings
	}
	differs := func(a, b float64) bool { return a != b && !(math.Abs(a/b-1) < 0.01) }
	if got, want := r.Figures(), r.Link.Figures(); differs(got.R0, want.R0) || differs(got.Rytov, want.Rytov) {
		warnings = append(warnings, fmt.Sprintf("path.cn2 has r0 = %s and a Rytov variance of %.3g, but the position and turbulence.r0 in [[planes]] win over it, and give %s and %.3g",
			link.FormatLength(want.R0), want.Rytov, link.FormatLength(got.R0), got.Rytov))
	}
	return warnings
}

// Optics describes the route to the propagator, for an aperture so many pixels
// across. Every plane's screen must reach the result's Guard beyond that
// aperture's square, in a run too, or a run would show other screens.
func (r *Route) Optics(pixels int) optics.Config {
	c := optics.Config{Pixels: pixels, Pitch: r.diameter / float64(pixels), Wavelength: r.Wavelength, Length: r.Length, Uplink: r.Uplink, Beam: r.beam}
	for _, plane := range r.Planes {
		c.Planes = append(c.Planes, optics.Plane(plane))
	}
	return c
}

// newPlanes takes the planes from [[planes]], from [path], or from both.
func newPlanes(s *profiles.Settings) ([]*Plane, *Route, error) {
	route, err := newRoute(s)
	if err != nil {
		return nil, nil, err
	}
	common := *s
	common.Changes = nil
	planes := make([]*Plane, len(route.Planes))
	for i := range planes {
		own := common
		p := &Plane{Settings: &own, Position: route.Planes[i].Position, index: i}
		if len(planes) > 1 {
			p.name = fmt.Sprintf("plane %d: ", i+1)
		}
		if i < len(s.Planes) {
			p.regionPx = s.Planes[i].RegionPx
			if p.Settings, _, err = common.OfPlane(i); err != nil {
				return nil, nil, err
			}
		}
		p.Settings.Turbulence.R0 = route.Planes[i].R0
		route.setWinds(s, p)
		planes[i] = p
	}
	return planes, route, nil
}
