package scene

import (
	"math"
	"strings"
	"testing"

	"github.com/slmrun/slmrun/internal/file/table"
	"github.com/slmrun/slmrun/screens"
)

func parseSpectrum(content []byte) (*screens.Table, error) {
	t, err := table.Parse("s.csv", content)
	if err != nil {
		return nil, err
	}
	return spectrumOf(t)
}

func TestSpectrumTablesAsPeopleSaveThem(t *testing.T) {
	for _, content := range []string{
		"1,0.5\n10,0.0005\n",
		"kappa,phi\n1,0.5\n10,5e-4\n",
		"Phi [rad^2 m^2]\tK [rad/m]\r\n0.5\t1\r\n5E-04\t10\r\n",
		"\ufeffMeasured in the tank\n\nκ (rad/m);Φ (rad² m²)\n1;0,5\n10;0,0005\n",
		"n,wavenumber,PSD,error\n0,1,0.5,0.1\n1,10,0.0005,0.1\n",
		"value,kappa\n0.5,1\n0.0005,10\n",
	} {
		if spectrum, err := parseSpectrum([]byte(content)); err != nil || math.Abs(spectrum.Density(2)-0.0625) > 1e-12 {
			t.Errorf("%q gave %v, %v", content, spectrum, err)
		}
	}
	for content, want := range map[string]string{
		"1,2,3\n4,5,6\n":                      "cannot tell which",
		"k (rad/mm),phi\n1,1\n10,1e-3\n":      "another unit",
		"log10 k,log10 phi\n1,9\n2,1\n":       "another unit",
		"k,phi\nabout 1,0.5\n2,0.1\n9,1e-3\n": `s.csv:2: column 1 holds "about 1"`,
		"10,1e-3\n1,1\n":                      "sort the rows",
		"1,1\n10,-1\n":                        "not negative",
		"1,1\n10,0.1\n":                       "diverges",
	} {
		if _, err := parseSpectrum([]byte(content)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v, want %s", content, err, want)
		}
	}
}

func TestSettingsReachTheSpectrum(t *testing.T) {
	for profile, want := range map[string]screens.Spectrum{
		"kolmogorov_r0_5cm": screens.PowerLaw{R0: 0.05},
		"non_kolmogorov":    screens.PowerLaw{R0: 0.05, Alpha: 1.2},
		"von_karman":        screens.PowerLaw{R0: 0.1, OuterScale: 5},
		"tatarskii":         screens.PowerLaw{R0: 0.05, OuterScale: 2.5, InnerScale: 0.005},
		"oceanic":           screens.Oceanic{R0: 0.01, InnerScale: 0.001, Omega: -1},
	} {
		config, err := load(t, Options{NoTurbulence: true, NoHolograms: true}, profile).FlowConfig(0, 0)
		for _, kappa := range []float64{0.1, 10, 1000} {
			if err != nil || config.Screens.Spectrum.Density(kappa) != want.Density(kappa) {
				t.Errorf("%s has %+v, %v", profile, config.Screens.Spectrum, err)
			}
		}
	}
}

func FuzzSpectrum(f *testing.F) {
	f.Add([]byte("kappa,phi\n1,0.5\n10,5e-4\n"))
	f.Add([]byte("0 0\n1 1\n2 0\n"))
	f.Fuzz(func(t *testing.T, content []byte) {
		spectrum, err := parseSpectrum(content)
		if err != nil {
			return
		}
		config := screens.Config{Spectrum: spectrum, Aperture: screens.Aperture{Pixels: 16, Diameter: 1}}
		if config.Check() != nil {
			return
		}
		if d := screens.StructureFunction(spectrum, 0.1); !(d >= 0) || math.IsInf(d, 1) {
			t.Errorf("a spectrum that passed has D = %g", d)
		}
	})
}
