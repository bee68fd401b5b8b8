package profiles

// Beam is the light that is sent through the screens.
type Beam struct {
	Kind string `key:"kind" choices:"plane|gaussian|laguerre_gauss"`
	// Waist is the real-world 1/e² intensity radius.
	Waist       float64 `key:"waist" unit:"length" range:"[1e-7,1e4]"`
	Charge      int     `key:"charge" range:"[-50,50]"`
	RadialIndex int     `key:"radial_index" range:"[0,50]"`
}

var defaultBeam = Beam{Kind: "plane"}
