package profiles

import "slices"

// Screens chooses how a phase screen is drawn.
type Screens struct {
	Method string `key:"method" choices:"hybrid|hybrid_replace|hybrid_kl|zernike|fourier|file" help:"or, for independent screens only, <hybrid_replace> (the paper's recipe), <hybrid_kl>, <zernike>, <fourier>; <file> plays [your own](own-screens.md)"`
	// Modes is J, the Noll index of the last Zernike mode.
	Modes        int `key:"modes" range:"[2,2000]" help:"J, the Noll index of the last Zernike mode. <hybrid> needs and uses at most 21"`
	Subharmonics int `key:"subharmonics" range:"[0,10]" help:"levels below the grid of <fourier>, up to 10"`
	// RemoveModes is the Noll index up to which ideal adaptive optics corrects.
	RemoveModes int `key:"remove_modes" range:"[0,2000]" help:"ideal adaptive optics up to this Noll index; not with <aperture.coverage = 'panel'> or a path that has a length"`

	File     string  `key:"file" unit:"file" help:"for <file>: a stack in .npy, FITS or .mat, a folder of images, or one large screen"`
	FileUnit string  `key:"file_unit" choices:"rad|waves|deg|gray|m|um|nm" absent:"what the file says, or rad" help:"<rad>, <waves>, <deg>; <gray>, where an image's levels span 2π; or a path difference in <m>, <um>, <nm>"`
	FileR0   float64 `key:"file_r0" unit:"length" range:"[1e-7,1e6]" absent:"the screens play as they are" help:"the r0 that the screens have; they are then scaled to <turbulence.r0>"`
	// FileBytes and FileSHA256 stand, in a run's record, for a copy of a large file.
	FileBytes  int64  `key:"file_bytes" range:"[1,1e18]" absent:"any" help:"the size that the file must have. A run records it"`
	FileSHA256 string `key:"file_sha256" absent:"any" help:"the hash that the file must have. A run records it"`
}

var defaultScreens = Screens{Method: "hybrid", Modes: 21}

func (*Screens) idleRules() []idleRule {
	return []idleRule{
		unless("screens.method", "fourier", "screens.subharmonics"),
		unless("screens.method", "hybrid hybrid_replace hybrid_kl zernike", "screens.modes"),
		unless("screens.method", "file", "screens.file_unit", "screens.file_r0"),
		{[]string{"turbulence.r0"}, "screens.file_r0", func(s *Settings) bool { return s.Screens.Method == "file" && s.Screens.FileR0 == 0 }},
		{
			[]string{"turbulence.outer_scale", "turbulence.inner_scale", "turbulence.omega", "flow.boiling_time"},
			"screens.method", func(s *Settings) bool { return s.Screens.Method == "file" },
		},
	}
}

func (c *Screens) settle(s *Settings, _ warner) error {
	ownFile := func(p Plane) bool { return p.Overrides["screens.file"] != nil }
	switch isFile := c.Method == "file"; {
	case isFile && c.File == "" && !slices.ContainsFunc(s.Planes, ownFile):
		return s.Errorf("screens.method", `= "file" needs screens.file, such as "screens.npy"`)
	case isFile && c.RemoveModes > 0:
		return s.Errorf("screens.remove_modes", "cannot be taken out of a file's screens; remove them from the file")
	case isFile:
	case c.File != "" && !s.outranks("screens.method", "screens.file"):
		return s.Errorf("screens.file", `is played only with screens.method = "file", not %q`, c.Method)
	case s.Flow.Mode == "frozen" && c.Method != "hybrid":
		return s.Errorf("screens.method", `%q cannot flow: only "hybrid" can. Use that, or set flow.mode = "independent"`, c.Method)
	default:
		s.reset("screens.file")
	}
	return nil
}
