package profiles

import (
	"strings"
	"testing"
)

func TestBenchThatOverridesTheProfileIsTold(t *testing.T) {
	for _, c := range []struct{ profile, bench, set, want string }{
		{"aperture.diameter_px = 512", "\naperture.diameter_px = 800", "", "b.toml:2: aperture.diameter_px = 800 overrides aperture.diameter_px = 512 of "},
		{"aperture.diameter = '4 mm'", "aperture.diameter_px = 800", "", "overrides aperture.diameter = 0.004"},
		{"turbulence.strehl = 0.3", "turbulence.r0 = 1", "", "overrides turbulence.strehl = 0.3"},
		{"carrier.period_px = 0", "carrier.period_px = 6", "", "overrides carrier.period_px = 0"},
		{"slm.stroke = 7", "slm.two_pi_gray = 200", "", "takes the place of slm.stroke"},
		{"[[planes]]\ncarrier.vortex = 1", "[[planes]]\ncarrier.vortex = 2", "", "planes[0].carrier.vortex = 2 overrides"},
		{"von_karman", "turbulence.r0 = 1", "", "overrides turbulence.r0 = 0.1 of von_karman:6"},
		// The same value, a choice by --set, and what a built-in only suggests.
		{"version = 1\nslm.pitch = '8 um'", "version = 1\nslm.pitch = 8e-6", "", ""},
		{"aperture.diameter_px = 512", "aperture.diameter_px = 800", "aperture.diameter=4mm", ""},
		{"link_1km", "aperture.diameter_px = 800", "", ""},
	} {
		sources := Sources{Profile: c.profile, Bench: write(t, "b.toml", c.bench), Sets: strings.Fields(c.set)}
		if _, isBuiltin := FindBuiltin(c.profile); !isBuiltin {
			sources.Profile = write(t, "p.toml", c.profile)
		}
		_, warnings, err := Load(sources)
		if err != nil || len(warnings) != min(len(c.want), 1) || !strings.Contains(strings.Join(warnings, ""), c.want) {
			t.Errorf("%q under %q: %v, warnings %q, want %q", c.profile, c.bench, err, warnings, c.want)
		}
	}
}

func TestEditTakesBackWhatANewKeyReplaces(t *testing.T) {
	edited, err := Edit([]byte("[aperture]\ndiameter = '4 mm'\n[slm]\nstroke = 7\n"), Overrides{"aperture.diameter_px": 500, "slm.lut": "a.csv"})
	if err != nil {
		t.Fatal(err)
	}
	if s, _ := mustLoad(t, write(t, "b.toml", string(edited))); s.Aperture.Diameter != 0 || s.Aperture.DiameterPx != 500 || s.SLM.Stroke != 0 {
		t.Errorf("got\n%s", edited)
	}
}
