package scene

import (
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"

	"github.com/slmrun/slmrun/internal/physics/link"
	"github.com/slmrun/slmrun/profiles"
)

// loadBesideTable reads a profile that has a Cn² table, cn2.csv, beside it.
func loadBesideTable(t *testing.T, profile, cn2 string) (*profiles.Settings, error) {
	t.Helper()
	dir := t.TempDir()
	for name, text := range map[string]string{"p.toml": profile, "cn2.csv": cn2} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	s, _, err := profiles.Load(profiles.Sources{Profile: filepath.Join(dir, "p.toml"), NoBench: true})
	return s, err
}

func route(t *testing.T, profile, cn2 string) (*Route, error) {
	t.Helper()
	s, err := loadBesideTable(t, profile, cn2)
	if err != nil {
		return nil, err
	}
	return newRoute(s)
}

const (
	infrared  = "path.wavelength = '1550 nm'\n"
	kilometre = infrared + "path.length = '1 km'\n"
	tabled    = infrared + "path.cn2 = 'cn2.csv'\n"
)

func TestEveryKindOfCn2SurvivesItsRecord(t *testing.T) {
	for cn2, profile := range map[string]link.Profile{
		"5e-15":             checked(link.Constant(5e-15)),
		"'1.5e-14'":         checked(link.Constant(1.5e-14)),
		"0":                 checked(link.Constant(0)),
		"'Hufnagel-Valley'": checked(link.HufnagelValley(1.7e-14, 21, 0)),
		"'cn2.csv'":         checked(link.NewTable([]float64{0, 1000}, []float64{1e-15, 0})),
	} {
		s := checked(loadBesideTable(t, kilometre+"path.planes = 3\npath.cn2 = "+cn2, "0 1e-15\n1000 0"))
		want := checked(checked(link.New(1550e-9, 1000, profile)).Planes(3))
		for _, r := range []*Route{checked(newRoute(s)), checked(route(t, string(s.TOML()), ""))} {
			if !reflect.DeepEqual(r.Planes, want) {
				t.Errorf("cn2 = %s: planes %v, want %v", cn2, r.Planes, want)
			}
		}
	}
}

func TestListedPlanes(t *testing.T) {
	chosen := checked(checked(link.New(1550e-9, 1000, checked(link.Constant(5e-15)))).Planes(2))
	const two = "[[planes]]\nturbulence.r0 = '8 cm'\n[[planes]]\nposition = '900 m'\n"
	for profile, want := range map[string]link.Stack{
		"seed = 1":                             {Wavelength: 0, Length: 0, Planes: []link.Plane{{Position: 0, R0: 0.05}}},
		"turbulence.wavelength = 1e-6\n" + two: {Wavelength: 1e-6, Length: 900, Planes: []link.Plane{{Position: 0, R0: 0.08}, {Position: 900, R0: 0.05}}},
		kilometre + "path.cn2 = 5e-15\n" + two: {Wavelength: 1550e-9, Length: 1000, Planes: []link.Plane{{Position: chosen[0].Position, R0: 0.08}, {Position: 900, R0: chosen[1].R0}}},
	} {
		if got := checked(route(t, profile, "")).Stack; !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %v, want %v", profile, got, want)
		}
	}
}

func TestTableFiles(t *testing.T) {
	x, cn2 := []float64{0, 500, 2000}, []float64{1e-14, 2e-15, 1e-16}
	for _, c := range []struct {
		text, zenith string
		want         link.Profile
	}{
		{"0 1e-14\n500 2e-15\n2000 1e-16", "0", checked(link.NewTable(x, cn2))},
		{"0 1e-14\n500 2e-15\n2000 1e-16", "30", checked(link.NewAltitudeTable(x, cn2, 30))},
		{"C_n^2 [m^-2/3];Distance [km]\n1e-14;0\n2e-15;0,5\n1e-16;2", "0", checked(link.NewTable(x, cn2))},
		{"wind,Height (m),Cn²(h)\n9,2000,1e-16\n7,500,2e-15\n5,0,1e-14", "0", checked(link.NewAltitudeTable(x, cn2, 0))},
	} {
		got := checked(route(t, tabled+"path.zenith_deg = "+c.zenith, c.text)).Link
		want := checked(link.New(1550e-9, 0, c.want)).Figures()
		for _, pair := range [][2]float64{{got.Figures().R0, want.R0}, {got.Figures().Rytov, want.Rytov}, {got.Figures().Isoplanatic, want.Isoplanatic}} {
			if math.Abs(pair[0]/pair[1]-1) > 1e-12 {
				t.Errorf("%q gives %+v, want %+v", c.text, got.Figures(), want)
			}
		}
	}
}

func TestRefusedSettings(t *testing.T) {
	for _, c := range [][3]string{
		{"path.cn2 = 'hufnagel'", "", `"hufnagel_valley", or a file`},
		{"path.cn2 = 5", "", "past its limits"},
		{"path.cn2 = 5e-15", "", "p.toml:1: path.cn2 needs the link's wavelength"},
		{infrared + "path.cn2 = 5e-15", "", "needs the path's length"},
		{infrared + "turbulence.wavelength = '633 nm'", "", "give only one"},
		{kilometre + "path.cn2 = 5e-15\npath.zenith_deg = 10", "", "remove path.zenith_deg"},
		{kilometre + "path.cn2 = 5e-15\nturbulence.alpha = 1", "", "Kolmogorov's exponent"},
		{"path.planes = 2", "", "nothing says where"},
		{"path.planes = 2\n[[planes]]", "", "make them agree"},
		{"[[planes]]\nposition = 2\n[[planes]]\nposition = 1", "", "plane 2, at 1 m, follows"},
		{kilometre + "[[planes]]\nposition = '2 km'", "", "beyond the receiver"},
		{tabled, "z,cn2\n9,1e-15\n5,-14\n0,1e-15", "cn2.csv:3: the structure constant"},
		{tabled, "0,1e-15\n9,1e-15\n5,1e-15", "cn2.csv:3: 5 m comes after 9 m"},
		{tabled, "0,1,1e-15\n9,1,1e-15", "columns of numbers found: 3"},
		{tabled, "h_km,cn2\nabout 0,1e-14\n1,1e-15\n9,1e-16", `"about 0"`},
		{tabled, "h,Cn2 dh\n0,1e-13\n9,1e-13", "the altitudes have no unit"},
		{tabled, "z (miles),cn2\n0,1e-13\n9,1e-13", "in m or km"},
		{tabled + "path.zenith_deg = 5", "z,cn2\n0,1e-15\n9,1e-15", "has no meaning"},
	} {
		if _, err := route(t, c[0], c[1]); err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("got %v, want %q", err, c[2])
		}
	}
}

func checked[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}
