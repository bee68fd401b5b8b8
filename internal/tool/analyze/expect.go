package analyze

import (
	"math"

	"github.com/slmrun/slmrun/internal/analysis/theory"
	"github.com/slmrun/slmrun/internal/physics/spectral"
	"github.com/slmrun/slmrun/screens"
	"github.com/slmrun/slmrun/taylor"
)

// An expectation is the turbulence of all planes at a frame, as the settings have it.
type expectation struct {
	model  *theory.Model
	layers []theory.Layer
	// dOverR0 is NaN where the settings do not give the strength. The spectrum goes
	// as r0^−exponent, and the exponent is 0 for one that has no r0 of its own.
	dOverR0, exponent float64
	// thick is set where the light travels between planes, and fromFile for screens
	// that slmrun did not draw, which are taken as Kolmogorov's.
	thick, fromFile bool
	// beamKnown is set if the model's beam is the one on the table.
	beamKnown bool
}

func (r *Run) expectationAt(frame int64) (*expectation, error) {
	conditions, err := r.scene.Conditions(frame)
	if err != nil {
		return nil, err
	}
	route, err := r.scene.Route(frame)
	if err != nil {
		return nil, err
	}
	overall := r.scene.SettingsAt(frame, 0).Turbulence
	e := &expectation{dOverR0: overall.Diameter / conditions.R0, exponent: overall.Alpha, thick: route.Length > 0}
	var described theory.Turbulence
	described.Beam, e.beamKnown = r.beamAt(frame)

	var parts []spectral.Density
	var flows []taylor.Config
	for i, plane := range r.scene.Planes {
		s := r.scene.SettingsAt(frame, i+1)
		e.fromFile = e.fromFile || s.Screens.Method == "file"
		if e.fromFile || !s.Turbulence.Enabled || math.IsInf(s.Turbulence.R0, 1) {
			continue
		}
		config, err := r.scene.FlowConfig(i, frame)
		if err != nil {
			return nil, err
		}
		diameter := config.Screens.Aperture.Pitch() * float64(plane.Pixels)
		parts = append(parts, spectral.Density(config.Screens.Spectrum.Density).InUnitsOf(diameter))
		config.TimeStep, config.BoilingTime = config.TimeStep/diameter, config.BoilingTime/diameter // so that a speed gives diameters
		flows, described.RemovedModes = append(flows, config), config.RemoveModes
		described.Spectrum = inDiameters(config.Screens.Spectrum, diameter)
	}
	switch {
	case e.fromFile && conditions.R0 == 0:
		e.dOverR0, e.exponent, described.Spectrum = math.NaN(), 5.0/3, screens.PowerLaw{R0: 1}
	case e.fromFile || parts == nil:
		e.exponent, described.Spectrum = 5.0/3, screens.PowerLaw{R0: 1 / max(e.dOverR0, 1e-3)}
	case len(parts) > 1:
		described.Spectrum = screens.SpectrumFunc(func(kappa float64) (sum float64) {
			for _, part := range parts {
				sum += part(kappa)
			}
			return sum
		})
	}
	if conditions.Effective {
		e.exponent = 0
	}
	e.layers = layersOf(flows, parts)
	e.model, err = theory.New(described)
	return e, err
}

// inDiameters returns a spectrum with its lengths in diameters. A power law stays
// one, which is much quicker to integrate.
func inDiameters(spectrum screens.Spectrum, diameter float64) screens.Spectrum {
	if law, ok := spectrum.(screens.PowerLaw); ok {
		return screens.PowerLaw{R0: law.R0 / diameter, Alpha: law.Alpha, OuterScale: law.OuterScale / diameter, InnerScale: law.InnerScale / diameter}
	}
	return screens.SpectrumFunc(spectral.Density(spectrum.Density).InUnitsOf(diameter))
}

// layersOf lists the layers of all planes, or none if every screen is new.
func layersOf(flows []taylor.Config, spectra []spectral.Density) (layers []theory.Layer) {
	var total float64
	for i, flow := range flows {
		strength := spectra[i].Structure(1)
		total += strength
		if flow.Independent {
			continue
		}
		var weights, decay float64
		for _, layer := range flow.Layers {
			weights += layer.Weight
		}
		// Boiling by eddy spares the large scales, which the errors depend on.
		if flow.BoilingTime > 0 && flow.BoilingScale == 0 {
			decay = flow.TimeStep / flow.BoilingTime
		}
		for _, layer := range flow.Layers {
			sin, cos := math.Sincos(layer.DirectionDeg * math.Pi / 180)
			step := layer.Speed * flow.TimeStep
			layers = append(layers, theory.Layer{Share: strength * layer.Weight / weights, X: step * cos, Y: step * sin, Decay: decay})
		}
	}
	for i := range layers {
		layers[i].Share /= total
	}
	return layers
}

// dOverR0At returns D/r0 for turbulence of the same spectrum at another strength.
func (e *expectation) dOverR0At(strength float64) float64 {
	switch {
	case e.exponent == 0:
		return e.model.DOverR0(strength)
	case math.IsNaN(e.dOverR0):
		return math.Pow(strength, 1/e.exponent)
	}
	return max(e.dOverR0, 1e-3) * math.Pow(strength, 1/e.exponent)
}
