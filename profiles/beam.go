package profiles

// Beam is the light that is sent through the screens.
type Beam struct {
	Kind string `key:"kind" choices:"plane|gaussian|laguerre_gauss" help:"or <gaussian>, <laguerre_gauss>"`
	// Waist is the real-world 1/e² intensity radius.
	Waist float64 `key:"waist" unit:"length" range:"[1e-7,1e4]" help:"the real-world 1/e² radius"`
	// Focus is the wavefront's radius of curvature at the transmitter; 0 is collimated.
	Focus       float64 `key:"focus" unit:"length" range:"[-1e9,1e9]" absent:"collimated" help:"the distance toward which the beam converges; negative if it diverges"`
	Charge      int     `key:"charge" range:"[-50,50]" help:"of a Laguerre-Gauss beam, within ±50"`
	RadialIndex int     `key:"radial_index" range:"[0,50]" help:"of the same, up to 50"`
}

var defaultBeam = Beam{Kind: "plane"}

func (*Beam) idleRules() []idleRule {
	return []idleRule{
		unless("beam.kind", "gaussian laguerre_gauss", "beam.waist", "beam.focus"),
		unless("beam.kind", "laguerre_gauss", "beam.charge", "beam.radial_index"),
	}
}
