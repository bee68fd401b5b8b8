package profiles

// Aperture places the turbulence on the panel.
type Aperture struct {
	// DiameterPx is the panel's short side when left out.
	DiameterPx int `key:"diameter_px" range:"[16,8192]"`
	// CenterPx is the column and row of the centre; nil is the panel's. The
	// circle's first column is ceil(column − DiameterPx/2), and likewise its row.
	CenterPx *[2]float64 `key:"center_px" range:"[-16384,32768]"`
	Outside  string      `key:"outside" choices:"flat|carrier|checkerboard"`
	// Coverage "panel" extends the turbulence past the circle to the panel's edges.
	Coverage string `key:"coverage" choices:"aperture|panel"`
}

var defaultAperture = Aperture{Outside: "flat", Coverage: "aperture"}
