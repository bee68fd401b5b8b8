package profiles

import "math"

// Turbulence describes the medium.
type Turbulence struct {
	// Enabled is false to show the static hologram alone.
	Enabled  bool   `key:"enabled"`
	Spectrum string `key:"spectrum" choices:"kolmogorov|von_karman|tatarskii|oceanic|table"`
	// R0 is the Fried parameter at Wavelength.
	R0 float64 `key:"r0" unit:"length" range:"[1e-7,1e6]"`
	// Diameter is the real-world aperture that Aperture.DiameterPx stands for.
	Diameter   float64 `key:"diameter" unit:"length" range:"[1e-6,1e4]"`
	Wavelength float64 `key:"wavelength" unit:"length" range:"[1e-8,1e-3]"`
	// Alpha is the exponent of the structure function: 5/3 is Kolmogorov's.
	Alpha float64 `key:"alpha" range:"(0,2]"`
	// OuterScale is +Inf, and InnerScale 0, where there is none.
	OuterScale float64 `key:"outer_scale" unit:"length" range:"[1e-6,inf]"`
	InnerScale float64 `key:"inner_scale" unit:"length" range:"[0,1e4]"`
	// Omega is the oceanic ratio of the effects of temperature and salinity.
	Omega float64 `key:"omega" range:"[-1e6,0]"`
	// Table is a file of κ in rad/m and Φ in rad² m².
	Table string `key:"table" unit:"file"`
	// TableRows are such pairs given in place of a file.
	TableRows [][2]float64 `key:"table_rows" range:"[0,1e300]" most:"1000"`
}

var defaultTurbulence = Turbulence{
	Enabled:    true,
	Spectrum:   "kolmogorov",
	R0:         0.05,
	Diameter:   0.5,
	Alpha:      5.0 / 3,
	OuterScale: math.Inf(1),
	Omega:      -1,
}
