package link

import (
	"math"
	"strings"
	"testing"

	"github.com/slmrun/slmrun/internal/file/table"
)

// Whatever table is accepted is stood in for by planes with its r0.
func FuzzTable(f *testing.F) {
	f.Add("altitude_km,cn2\n0,1e-14\n1,1e-16\n20,1e-18", 30.0)
	f.Add("0 1e-15\n5 1e-15\n5 0\n9 0", 0.0)
	f.Add("# altitude(m) weight speed direction(rad)\n0 5 4 1\n0 1 9 2\n900 3 8 0\n9000 2 30 3\n12000 1 9 3", 0.0)
	f.Fuzz(func(t *testing.T, text string, zenithDeg float64) {
		rows, err := table.Parse("cn2.csv", []byte(text))
		if err != nil {
			return
		}
		profile, _, err := FromTable(rows, TableOptions{ZenithDeg: zenithDeg})
		if err != nil {
			return
		}
		l, err := New(1e-6, 0, profile)
		if err != nil {
			return
		}
		if planes, err := l.Planes(4); err == nil && l.Figures().R0 < 1e6 {
			within(t, "r0", l.Stack(planes).Figures().R0, l.Figures().R0, 1e-6)
		}
	})
}

func read(text string, options TableOptions) (*Link, []string, error) {
	profile, warnings, err := FromTable(must(table.Parse("cn2.txt", []byte(text))), options)
	if err != nil {
		return nil, nil, err
	}
	return must(New(500e-9, 0, profile)), warnings, nil
}

func TestTablesOfLayers(t *testing.T) {
	// Three layers, with 10, 20 and 5 m/s toward 0°, 90° and 180°.
	want := []Layer{{0, 2e-13, Wind{10, 0}}, {4000, 1e-13, Wind{20, 90}}, {12000, 1e-13, Wind{5, 180}}}
	for text, options := range map[string]TableOptions{
		"h (m),Cn2 dh,wind speed,wind direction\n0,2e-13,10,0\n4000,1e-13,20,90\n12000,1e-13,5,180":                          {},
		"dir [deg];v [km/h];J;Height [km]\n90;72;1e-13;4\n0;36;2e-13;0\n180;18;1e-13;12":                                     {},
		"# altitude(m) relativeCN2 speed(m/s) direction(rad)\n\n2000 2 10 0\n6000 1 20 1.5707963268\n14000 1 5 3.1415926536": {GroundAltitude: 2000},
		"altitude_km,Cn2 (%),speed,direction\n12,25,5,180\n4,25,20,90\n0,50,10,0":                                            {},
		"altitude,0,4000,12000\nweight,0.5,0.25,0.25\nspeed,10,20,5\ndirection,0,90,180":                                     {},
		"0 2e-13 10 0\n4000 1e-13 20 90\n12000 1e-13 5 180":                                                                  {Kind: Integrals},
		"0 4000 12000\n50 25 25\n10 20 5\n0 90 180":                                                                          {Kind: Weights},
		"0 1 4 8 12\n9e-13 0 9e-13 0 9e-13\n2e-13 0 1e-13 0 1e-13\n10 1 20 1 5\n0 0 90 0 180":                                {Kind: Integrals, LengthUnit: "km", Columns: [4]int{1, 3, 4, 5}},
	} {
		options.Winds = true
		l, warnings, err := read(text, options)
		if err != nil || warnings != nil || len(l.slices) != len(want) {
			t.Errorf("%q: error %v, warnings %q, link %v", text, err, warnings, l)
			continue
		}
		if l.slices[0].strength > 1e-6 {
			l.ScaleTo(math.Pow(0.423363*greenK*greenK*4e-13, -0.6))
		}
		for i, p := range l.slices {
			if w := want[i]; p.s != w.At || math.Abs(p.strength/w.Strength-1)+math.Abs(p.wind.Speed-w.Speed)+math.Abs(p.wind.DirectionDeg-w.DirectionDeg) > 1e-6 {
				t.Errorf("%q: layer %d is %+v", text, i+1, p)
			}
		}
	}
}

func TestGroundAltitudeOfADensity(t *testing.T) {
	raised, _, _ := read("altitude_m,cn2\n1000,3e-16\n3000,1e-16\n9000,0", TableOptions{GroundAltitude: 2000})
	want, _, _ := read("altitude_m,cn2\n0,2e-16\n1000,1e-16\n7000,0", TableOptions{})
	sameFigures(t, raised.Figures(), want.Figures(), 1e-9)
}

func TestDoubtfulTables(t *testing.T) {
	const integrals = "0.05 1.4e-13\n5 2.5e-14\n17 1e-14"
	for _, c := range []struct {
		text    string
		options TableOptions
		want    string
	}{
		{"altitude_km cn2\n" + integrals, TableOptions{}, "look like layers' integrals"},
		{"altitude_km cn2\n" + integrals, TableOptions{Kind: Density}, ""},
		{"distance_km cn2\n" + integrals, TableOptions{}, ""},
		{"altitude_km,Cn2 (50%)\n0,1e-14\n9,1e-17", TableOptions{}, ""},
		{integrals, TableOptions{}, "if the unit is km"},
		{integrals, TableOptions{LengthUnit: "m"}, ""},
		{integrals, TableOptions{Kind: Integrals}, "top layer is only 17 m up"},
		{"h_km cn2\n" + integrals, TableOptions{LengthUnit: "m"}, "another unit"},
		{"h_km cn2_dh\n" + integrals, TableOptions{Kind: Density}, "holds integrals"},
		{"0 0.7\n9000 0.3", TableOptions{}, `cn2.txt:1: the structure constant`},
		{"0 7\n9000 3", TableOptions{Kind: Integrals}, `set path.cn2_kind = "weights"`},
		{"h weight\n0 7\n9000 -3", TableOptions{}, "cn2.txt:3: the layer's strength is -3"},
		{"h weight\n0 0\n9000 0", TableOptions{}, "no layer has any"},
		{"h weight\n4200 7\n5000 1\n9000 3", TableOptions{}, "count from sea level"},
		{"h weight\n0 1\n9000 3", TableOptions{GroundAltitude: 2000}, "25 % of the turbulence lie below"},
		{"h weight speed direction\n0 1 5 0.5\n9000 3 9 3.1", TableOptions{Winds: true}, "all lie within 2π"},
		{"0 0.5 0.6\n5000 0.3 0.2\n9000 0.2 0.2", TableOptions{Kind: Weights, Winds: true}, "would be the wind"},
		{integrals, TableOptions{Columns: [4]int{1, 5}}, "asks for column 5"},
	} {
		_, warnings, err := read(c.text, c.options)
		if err != nil {
			warnings = []string{err.Error()}
		}
		if len(warnings) != min(len(c.want), 1) || !strings.Contains(strings.Join(warnings, ""), c.want) {
			t.Errorf("%q with %+v: got %q, want %q", c.text, c.options, warnings, c.want)
		}
	}
}
