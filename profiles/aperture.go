package profiles

// Aperture places the turbulence on the panel.
type Aperture struct {
	// Diameter is the circle's size on the panel. A scene turns it into DiameterPx
	// with the pitch of each plane's panel.
	Diameter float64 `key:"diameter" unit:"length" range:"[1e-6,1]" help:"the size on the panel of the circle that holds the turbulence, such as <'4 mm'>. Match it to your beam. It needs <slm.pitch> or <slm.model>"`
	// DiameterPx is the panel's short side when both are left out.
	DiameterPx int `key:"diameter_px" range:"[16,8192]" absent:"the panel's short side" help:"the same in pixels"`
	// CenterPx is the column and row of the centre; nil is the panel's. The
	// circle's first column is ceil(column − DiameterPx/2), and likewise its row.
	CenterPx *[2]float64 `key:"center_px" range:"[-16384,32768]" absent:"the panel's centre" help:"<[column, row]>; that of 1920×1080 is <[959.5, 539.5]>. The circle moves by whole pixels"`
	Outside  string      `key:"outside" choices:"flat|carrier|checkerboard" help:"zero phase. Or <carrier>, where grating, lens and vortex go on. Or <checkerboard> of 0 and π, which scatters the light to wide angles"`
	// Coverage "panel" extends the turbulence past the circle to the panel's edges.
	Coverage string `key:"coverage" choices:"aperture|panel" help:"<panel> spreads turbulence and carrier over the whole panel at the same scale. That is another realisation of the same seed"`
}

var defaultAperture = Aperture{Outside: "flat", Coverage: "aperture"}

func (*Aperture) settle(s *Settings, _ warner) error {
	_, err := s.keepLatest(silently, "the circle's size", apertureSizeKeys...)
	return err
}
