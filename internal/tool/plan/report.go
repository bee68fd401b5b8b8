package plan

import (
	"fmt"
	"io"
	"strings"
	"text/tabwriter"

	"github.com/slmrun/slmrun/internal/physics/link"
)

// String returns the plan as tables.
func (p *Plan) String() string {
	var out strings.Builder
	r, length := p.route, link.FormatLength
	across := fmt.Sprintf("%s across on %d px", length(p.settings.Turbulence.Diameter), p.pixels)
	switch {
	case r.Length == 0:
		fmt.Fprintf(&out, "Thin screen: %s\n\n", across)
	case r.Uplink:
		fmt.Fprintf(&out, "Uplink: %s at %s, %s\n\n", length(r.Length), length(r.Wavelength), across)
	default:
		fmt.Fprintf(&out, "Link: %s at %s, %s\n\n", length(r.Length), length(r.Wavelength), across)
	}
	p.writeFigures(&out)
	if r.Length > 0 {
		p.writePlanes(&out)
	}
	if p.along > 0 {
		p.writeTable(&out)
	}
	return out.String()
}

func (p *Plan) writeFigures(out *strings.Builder) {
	var rows [][]string
	columns, length := p.columns(), link.FormatLength
	add := func(title string, cell func(c column) string) {
		row := []string{title}
		for _, c := range columns {
			row = append(row, cell(c))
		}
		rows = append(rows, row)
	}
	isLink, first := p.route.Length > 0, columns[0]
	if isLink {
		add("", func(c column) string { return c.title })
	}
	if p.settings.Turbulence.Spectrum != "table" {
		add("r0", func(c column) string { return length(c.R0) })
	}
	if first.effectiveR0 > 0 {
		add("effective r0", func(c column) string { return link.FormatLengthTo(3, c.effectiveR0) })
	}
	if isLink {
		add("spherical wave's r0", func(c column) string { return length(c.SphericalR0) })
		// Far above the air, a plane wave's variance says nothing of a beam.
		if !p.route.Uplink || first.beam == nil {
			add("Rytov variance", func(c column) string { return fmt.Sprintf("%.4g", c.Rytov) })
		}
		add("isoplanatic angle", func(c column) string {
			return strings.Replace(fmt.Sprintf("%.4g µrad", 1e6*c.Isoplanatic), "+Inf µrad", "infinite", 1)
		})
	}
	if first.tau0 > 0 {
		add("coherence time τ0", func(c column) string { return link.FormatTime(c.tau0) })
		add("Greenwood frequency", func(c column) string { return link.FormatFrequency(c.greenwood) })
	}
	if first.beam != nil {
		add("beam's radius in vacuum", func(c column) string { return length(c.beam.Radius) })
		add("beam's wander, rms", func(c column) string { return length(c.beam.Wander) })
	}
	if first.hasAxis {
		add("beam's scintillation index", func(c column) string { return fmt.Sprintf("%.4g", c.beam.Scintillation) })
		add("  wander adds to that", func(c column) string { return fmt.Sprintf("%.2g", c.beam.WanderScintillation()) })
	}
	writeRows(out, rows)
}

// writePlanes has a row for each plane, and more for its layers if the link has winds.
func (p *Plan) writePlanes(out *strings.Builder) {
	rows := [][]string{{"plane", "position", "r0", "r0 in px"}}
	if p.route.Layers != nil {
		rows[0] = append(rows[0], "share", "wind", "toward")
	}
	for i, plane := range p.route.Planes {
		row := []string{fmt.Sprint(i + 1), link.FormatLength(plane.Position), link.FormatLength(plane.R0), strings.Replace(fmt.Sprintf("%.1f", plane.R0/p.pixel), "+Inf", "infinite", 1)}
		layers := p.layers(i)
		if layers == nil {
			rows = append(rows, row)
		}
		for _, l := range layers {
			rows = append(rows, append(row, fmt.Sprintf("%.3g", l.Strength), fmt.Sprintf("%.3g m/s", l.Speed), fmt.Sprintf("%.0f°", l.DirectionDeg)))
			row = make([]string, len(row))
		}
	}
	out.WriteString("\n")
	writeRows(out, rows)
}

func (p *Plan) writeTable(out *strings.Builder) {
	r, length := p.route, link.FormatLength
	fmt.Fprintf(out, "\nTable: %s on %s pixels, at the same Fresnel number\n\n", length(p.table.Wavelength), length(p.table.Pitch))
	rows := [][]string{{"", "link", "table"}}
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
	writeRows(out, rows)
	if p.isDistant() {
		out.WriteString("\nA lens behind the last plane brings so distant a receiver to just beyond its focus.\n")
	}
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
