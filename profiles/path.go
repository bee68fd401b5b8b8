package profiles

import (
	"fmt"
	"path/filepath"
	"strings"
)

// Path describes a link through thick turbulence.
type Path struct {
	// Length may be left out where Cn2 is a table or Hufnagel-Valley.
	Length float64 `key:"length" unit:"length" range:"[1e-3,1e9]" absent:"that of a Cn² profile" help:"from transmitter to receiver"`
	// Wavelength is Turbulence.Wavelength when left out.
	Wavelength float64 `key:"wavelength" unit:"length" range:"[1e-8,1e-3]" absent:"turbulence.wavelength" help:"that of the link"`
	// Cn2, if it is given, sets the position and r0 of every plane that has none.
	Cn2       Cn2     `key:"cn2" help:"a constant in m^(−2/3), <'hufnagel_valley'> or a file. It sets each plane's position and r0"`
	ZenithDeg float64 `key:"zenith_deg" unit:"degrees" range:"[0,80]" help:"of a slant path, up to 80"`
	// GroundCn2, in m^(−2/3), and HighWind are Hufnagel-Valley's A and v.
	GroundCn2 float64 `key:"ground_cn2" range:"[0,1e-6]" help:"Hufnagel-Valley's A"`
	HighWind  float64 `key:"high_wind" unit:"speed" range:"[0,200]" help:"Hufnagel-Valley's v"`
	// Planes is the number of screens that stand for the link. Left out, it is
	// the number of Settings.Planes, or 1.
	Planes int `key:"planes" range:"[1,64]" absent:"those listed, or 1" help:"the number of screens that stand for the link"`
}

// Cn2 is the strength of turbulence along a path. At most one field is set.
type Cn2 struct {
	// Constant is in m^(−2/3).
	Constant float64
	// Vacuum is a constant of 0.
	Vacuum         bool
	HufnagelValley bool
	// Table is a file of distance or altitude, and Cn².
	Table string
}

var defaultPath = Path{GroundCn2: 1.7e-14, HighWind: 21}

const hufnagelValley = "hufnagel_valley"

// decode takes a number, the model's name or a file, which has an extension or
// a folder to tell it from a misspelt name.
func (c *Cn2) decode(raw any, dir string) (err error) {
	text, isText := raw.(string)
	constant, err := field{bounds: interval{high: 1e-6}}.decodeNumber(raw)
	switch {
	case err == nil:
		*c = Cn2{Constant: constant, Vacuum: constant == 0}
	case isText && foldChoice(text) == foldChoice(hufnagelValley):
		*c, err = Cn2{HufnagelValley: true}, nil
	case isText && (strings.ContainsAny(text, `/\`) && !strings.Contains(text, "2/3") || isExtension(filepath.Ext(text))):
		*c = Cn2{}
		c.Table, err = resolvePath(text, dir)
	default:
		err = fmt.Errorf(`%w; write a bare number in m^(-2/3) such as 5e-15, %q, or a file such as "cn2.csv"`, err, hufnagelValley)
	}
	return err
}

// isExtension tells ".csv" from the end of "1.5e-14".
func isExtension(ext string) bool { return len(ext) > 1 && ext[1] > '9' }

func (c *Cn2) encode() any {
	switch {
	case c.HufnagelValley:
		return hufnagelValley
	case c.Table != "":
		return c.Table
	case c.Vacuum || c.Constant > 0:
		return c.Constant
	}
	return nil
}

func (*Path) idleRules() []idleRule {
	return []idleRule{
		{[]string{"turbulence.r0"}, "path.cn2", func(s *Settings) bool {
			return s.Path.Cn2 != Cn2{} && s.origins["turbulence.r0"].rank != rankOverride // a plane may have its own
		}},
		{[]string{"path.ground_cn2", "path.high_wind"}, "path.cn2", func(s *Settings) bool { return !s.Path.Cn2.HufnagelValley }},
	}
}
