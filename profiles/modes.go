package profiles

// Transmit is the beam that the hologram itself makes, before the turbulence.
type Transmit struct {
	Modes    []string `key:"modes" most:"1000" help:"a list of modes, such as <LG(l=3)>"`
	Waist    float64  `key:"waist" unit:"length" range:"[1e-7,1e4]" help:"the real-world 1/e² radius, as <turbulence.diameter> is"`
	Encoding string   `key:"encoding" choices:"arrizon|bolduc|phase_only|lee" help:"or <bolduc>, <phase_only>, <lee>"`
}

// Receive is the mode that is projected out after the turbulence.
type Receive struct {
	Modes []string `key:"modes" most:"1000" help:"a list of modes"`
	Waist float64  `key:"waist" unit:"length" range:"[1e-7,1e4]" absent:"that of transmit" help:"the real-world 1/e² radius"`
}

var defaultTransmit = Transmit{Encoding: "arrizon"}
