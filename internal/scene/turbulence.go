package scene

import (
	"image"
	"math"

	"github.com/slmrun/slmrun/internal/kernels"
	"github.com/slmrun/slmrun/profiles"
	"github.com/slmrun/slmrun/screens"
	"github.com/slmrun/slmrun/taylor"
	"github.com/slmrun/slmrun/wrap"
)

// stage is a plane's turbulence at one point of a sweep.
type stage struct {
	point    *point
	settings *profiles.Settings
	// flow is nil in vacuum.
	flow *taylor.Flow
	// shown starts at the corner of what the hologram shows, and underAperture at
	// that of the aperture's square.
	shown, underAperture view
}

// view is a flow with another origin. It is 0 beyond the flow's bounds.
type view struct {
	flow         *taylor.Flow
	origin, size image.Point
}

func (v *view) Row(dst []float32, x, y int) {
	x, y = x+v.origin.X, y+v.origin.Y
	from, to := max(0, -x), min(len(dst), v.size.X-x)
	if y < 0 || y >= v.size.Y || from >= to {
		clear(dst)
		return
	}
	clear(dst[:from])
	clear(dst[to:])
	v.flow.Row(dst[from:to], x+from, y)
}

// Screen returns a plane's turbulence in rad, or nil where a frame has none. Its
// origin is the corner of the aperture's square, and it reaches the route's
// guard band beyond. It is good until the scene is asked for another frame.
func (sc *Scene) Screen(plane int, frame int64) (wrap.Source, error) {
	p := sc.Planes[plane]
	st, err := sc.seek(p, frame)
	if st == nil {
		return nil, err
	}
	st.underAperture = st.shown
	if p.coversRegion() {
		st.underAperture.origin = st.shown.origin.Add(p.cornerInRegion(p.timeline.at(frame).look.Aperture))
	}
	return &st.underAperture, nil
}

// seek returns the plane's stage, at a frame, or nil if that has no turbulence.
func (sc *Scene) seek(p *Plane, frame int64) (*stage, error) {
	slot, m := sc.Schedule.Slot(frame), p.timeline.at(frame)
	if sc.options.NoTurbulence || slot.Flat || !m.enabled {
		return nil, nil
	}
	if err := sc.setStage(p, slot.Point); err != nil || p.stage.flow == nil {
		return nil, err
	}
	gain := 1.0
	if m.r0 != p.Settings.Turbulence.R0 {
		t := &p.stage.settings.Turbulence
		gain = math.Pow(t.R0/m.r0, exponent(t)/2)
	}
	p.stage.flow.SetGain(gain)
	p.stage.flow.MoveTo(slot.Step)
	return p.stage, nil
}

func (sc *Scene) setStage(p *Plane, index int) error {
	at, err := sc.pointAt(index)
	if err != nil || p.stage != nil && p.stage.point.index == at.index {
		return err
	}
	p.stage = nil // so that two are never in memory at once
	st := &stage{point: at, settings: at.planes[p.index]}
	if !math.IsInf(st.settings.Turbulence.R0, 1) {
		config, err := sc.flowConfig(p, at, st.settings)
		if err != nil {
			return err
		}
		if st.flow, err = taylor.New(config); err != nil {
			return faultf("%s%v", p.name, err)
		}
		if st.settings.Turbulence.Spectrum == "table" {
			sc.warnOfSharpSpectrum(st.flow, config.Screens)
		}
		margin := p.margin(at)
		st.shown = view{st.flow, image.Pt(margin, margin), config.Screens.Aperture.Bounds().Size()}
		if err := sc.blow(p, st, 1); err != nil {
			return err
		}
	}
	p.stage = st
	return nil
}

// blow tells a flow of the winds in the plane's moments, from one of them on.
func (sc *Scene) blow(p *Plane, st *stage, first int) error {
	moments := p.timeline.moments
	for i := first; i < len(moments) && st.flow != nil; i++ {
		if moments[i].flow == moments[i-1].flow {
			continue
		}
		var winds []taylor.Wind
		for _, layer := range layersOf(moments[i].flow) {
			winds = append(winds, layer.Wind)
		}
		if err := st.flow.SetWinds(sc.Schedule.nextStep(moments[i].frame), winds); err != nil {
			return faultf("%sfrom frame %d: %v", p.name, moments[i].frame, err)
		}
	}
	return nil
}

