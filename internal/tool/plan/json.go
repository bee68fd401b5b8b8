package plan

import (
	"encoding/json"
	"math"

	"github.com/slmrun/slmrun/internal/file/number"
)

// reportVersion is that of the JSON report's format.
const reportVersion = 1

// positive is null where a figure is 0 for not applying.
func positive(value float64) number.Exact {
	if value == 0 {
		return number.Exact(math.Inf(1))
	}
	return number.Exact(value)
}

type figuresJSON struct {
	R0          number.Exact `json:"r0_m"`
	SphericalR0 number.Exact `json:"spherical_r0_m"`
	EffectiveR0 number.Exact `json:"effective_r0_m,omitempty"`
	Rytov       number.Exact `json:"rytov_variance"`
	Isoplanatic number.Exact `json:"isoplanatic_angle_rad"`
	Tau0        number.Exact `json:"tau0_s"`
	Greenwood   number.Exact `json:"greenwood_hz"`
}

type beamJSON struct {
	Radius number.Exact `json:"vacuum_radius_m"`
	// A Laguerre-Gauss beam has no light on its axis, and so neither index.
	Scintillation *float64     `json:"scintillation_index"`
	FromWander    *float64     `json:"wander_scintillation_index"`
	Wander        number.Exact `json:"wander_m"`
}

type layerJSON struct {
	Position  float64 `json:"position_m"`
	Weight    float64 `json:"weight"`
	Speed     float64 `json:"speed_m_per_s"`
	Direction float64 `json:"direction_deg"`
}

type planeJSON struct {
	Position number.Exact `json:"position_m"`
	R0       number.Exact `json:"r0_m"`
	R0Px     number.Exact `json:"r0_px"`
	Layers   []layerJSON  `json:"layers,omitempty"`
}

type tableJSON struct {
	Wavelength float64   `json:"wavelength_m"`
	Pitch      float64   `json:"pitch_m"`
	Aperture   float64   `json:"aperture_m"`
	Waist      float64   `json:"waist_m,omitempty"`
	Gaps       []float64 `json:"distances_m"`
}

func (c column) figuresJSON() figuresJSON {
	return figuresJSON{number.Exact(c.R0), number.Exact(c.SphericalR0), number.Exact(c.effectiveR0), number.Exact(c.Rytov), number.Exact(c.Isoplanatic), positive(c.tau0), positive(c.greenwood)}
}

func (c column) beamJSON() *beamJSON {
	if c.beam == nil {
		return nil
	}
	b := &beamJSON{Radius: number.Exact(c.beam.Radius), Wander: number.Exact(c.beam.Wander)}
	if c.hasAxis {
		b.Scintillation, b.FromWander = &c.beam.Scintillation, new(c.beam.WanderScintillation())
	}
	return b
}

// JSON returns the plan in SI units. Without path.cn2, the planes are the link.
func (p *Plan) JSON() ([]byte, error) {
	r, columns := p.route, p.columns()
	whole, planes := columns[0], columns[len(columns)-1]
	report := struct {
		Version      int         `json:"version"`
		Length       float64     `json:"length_m"`
		Wavelength   float64     `json:"wavelength_m"`
		Link         figuresJSON `json:"link"`
		Together     figuresJSON `json:"planes_together"`
		Beam         *beamJSON   `json:"beam,omitempty"`
		BeamOnPlanes *beamJSON   `json:"beam_on_planes,omitempty"`
		Planes       []planeJSON `json:"planes"`
		Table        *tableJSON  `json:"table,omitempty"`
		Warnings     []string    `json:"warnings,omitempty"`
	}{
		Version: reportVersion, Length: r.Length, Wavelength: r.Wavelength, Link: whole.figuresJSON(), Together: planes.figuresJSON(),
		Beam: whole.beamJSON(), BeamOnPlanes: planes.beamJSON(), Warnings: p.Warnings,
	}
	gaps := []float64{r.Planes[0].Position * p.along}
	for i, each := range r.Planes {
		plane := planeJSON{Position: number.Exact(each.Position), R0: number.Exact(each.R0), R0Px: number.Exact(each.R0 / p.pixel)}
		for _, l := range p.layers(i) {
			plane.Layers = append(plane.Layers, layerJSON{l.At, l.Strength, l.Speed, l.DirectionDeg})
		}
		report.Planes, gaps = append(report.Planes, plane), append(gaps, p.gap(i)*p.along)
	}
	if p.along > 0 {
		report.Table = &tableJSON{p.table.Wavelength, p.table.Pitch, p.settings.Turbulence.Diameter * p.across, p.waist() * p.across, gaps}
	}
	data, err := json.MarshalIndent(report, "", "  ")
	return append(data, '\n'), err
}
