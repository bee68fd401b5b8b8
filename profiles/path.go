package profiles

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"github.com/slmrun/slmrun/internal/file/filename"
	"github.com/slmrun/slmrun/internal/file/table"
	"github.com/slmrun/slmrun/internal/physics/link"
)

// Path describes a link through thick turbulence.
type Path struct {
	// Length may be left out where Cn2 is a table or Hufnagel-Valley.
	Length float64 `key:"length" unit:"length" range:"[1e-3,1e9]" absent:"that of a Cn² profile" help:"from transmitter to receiver"`
	// Wavelength is Turbulence.Wavelength when left out.
	Wavelength float64 `key:"wavelength" unit:"length" range:"[1e-8,1e-3]" absent:"turbulence.wavelength" help:"that of the link"`
	// Cn2, if it is given, sets the position and r0 of every plane that has none.
	Cn2 Cn2 `key:"cn2" help:"a constant in m^(−2/3), <'hufnagel_valley'> or a file. It sets each plane's position and r0"`
	// Cn2Kind is taken from a table's header when it is left out.
	Cn2Kind        string     `key:"cn2_kind" choices:"density|integrals|weights" absent:"what the header says, or density" help:"<density> in m^(−2/3), or thin layers: <integrals> in m^(1/3), or <weights>, which are scaled to <turbulence.r0>"`
	Cn2Columns     Cn2Columns `key:"cn2_columns" absent:"as the header says, or in that order" help:"<[length, strength, speed, direction]>, counted from 1; the last two may be left out"`
	Cn2LengthUnit  string     `key:"cn2_length_unit" choices:"m|km" absent:"what the header says, or m" help:"<m> or <km>, for a table's first column"`
	GroundAltitude float64    `key:"ground_altitude" unit:"length" range:"[-1e3,1e5]" help:"subtracted from a table's altitudes"`
	ZenithDeg      float64    `key:"zenith_deg" unit:"degrees" range:"[0,80]" help:"of a slant path, up to 80"`
	Uplink         bool       `key:"uplink" help:"<true> sends the light up a slant path, to a receiver <path.length> away"`
	// GroundCn2, in m^(−2/3), and HighWind are Hufnagel-Valley's A and v.
	GroundCn2 float64 `key:"ground_cn2" range:"[0,1e-6]" help:"Hufnagel-Valley's A"`
	HighWind  float64 `key:"high_wind" unit:"speed" range:"[0,200]" help:"Hufnagel-Valley's v"`
	// Planes is the number of screens that stand for the link. Left out, it is
	// the number of Settings.Planes, or 1.
	Planes     int  `key:"planes" range:"[1,64]" absent:"those listed, or 1" help:"the number of screens that stand for the link"`
	ThinScreen bool `key:"thin_screen" help:"<true> joins the whole path into one screen at the receiver, so that nothing diffracts"`
	// Wind is "table" when it is left out and a table of layers has winds.
	Wind        string  `key:"wind" choices:"flow|table|bufton" absent:"those of a table of layers, or flow" help:"where the planes' winds come from: <flow>, the Cn² <table>, or the <bufton> model. <flow.direction_deg> turns the last two"`
	GroundWind  float64 `key:"ground_wind" unit:"speed" range:"[0,200]" help:"Bufton's wind at the ground"`
	SlewDegPerS float64 `key:"slew_deg_per_s" range:"[0,10]" help:"how fast the telescope follows a satellite, which adds to Bufton's wind"`
	WindLayers  int     `key:"wind_layers" range:"[1,64]" absent:"8 on a lone plane, or else 1" help:"the most layers into which each plane's part of those winds is joined"`
}

// Cn2Columns numbers the columns of a Cn² table from 1. 0 is none.
type Cn2Columns struct{ Length, Strength, Speed, Direction int }