func layersOf(flow *profiles.Flow) (layers []taylor.Layer) {
	for _, l := range flow.AllLayers() {
		layers = append(layers, taylor.Layer{Weight: l.Weight, Wind: taylor.Wind{Speed: l.Speed, DirectionDeg: l.DirectionDeg}})
	}
	return layers
}

// FlowConfig describes a plane's turbulence with the r0 and winds that are in
// force at a frame. A flow made from it has the statistics of the frames there.
func (sc *Scene) FlowConfig(plane int, frame int64) (taylor.Config, error) {
	at, err := sc.pointAt(sc.Schedule.Slot(frame).Point)
	if err != nil {
		return taylor.Config{}, err
	}
	return sc.flowConfig(sc.Planes[plane], at, sc.SettingsAt(frame, plane+1))
}

func (sc *Scene) flowConfig(p *Plane, at *point, s *profiles.Settings) (taylor.Config, error) {
	spectrum, err := sc.spectrum(s)
	c := taylor.Config{
		Screens: screens.Config{Spectrum: spectrum, Aperture: p.screenAperture(at), Method: screens.Method(s.Screens.Method), Modes: s.Screens.Modes},
		Seed:    s.Seed, Independent: s.Flow.Mode == "independent", Layers: layersOf(&s.Flow), TimeStep: sc.Schedule.timeStep,
		BoilingTime: s.Flow.BoilingTime, Interpolation: taylor.Interpolation(s.Flow.Interpolation), RemoveModes: s.Screens.RemoveModes,
	}
	if c.Screens.Method == screens.Fourier {
		c.Screens.Subharmonics = s.Screens.Subharmonics
	}
	if p.index > 0 || at.index > 0 {
		c.Seed = kernels.Mix(kernels.Mix(s.Seed, seedStream+uint64(p.index)), uint64(at.index))
	}
	if err == nil && c.RemoveModes > 0 && !c.Screens.Aperture.Window.Empty() {
		err = s.Errorf("screens.remove_modes", `needs turbulence that ends at the circle, so it cannot go with aperture.coverage = "panel" or with a path that has a length`)
	}
	return c, err
}

// seedStream keeps the seeds of planes apart from the keys that a flow derives
// from its own seed with small numbers.
const seedStream = 1 << 63

// screenAperture returns the circle in which the plane's screens are drawn. The
// guard band is drawn even where nothing propagates, since a larger circle is
// another realisation.
func (p *Plane) screenAperture(at *point) screens.Aperture {
	circle := screens.Aperture{Pixels: p.Pixels, Diameter: at.overall.Turbulence.Diameter}
	size, margin := image.Pt(p.Pixels, p.Pixels), p.margin(at)
	if p.coversRegion() {
		size = p.Region.Size()
	} else if margin == 0 {
		return circle
	}
	return circle.Covering(size.X+2*margin, size.Y+2*margin)
}

// margin returns how far the screens reach beyond what the hologram shows.
func (p *Plane) margin(at *point) int {
	margin := at.route.Optics(p.Pixels).Guard()
	if p.coversRegion() {
		square, r := p.aperture(p.Settings.Aperture), p.Region
		margin += max(0, r.Min.X-square.Min.X, r.Min.Y-square.Min.Y, square.Max.X-r.Max.X, square.Max.Y-r.Max.Y)
	}
	return margin
}

// cornerInRegion returns where the aperture's square starts in turbulence that
// covers the region, which a flip mirrors as a whole.
func (p *Plane) cornerInRegion(a profiles.Aperture) image.Point {
	square := p.aperture(a)
	corner, mirrored := square.Min.Sub(p.Region.Min), p.Region.Max.Sub(square.Max)
	flipX, flipY := p.flips()
	if flipX {
		corner.X = mirrored.X
	}
	if flipY {
		corner.Y = mirrored.Y
	}
	return corner
}
