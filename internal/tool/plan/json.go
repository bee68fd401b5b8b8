package plan

import (
	"encoding/json"
	"math"
)

// reportVersion is that of the JSON report's format.
const reportVersion = 1

// A number is null in JSON where it is infinite.
type number float64

func (n number) MarshalJSON() ([]byte, error) {
	if math.IsInf(float64(n), 0) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n))
}

// positive is null where a figure is 0 for not applying.
func positive(value float64) number {
	if value == 0 {
		return number(math.Inf(1))
	}
	return number(value)
}

type figuresJSON struct {
	R0          number `json:"r0_m"`
	SphericalR0 number `json:"spherical_r0_m"`
	EffectiveR0 number `json:"effective_r0_m,omitempty"`
	Rytov       number `json:"rytov_variance"`
	Isoplanatic number `json:"isoplanatic_angle_rad"`
	Tau0        number `json:"tau0_s"`
	Greenwood   number `json:"greenwood_hz"`
}

type beamJSON struct {
	Radius number `json:"vacuum_radius_m"`
	// A Laguerre-Gauss beam has no light on its axis, and so neither index.
	Scintillation *float64 `json:"scintillation_index"`
	FromWander    *float64 `json:"wander_scintillation_index"`
	Wander        number   `json:"wander_m"`
}

type layerJSON struct {
	Position  float64 `json:"position_m"`
	Weight    float64 `json:"weight"`
	Speed     float64 `json:"speed_m_per_s"`
	Direction float64 `json:"direction_deg"`
}

type planeJSON struct {
	Position number      `json:"position_m"`
	R0       number      `json:"r0_m"`
	R0Px     number      `json:"r0_px"`
	Layers   []layerJSON `json:"layers,omitempty"`
}

type tableJSON struct {
	Wavelength float64   `json:"wavelength_m"`
	Pitch      float64   `json:"pitch_m"`
	Aperture   float64   `json:"aperture_m"`
	Waist      float64   `json:"waist_m,omitempty"`
	Gaps       []float64 `json:"distances_m"`
}

func (c column) figuresJSON() figuresJSON {
	return figuresJSON{number(c.R0), number(c.SphericalR0), number(c.effectiveR0), number(c.Rytov), number(c.Isoplanatic), positive(c.tau0), positive(c.greenwood)}
}

func (c column) beamJSON() *beamJSON {
	if c.beam == nil {
		return nil
	}
	b := &beamJSON{Radius: number(c.beam.Radius), Wander: number(c.beam.Wander)}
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
		plane := planeJSON{Position: number(each.Position), R0: number(each.R0), R0Px: number(each.R0 / p.pixel)}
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
