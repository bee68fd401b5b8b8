package profiles

import "math"

// Turbulence describes the medium.
type Turbulence struct {
	// Enabled is false to show the static hologram alone.
	Enabled  bool   `key:"enabled" help:"<false> shows the static hologram alone"`
	Spectrum string `key:"spectrum" choices:"kolmogorov|von_karman|tatarskii|oceanic|table" help:"or <von_karman>, <tatarskii>, <oceanic>, <table>; see [the method](method.md)"`
	// R0 is the Fried parameter at Wavelength, however the strength was stated.
	R0 float64 `key:"r0" unit:"length" range:"[1e-7,1e6]" help:"the Fried parameter, which sets the [strength](#the-strength)"`
	// Load and With turn these five into R0, and leave them 0. Seeing is in arcseconds.
	DOverR0      float64 `key:"d_over_r0" range:"[1e-6,1e6]" help:"the strength as <turbulence.diameter> over r0"`
	Strehl       float64 `key:"strehl" range:"[1e-6,0.999999]" help:"the strength as the long-exposure Strehl ratio of the evenly lit aperture"`
	W0OverR0     float64 `key:"w0_over_r0" range:"[1e-6,1e6]" help:"the strength as the beam's radius over r0; w0 is <transmit.waist>, else <beam.waist>"`
	Seeing       float64 `key:"seeing" unit:"arcsec" range:"[1e-4,1e4]" help:"the strength as the seeing, 0.98 λ/r0, at 500 nm or at <turbulence.r0_wavelength>"`
	R0Wavelength float64 `key:"r0_wavelength" unit:"length" range:"[1e-8,1e-3]" absent:"the emulated one" help:"that at which r0 or the seeing is quoted"`
	// Diameter is the real-world aperture that Aperture.DiameterPx stands for.
	Diameter   float64 `key:"diameter" unit:"length" range:"[1e-6,1e4]" help:"the real-world aperture that the circle on the panel stands for, such as a telescope. The circle's own size is <aperture.diameter>"`
	Wavelength float64 `key:"wavelength" unit:"length" range:"[1e-8,1e-3]" help:"that of the emulated light. The panel shows that light's phase in radians, whatever <slm.wavelength> is"`
	// Alpha is the exponent of the structure function: 5/3 is Kolmogorov's.
	Alpha float64 `key:"alpha" range:"(0,2]" help:"the exponent of the structure function, from 0.001 to 2, for the first three spectra. 2 is pure tilt, of which an outer scale leaves nothing"`
	// OuterScale is +Inf, and InnerScale 0, where there is none.
	OuterScale float64 `key:"outer_scale" unit:"length" range:"[1e-6,inf]" help:"L0; it makes <kolmogorov> into <von_karman>"`
	InnerScale float64 `key:"inner_scale" unit:"length" range:"[0,1e4]" absent:"none; 1 mm for <oceanic>" help:"l0, with the cut-off at 5.4727/l0; it makes either of those into <tatarskii>"`
	// Omega is the oceanic ratio of the effects of temperature and salinity.
	Omega float64 `key:"omega" range:"[-1e6,0]" help:"for <oceanic>, the effect of temperature over that of salinity; 0 or below"`
	// Table is a file of κ in rad/m and Φ in rad² m².
	Table string `key:"table" unit:"file" help:"for <table>, a [file](file-formats.md#spectrum-tables) of κ in rad/m and Φ in rad² m²"`
	// TableRows are such pairs given in place of a file.
	TableRows [][2]float64 `key:"table_rows" range:"[0,1e300]" most:"1000" help:"the same as a list of <[κ, Φ]>, in place of a file"`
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

func (*Turbulence) idleRules() []idleRule {
	return []idleRule{
		unless("turbulence.spectrum", "kolmogorov von_karman tatarskii", "turbulence.alpha", "turbulence.outer_scale"),
		unless("turbulence.spectrum", "kolmogorov von_karman tatarskii oceanic", "turbulence.r0", "turbulence.inner_scale"),
		unless("turbulence.spectrum", "oceanic", "turbulence.omega"),
	}
}
