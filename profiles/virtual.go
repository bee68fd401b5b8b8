package profiles

// Virtual describes the simulated bench, which is ideal by default.
type Virtual struct {
	// Noise is the detector's, as a fraction of full scale.
	Noise float64 `key:"noise" range:"[0,1]"`
}

var defaultVirtual = Virtual{}
