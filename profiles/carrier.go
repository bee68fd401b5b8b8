package profiles

// Carrier holds the static terms that are added to the turbulence.
type Carrier struct {
	// PeriodPx is that of the blazed grating; 0 is none.
	PeriodPx float64 `key:"period_px" range:"[0,1e6]"`
	AngleDeg float64 `key:"angle_deg" unit:"degrees" range:"[-720,720]"`
	// FocalLength is that of a lens, positive to converge; 0 is none.
	FocalLength float64 `key:"focal_length" unit:"length" range:"[-1e6,1e6]"`
	// Vortex is a topological charge.
	Vortex int    `key:"vortex" range:"[-1000,1000]"`
	Modes  []Mode `key:"modes" most:"500"`
	// PhaseMap is a .npy file of radians, DiameterPx on a side.
	PhaseMap string `key:"phase_map" unit:"file"`
}

// Mode is a static Zernike term.
type Mode struct {
	Noll   int     `key:"noll" range:"[1,2000]"`
	RMSRad float64 `key:"rms_rad" unit:"phase" range:"[-1e4,1e4]"`
}
