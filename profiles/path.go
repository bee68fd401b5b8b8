package profiles

// Path describes a link through thick turbulence. There is none while Length is 0.
type Path struct {
	Length     float64 `key:"length" unit:"length" range:"[1e-3,1e9]"`
	Wavelength float64 `key:"wavelength" unit:"length" range:"[1e-8,1e-3]"`
	Cn2        Cn2     `key:"cn2"`
	ZenithDeg  float64 `key:"zenith_deg" unit:"degrees" range:"[0,85]"`
	// Planes is the number of screens that stand for the link.
	Planes int `key:"planes" range:"[1,64]"`
}

// Cn2 is the strength of turbulence along a path. At most one field is set.
type Cn2 struct {
	// Constant is in m^(−2/3).
	Constant       float64
	HufnagelValley bool
	// Table is a file of distance and Cn².
	Table string
}

var defaultPath = Path{Planes: 1}
