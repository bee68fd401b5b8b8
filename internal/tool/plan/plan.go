// Package plan lays a link out on the optical table: what its planes are, how far
// apart they stand there, and a profile that shows them.
package plan

import (
	"fmt"
	"math"
	"slices"

	"github.com/slmrun/slmrun/internal/physics/link"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/profiles"
)

// A Plan is a route, sampled by the aperture's pixels.
type Plan struct {
	route      *scene.Route
	conditions scene.Conditions
	scene      *scene.Scene
	settings   *profiles.Settings
	pixels     int
	pixel      float64 // what one stands for, m
	// table is the first plane's panel. Where the settings lack its pitch or
	// wavelength that is 0, and across or along is too.
	table         link.Table
	across, along float64 // metres on the table for each of the link

	// Warnings say where the plan falls short of the link, or is hard to build.
	Warnings []string
}

// New plans the link of the settings, whose scene is sc. Every error is bad input.
func New(s *profiles.Settings, sc *scene.Scene) (*Plan, error) {
	route, err := sc.Route(0)
	if err != nil {
		return nil, err
	}
	conditions, err := sc.Conditions(0)
	if err != nil {
		return nil, err
	}
	if conditions.R0 == 0 {
		return nil, s.Errorf("screens.file", "has screens of unknown strength, so there is nothing to plan; give their r0 as screens.file_r0")
	}
	if route.Length > 0 && route.Wavelength == 0 {
		return nil, s.Errorf("path.length", `needs the link's wavelength: set path.wavelength, such as "1550 nm"`)
	}
	first := sc.Planes[0]
	p := &Plan{
		route: route, conditions: conditions, scene: sc, settings: s, pixels: first.Pixels, pixel: s.Turbulence.Diameter / float64(first.Pixels),
		table: tableOf(first), Warnings: sc.Warnings(),
	}
	if route.Length == 0 || s.Path.ThinScreen { // and so there are no distances to scale
		return p, nil
	}
	p.across, p.along = p.table.Scale(route.Wavelength, p.pixel)
	if p.table.Wavelength == 0 {
		p.along = 0
	}
	p.checkTable()
	if warning := route.Optics(p.pixels).ClippedBeam(); warning != "" {
		p.Warnings = append(p.Warnings, warning)
	}
	return p, nil
}

func tableOf(plane *scene.Plane) link.Table {
	return link.Table{Wavelength: plane.Settings.SLM.Wavelength, Pitch: plane.Settings.SLM.Pitch}
}

func (p *Plan) isDistant() bool { return p.route.Optics(p.pixels).IsDistant() }

// gap returns the link's distance from plane i to the next, or to the receiver.
func (p *Plan) gap(i int) float64 {
	if i+1 < len(p.route.Planes) {
		return p.route.Planes[i+1].Position - p.route.Planes[i].Position
	}
	return p.route.Length - p.route.Planes[i].Position
}

func (p *Plan) checkTable() {
	// What mounts and an optical table leave room for, in m.
	const leastGap, longestTable = 0.03, 10
	warnf := func(format string, args ...any) { p.Warnings = append(p.Warnings, fmt.Sprintf(format, args...)) }
	if p.along == 0 {
		warnf("the table's distances need slm.wavelength, and slm.pitch or slm.model: put them in the bench file, or give them with --set")
	}
	differs := func(plane *scene.Plane) bool { return plane.Pixels != p.pixels || tableOf(plane) != p.table }
	if i := slices.IndexFunc(p.scene.Planes, differs); i >= 0 {
		warnf("plane %d has another pitch, wavelength or aperture.diameter_px than plane 1, whose scale this plan uses; a telescope must match their apertures", i+1)
	}
	shortest := math.Inf(1)
	for i := range len(p.route.Planes) - 1 {
		shortest = min(shortest, p.gap(i)*p.along)
	}
	const rule = "distances there go as the square of aperture.diameter_px / turbulence.diameter"
	if shortest > 0 && shortest < leastGap {
		warnf("two planes are only %s apart on the table, which takes relay optics; %s", link.FormatLength(shortest), rule)
	}
	end, name := p.route.Length, "the receiver"
	if p.isDistant() { // a lens brings that near
		end, name = p.route.Planes[len(p.route.Planes)-1].Position, "the last"
	}
	if span := (end - p.route.Planes[0].Position) * p.along; span > longestTable {
		warnf("the table's path from plane 1 to %s is %s long; %s", name, link.FormatLength(span), rule)
	}
	if p.route.Uplink && p.settings.Beam.Kind == "plane" && len(p.settings.Transmit.Modes) == 0 {
		warnf(`a plane wave does not go up, and its Rytov variance says little of a beam; set beam.kind = "gaussian" and beam.waist`)
	}
	if medium := p.settings.Turbulence; medium.Spectrum != "kolmogorov" || math.Abs(medium.Alpha-5.0/3) > 1e-3 {
		warnf("the Rytov variance and isoplanatic angle are those of Kolmogorov's spectrum, and the screens have another; \"slmrun propagate\" measures their scintillation")
	}
}
