package profiles

// Plane is one of several screens that the light meets in turn.
type Plane struct {
	// Position is the real-world distance from the transmitter.
	Position float64 `key:"position" unit:"length" range:"[0,1e9]" absent:"the link's choice, or 0" help:"the real-world distance from the transmitter"`
	// RegionPx is the left, top, width and height of the part of the panel that
	// the plane owns; nil is all of it.
	RegionPx *[4]int `key:"region_px" range:"[0,16384]" absent:"an equal share" help:"<[left, top, width, height]> of the panel"`
	// Overrides may hold turbulence.r0 and any key of flow, slm, aperture and
	// carrier, except flow.mode and flow.time_step.
	Overrides Overrides
}
