package profiles

// Carrier holds the static terms that are added to the turbulence.
type Carrier struct {
	// PeriodPx is that of the blazed grating; 0 is none.
	PeriodPx float64 `key:"period_px" range:"[0,1e6]" absent:"none" help:"of a blazed grating; at least 2, with a warning under 4. <slmrun setup> writes 6"`
	AngleDeg float64 `key:"angle_deg" unit:"degrees" range:"[-720,720]" help:"the direction in which the grating's phase rises, as for the wind"`
	// FocalLength is that of a lens, positive to converge; 0 is none.
	FocalLength float64 `key:"focal_length" unit:"length" range:"[-1e6,1e6]" absent:"none" help:"a lens of phase −πr²/(λf); it needs <slm.pitch> and <slm.wavelength>, and warns if its rim aliases"`
	// Vortex is a topological charge.
	Vortex int    `key:"vortex" range:"[-1000,1000]" help:"a topological charge"`
	Modes  []Mode `key:"modes" most:"500" help:"static Zernike modes: a list of <{ noll, rms_rad }>"`
	// PhaseMap is a file of radians, DiameterPx on a side.
	PhaseMap string `key:"phase_map" unit:"file" help:"an array or table of radians, or an image whose gray levels span 2π, <aperture.diameter_px> on a side, added as the turbulence is laid out"`
}

// Mode is a static Zernike term.
type Mode struct {
	Noll   int     `key:"noll" range:"[1,2000]"`
	RMSRad float64 `key:"rms_rad" unit:"phase" range:"[-1e4,1e4]"`
}
