package scene

import (
	"cmp"
	"errors"
	"fmt"
	"math"

	"github.com/slmrun/slmrun/internal/file/table"
	"github.com/slmrun/slmrun/internal/physics/link"
	"github.com/slmrun/slmrun/profiles"
)

// placeForLink chooses the planes, and perhaps the winds, that stand for path.cn2.
func (r *Route) placeForLink(s *profiles.Settings) error {
	path := s.Path
	r.isThin = path.ThinScreen
	switch t := s.Turbulence; {
	case t.Spectrum == "table" || math.Abs(t.Alpha-5.0/3) > 1e-3:
		return s.Errorf("path.cn2", "describes turbulence with Kolmogorov's exponent, which a table or another turbulence.alpha has not; remove it, and give each of [[planes]] a position and a turbulence.r0")
	case r.Wavelength == 0:
		return s.Errorf("path.cn2", "needs the link's wavelength: set path.wavelength, such as \"1550 nm\"")
	case r.isThin && (len(s.Planes) > 1 || r.Uplink):
		return s.Errorf("path.thin_screen", "is one screen at the receiver, so it cannot go with several [[planes]] or with an uplink")
	}
	profile, err := r.readProfile(s)
	if err == nil {
		r.Link, err = link.New(r.Wavelength, r.Length, profile)
	}
	if err != nil {
		return s.Errorf("path.cn2", "cannot be used: %v", err)
	}
	if path.Cn2.Table != "" && path.Cn2Kind == string(link.Weights) {
		r.Link.ScaleTo(s.Turbulence.R0)
		if !s.IsSet(r0Key) {
			r.doubts = append(r.doubts, fmt.Sprintf("%s holds weights, and no strength is given, so r0 is the default, %s; set turbulence.r0 or turbulence.seeing", path.Cn2.Table, link.FormatLength(s.Turbulence.R0)))
		}
	}
	r.Length = r.Link.Length
	if r.isThin {
		r.Planes = []link.Plane{{Position: r.Length, R0: r.Link.Figures().R0}}
	} else if r.Planes, err = r.Link.Planes(cmp.Or(path.Planes, len(s.Planes), 1)); err != nil {
		return s.Errorf("path.cn2", "cannot be used: %v", err)
	}
	if len(r.Planes) < len(s.Planes) {
		return s.Errorf("path.cn2", "has layers in only %d places, too few for %d [[planes]]", len(r.Planes), len(s.Planes))
	}
	if r.Link.HasWinds {
		const layersOfLonePlane = 8
		most := 1
		if len(r.Planes) == 1 {
			most = layersOfLonePlane
		}
		r.Layers = r.Link.Winds(r.Planes, cmp.Or(path.WindLayers, most))
	}
	return nil
}

// readProfile returns Cn² and the wind along the path, in the light's direction.
func (r *Route) readProfile(s *profiles.Settings) (profile link.Profile, err error) {
	path := s.Path
	switch {
	case path.Cn2.Table != "":
		profile, err = r.readTable(s)
	case path.Wind == "table":
		err = errors.New(`it is no table, so path.wind cannot be "table"`)
	case path.Cn2.HufnagelValley:
		profile, err = link.HufnagelValley(path.GroundCn2, path.HighWind, path.ZenithDeg)
	case path.ZenithDeg != 0:
		err = errors.New(`a constant is the same in every direction; remove path.zenith_deg, or use "hufnagel_valley" or a table of altitudes`)
	default:
		profile, err = link.Constant(path.Cn2.Constant)
	}
	if err == nil && path.Wind == "bufton" {
		profile, err = profile.WithBufton(path.GroundWind, path.SlewDegPerS*math.Pi/180)
	}
	if err == nil && r.Uplink {
		profile, err = profile.Upward()
	}
	return profile, err
}

func (r *Route) readTable(s *profiles.Settings) (profile link.Profile, err error) {
	path, c := s.Path, s.Path.Cn2Columns
	t, err := table.Read(path.Cn2.Table)
	if err != nil {
		return profile, err
	}
	options := link.TableOptions{
		Columns: [4]int{c.Length, c.Strength, c.Speed, c.Direction}, LengthUnit: path.Cn2LengthUnit, GroundAltitude: path.GroundAltitude,
		ZenithDeg: path.ZenithDeg, Slant: path.Uplink || path.Wind == "bufton", Winds: path.Wind == "table",
	}
	if s.IsSet("path.cn2_kind") {
		options.Kind = link.Kind(path.Cn2Kind)
	}
	profile, r.doubts, err = link.FromTable(t, options)
	return profile, err
}

// setWinds gives a plane its part of the link's winds, unless it has its own.
func (r *Route) setWinds(s *profiles.Settings, p *Plane) {
	if r.Layers == nil || len(r.Layers[p.index]) == 0 {
		return
	}
	if p.index < len(s.Planes) {
		if own := s.Planes[p.index].Overrides; own["flow.speed"] != nil || own["flow.layers"] != nil {
			return
		}
	}
	flow := &p.Settings.Flow
	var layers []profiles.Layer
	for _, layer := range r.Layers[p.index] {
		layers = append(layers, profiles.Layer{Weight: layer.Strength, Speed: layer.Speed, DirectionDeg: math.Mod(flow.DirectionDeg+layer.DirectionDeg, 360)})
	}
	// A lone plane's flow is the scene's too, whose direction_deg must go on turning the winds.
	if len(layers) == 1 && len(r.Planes) > 1 {
		flow.Speed, flow.DirectionDeg, flow.Layers = layers[0].Speed, layers[0].DirectionDeg, nil
	} else {
		flow.Layers = layers
	}
}
