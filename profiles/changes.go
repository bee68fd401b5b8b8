package profiles

// Change is an alteration made during a run.
type Change struct {
	// Frame is the first frame that it affects.
	Frame int64 `key:"frame" range:"[0,1e12]" help:"the first frame that it affects"`
	// Plane counts from 1; 0 is every plane.
	Plane int `key:"plane" range:"[1,64]" absent:"all" help:"the plane that it affects, counted from 1"`
	// Overrides may hold turbulence.r0, turbulence.enabled, the winds of flow,
	// aperture.center_px, aperture.outside and any key of carrier.
	Overrides Overrides
}
