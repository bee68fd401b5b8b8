package scene

import (
	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/compute/kernels"
	"github.com/slmrun/slmrun/profiles"
	"github.com/slmrun/slmrun/screens"
	"github.com/slmrun/slmrun/taylor"
)

// generated is the Source that draws screens from a spectrum.
type generated struct{ *taylor.Flow }

func (g generated) SeekStep(step int64, gain float64) error {
	g.SetGain(gain)
	g.MoveTo(step)
	return nil
}

func (sc *Scene) newGenerated(p *Plane, at *point) (Source, error) {
	settings := at.planes[p.index]
	config, err := sc.flowConfig(p, at, settings)
	if err != nil {
		return nil, err
	}
	flow, err := taylor.New(config)
	if err != nil {
		return nil, badinput.Errorf("%s%v", p.name, err)
	}
	if settings.Turbulence.Spectrum == "table" {
		sc.warnOfSharpSpectrum(flow, config.Screens)
	}
	return generated{flow}, nil
}

// A windDriven source follows live changes of the wind.
type windDriven interface {
	SetWinds(step int64, winds []taylor.Wind) error
}

// applyWinds gives a source the winds of the plane's segments, from index first on.
func (sc *Scene) applyWinds(p *Plane, t *turbulence, first int) error {
	source, followsWind := t.source.(windDriven)
	segments := p.timeline.segments
	for i := first; i < len(segments) && followsWind; i++ {
		if segments[i].flow == segments[i-1].flow {
			continue
		}
		var winds []taylor.Wind
		for _, layer := range layersOf(segments[i].flow) {
			winds = append(winds, layer.Wind)
		}
		if err := source.SetWinds(sc.Schedule.nextStep(segments[i].frame), winds); err != nil {
			return badinput.Errorf("%sfrom frame %d: %v", p.name, segments[i].frame, err)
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
	if s := sc.SettingsAt(frame, plane+1); s.Screens.Method == "file" {
		return taylor.Config{}, s.Errorf("screens.method", `= "file" plays screens that slmrun did not draw, so there is no spectrum to validate them against; "slmrun propagate" measures what they do to a beam`)
	}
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
		Generator: s.Flow.Generator,
	}
	if s.Flow.BoilsByEddy() {
		c.BoilingScale = c.Screens.Aperture.Pitch() * float64(p.Pixels)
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
