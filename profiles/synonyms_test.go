package profiles

import (
	"slices"
	"strings"
	"testing"
)

func TestFirstGuessesLeadToTheKey(t *testing.T) {
	for want, guesses := range map[string]string{
		"flow.speed":               "wind windspeed wind_speed wind.speed turbulence.wind flow.velocity flow.sped speed",
		"flow.direction_deg":       "direction wind_direction wind.angle",
		"flow.time_step":           "dt timestep",
		"turbulence.r0":            "r0 R0 r_0 fried turbulance.r0 atmosphere.r0",
		"turbulence.d_over_r0":     "d/r0 Dr0 D_r0 strength d-over-r0",
		"turbulence.strehl":        "strehl Strehl strehl_ratio strhel",
		"turbulence.outer_scale":   "L0 turbulence.L0 outerscale",
		"turbulence.inner_scale":   "l0",
		"turbulence.diameter":      "D telescope",
		"turbulence.spectrum":      "turbulence.model psd",
		"aperture.diameter":        "aperture.radius aperture.size beam_diameter",
		"aperture.center_px":       "aperture.centre center",
		"slm.refresh_rate":         "fps framerate",
		"slm.pitch":                "slm.pixel_size pitch",
		"carrier.period_px":        "grating carrier.period",
		"acquisition.realisations": "realizations",
		"path.cn2":                 "Cn2",
		"beam.waist":               "w0 beam.radius",
	} {
		for guess := range strings.FieldsSeq(guesses) {
			_, _, err := Load(Sources{NoBench: true, Sets: []string{guess + "=1"}})
			if err == nil || !strings.Contains(err.Error(), `the nearest is "`+want+`"`) {
				t.Errorf("%s: %v; want %s", guess, err, want)
			}
		}
	}
	if _, _, err := Load(Sources{NoBench: true, Sets: []string{"xyzzy=1"}}); err == nil || !strings.Contains(err.Error(), "help settings") {
		t.Errorf("a word like no key: %v", err)
	}
}

func TestSynonymsAreOfKeysThatExist(t *testing.T) {
	for key := range synonyms {
		if !slices.Contains(keysOf(settingsType), key) {
			t.Errorf("there is no key %s", key)
		}
	}
}
