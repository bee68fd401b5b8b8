package plan

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"strings"
	"text/tabwriter"

	"github.com/slmrun/slmrun/internal/physics/link"
)

// reportVersion is that of the JSON report's format.
const reportVersion = 1

// String returns the plan as tables.
func (p *Plan) String() string {
	var out strings.Builder
	r, length := p.route, link.FormatLength
	fmt.Fprintf(&out, "Link: %s at %s, %s across on %d px\n\n", length(r.Length), length(r.Wavelength), length(p.settings.Turbulence.Diameter), p.pixels)

	rows := [][]string{{""}, {"r0"}, {"Rytov variance"}, {"isoplanatic angle"}}
	column := func(title string, f link.Figures) {
		angle := "infinite"
		if !math.IsInf(f.Isoplanatic, 1) {
			angle = fmt.Sprintf("%.4g µrad", 1e6*f.Isoplanatic)
		}
		for i, cell := range []string{title, length(f.R0), fmt.Sprintf("%.4g", f.Rytov), angle} {
			rows[i] = append(rows[i], cell)
		}
	}
	if r.Link != nil {
		column("link", r.Link.Figures())
	}
	column("planes", r.Figures())
	writeRows(&out, rows)

	rows = [][]string{{"plane", "position", "r0", "r0 in px"}}
	for i, plane := range r.Planes {
		rows = append(rows, []string{fmt.Sprint(i + 1), length(plane.Position), length(plane.R0), strings.Replace(fmt.Sprintf("%.1f", plane.R0/p.pixel), "+Inf", "infinite", 1)})
	}
	out.WriteString("\n")
	writeRows(&out, rows)
	if p.along == 0 {
		return out.String()
	}

	fmt.Fprintf(&out, "\nTable: %s on %s pixels, at the same Fresnel number\n\n", length(p.table.Wavelength), length(p.table.Pitch))
	rows = [][]string{{"", "link", "table"}}
	add := func(title string, metres, scale float64) {
		rows = append(rows, []string{title, length(metres), length(metres * scale)})
	}
	add("aperture", p.settings.Turbulence.Diameter, p.across)
	if waist := p.waist(); waist > 0 {
		add("beam waist", waist, p.across)
	}
	add("r0", r.Figures().R0, p.across)
	add("transmitter to plane 1", r.Planes[0].Position, p.along)
	for i := range r.Planes {
		next := fmt.Sprintf("plane %d", i+2)
		if i == len(r.Planes)-1 {
			next = "receiver"
		}
		add(fmt.Sprintf("plane %d to %s", i+1, next), p.gap(i), p.along)
	}
	writeRows(&out, rows)
	return out.String()
}

// waist is 0 for a plane wave.
func (p *Plan) waist() float64 {
	if p.settings.Beam.Kind == "plane" {
		return 0
	}
	return p.settings.Beam.Waist
}

func writeRows(out *strings.Builder, rows [][]string) {
	table := tabwriter.NewWriter(out, 0, 0, 3, ' ', 0)
	for _, row := range rows {
		_, _ = io.WriteString(table, strings.Join(row, "\t")+"\n") // a Builder cannot fail
	}
	_ = table.Flush()
}

// A number is null in JSON where it is infinite.
type number float64

func (n number) MarshalJSON() ([]byte, error) {
	if math.IsInf(float64(n), 0) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n))
}

// JSON returns the plan in SI units.
func (p *Plan) JSON() ([]byte, error) {
	type figures struct {
		R0          number `json:"r0_m"`
		Rytov       number `json:"rytov_variance"`
		Isoplanatic number `json:"isoplanatic_angle_rad"`
	}
	type plane struct {
		Position number `json:"position_m"`
		R0       number `json:"r0_m"`
		R0Px     number `json:"r0_px"`
	}
	type table struct {
		Wavelength float64   `json:"wavelength_m"`
		Pitch      float64   `json:"pitch_m"`
		Aperture   float64   `json:"aperture_m"`
		Waist      float64   `json:"waist_m,omitempty"`
		Gaps       []float64 `json:"distances_m"`
	}
	figuresOf := func(f link.Figures) *figures { return &figures{number(f.R0), number(f.Rytov), number(f.Isoplanatic)} }
	r := p.route
	report := struct {
		Version    int      `json:"version"`
		Length     float64  `json:"length_m"`
		Wavelength float64  `json:"wavelength_m"`
		Link       *figures `json:"link,omitempty"`
		Together   *figures `json:"planes_together"`
		Planes     []plane  `json:"planes"`
		Table      *table   `json:"table,omitempty"`
		Warnings   []string `json:"warnings,omitempty"`
	}{Version: reportVersion, Length: r.Length, Wavelength: r.Wavelength, Together: figuresOf(r.Figures()), Warnings: p.Warnings}
	if r.Link != nil {
		report.Link = figuresOf(r.Link.Figures())
	}
	gaps := []float64{r.Planes[0].Position * p.along}
	for i, each := range r.Planes {
		report.Planes = append(report.Planes, plane{number(each.Position), number(each.R0), number(each.R0 / p.pixel)})
		gaps = append(gaps, p.gap(i)*p.along)
	}
	if p.along > 0 {
		report.Table = &table{p.table.Wavelength, p.table.Pitch, p.settings.Turbulence.Diameter * p.across, p.waist() * p.across, gaps}
	}
	data, err := json.MarshalIndent(report, "", "  ")
	return append(data, '\n'), err
}
