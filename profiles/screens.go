package profiles

// Screens chooses how a phase screen is drawn.
type Screens struct {
	Method string `key:"method" choices:"hybrid|hybrid_replace|hybrid_kl|zernike|fourier"`
	// Modes is J, the Noll index of the last Zernike mode.
	Modes        int `key:"modes" range:"[2,2000]"`
	Subharmonics int `key:"subharmonics" range:"[0,10]"`
	// RemoveModes is the Noll index up to which ideal adaptive optics corrects.
	RemoveModes int `key:"remove_modes" range:"[0,2000]"`
}

var defaultScreens = Screens{Method: "hybrid", Modes: 21}