func (c *Cn2Columns) decode(raw any, _ string) error {
	bad := errors.New("must be 2 to 4 different columns, counted from 1, as in [1, 2] or [1, 2, 7]: the length, the strength, and any wind's speed and direction")
	if text, ok := raw.(string); ok { // as --set gives 1,2
		raw = parseValue("columns", "["+text+"]")
	}
	var columns [4]int
	items, _ := raw.([]any)
	if len(items) < 2 || len(items) > len(columns) {
		return bad
	}
	for i, item := range items {
		number, err := field{bounds: interval{low: 1, high: 1e6}}.decodeNumber(item)
		if err != nil || number != math.Trunc(number) || slices.Contains(columns[:], int(number)) {
			return bad
		}
		columns[i] = int(number)
	}
	*c = Cn2Columns{columns[0], columns[1], columns[2], columns[3]}
	return nil
}

func (c *Cn2Columns) encode() any {
	var items []any
	for _, column := range []int{c.Length, c.Strength, c.Speed, c.Direction} {
		if column > 0 {
			items = append(items, int64(column))
		}
	}
	if items == nil {
		return nil
	}
	return items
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

var defaultPath = Path{GroundCn2: 1.7e-14, HighWind: 21, GroundWind: 5}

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
	case isText && (strings.ContainsAny(text, `/\`) && !strings.Contains(text, "2/3") || isExtension(filepath.Ext(filename.File(text)))):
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

// setsStrength reports whether the path takes the place of turbulence.r0.
func (p *Path) setsStrength() bool {
	return p.Cn2 != Cn2{} && (p.Cn2.Table == "" || p.Cn2Kind != string(link.Weights))
}

// settle takes the kind and the winds that are left out from a table's header.
// They decide which other keys have an effect. A table that cannot be read is
// reported where it is used.
func (p *Path) settle(s *Settings, _ warner) error {
	if p.Cn2.Table == "" || p.Cn2Kind != "" && p.Wind != "" {
		return nil
	}
	t, err := table.Read(p.Cn2.Table)
	if err != nil {
		return nil //nolint:nilerr // see above
	}
	c := p.Cn2Columns
	named, hasWinds := link.Describe(t, link.TableOptions{Kind: link.Kind(p.Cn2Kind), Columns: [4]int{c.Length, c.Strength, c.Speed, c.Direction}})
	p.Cn2Kind = cmp.Or(p.Cn2Kind, string(named), string(link.Density))
	if p.Wind != "" {
		return nil
	}
	p.Wind = "flow"
	// Version 1 ignored the winds beside a density, and its frames stay as they were.
	wanted := p.Cn2Kind != string(link.Density) || c.Speed > 0
	if hasWinds && wanted && !s.outranks("flow.speed", "path.cn2") && !s.outranks("flow.layers", "path.cn2") {
		p.Wind = "table"
		s.origins["path.wind"] = s.origins["path.cn2"]
	}
	return nil
}

func (*Path) idleRules() []idleRule {
	// A plane, or a change, may have its own r0 and wind.
	unlessOverridden := func(key, decider string, applies func(p *Path) bool) idleRule {
		return idleRule{[]string{key}, decider, func(s *Settings) bool { return applies(&s.Path) && s.origins[key].rank != rankOverride }}
	}
	setsWinds := func(p *Path) bool { return p.Wind == "table" || p.Wind == "bufton" }
	return []idleRule{
		unlessOverridden("turbulence.r0", "path.cn2", (*Path).setsStrength),
		unlessOverridden("flow.speed", "path.wind", setsWinds),
		unlessOverridden("flow.layers", "path.wind", setsWinds),
		{[]string{"path.ground_cn2", "path.high_wind"}, "path.cn2", func(s *Settings) bool { return !s.Path.Cn2.HufnagelValley }},
		{[]string{"path.cn2_kind", "path.cn2_columns", "path.cn2_length_unit", "path.ground_altitude"}, "path.cn2", func(s *Settings) bool { return s.Path.Cn2.Table == "" }},
		{[]string{"path.planes"}, "path.thin_screen", func(s *Settings) bool { return s.Path.ThinScreen }},
		without("path.cn2", "path.thin_screen", "path.wind"),
		unless("path.wind", "bufton", "path.ground_wind", "path.slew_deg_per_s"),
		unless("path.wind", "table bufton", "path.wind_layers"),
	}
}
