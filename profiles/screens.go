package profiles

// Screens chooses how a phase screen is drawn.
type Screens struct {
	Method string `key:"method" choices:"hybrid|hybrid_replace|hybrid_kl|zernike|fourier" help:"or, for independent screens only, <hybrid_replace> (the paper's recipe), <hybrid_kl>, <zernike>, <fourier>"`
	// Modes is J, the Noll index of the last Zernike mode.
	Modes        int `key:"modes" range:"[2,2000]" help:"J, the Noll index of the last Zernike mode. <hybrid> needs and uses at most 21"`
	Subharmonics int `key:"subharmonics" range:"[0,10]" help:"levels below the grid of <fourier>, up to 10"`
	// RemoveModes is the Noll index up to which ideal adaptive optics corrects.
	RemoveModes int `key:"remove_modes" range:"[0,2000]" help:"ideal adaptive optics up to this Noll index; not with <aperture.coverage = 'panel'> or a path that has a length"`
}

var defaultScreens = Screens{Method: "hybrid", Modes: 21}

func (*Screens) idleRules() []idleRule {
	return []idleRule{
		unless("screens.method", "fourier", "screens.subharmonics"),
		unless("screens.method", "hybrid hybrid_replace hybrid_kl zernike", "screens.modes"),
	}
}

func (*Screens) settle(s *Settings, _ warner) error {
	if s.Flow.Mode == "frozen" && s.Screens.Method != "hybrid" {
		return s.Errorf("screens.method", `%q cannot flow: only "hybrid" can. Use that, or set flow.mode = "independent"`, s.Screens.Method)
	}
	return nil
}
