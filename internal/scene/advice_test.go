package scene

import (
	"strings"
	"testing"

	"github.com/slmrun/slmrun/profiles"
)

func TestSummary(t *testing.T) {
	const panel = "slm.width=216 slm.height=108 slm.pitch=80um "
	for _, c := range []struct{ profile, sets, want string }{
		{"kolmogorov_r0_5cm", "", "D/r0 = 10 over 108 px (8.64 mm), r0 = 10.8 px, wind 1.08 px a frame"},
		{"kolmogorov_r0_5cm", "aperture.diameter=4mm acquisition.exposures=3", "D/r0 = 10 over 50 px (4 mm), r0 = 5 px, wind 0.5 px every 3 frames"},
		{"kolmogorov_weak", "slm.beam_radius_px=27", "r0 = 54 px, a new screen every frame; the beam's 1/e² diameter is 1 r0"},
		{"kolmogorov_weak", "turbulence.enabled=false", "no turbulence, over 108 px"},
		{"oceanic", "", "D/r0 = 5 over 108 px (8.64 mm), r0 = 21.6 px, wind 1.08 px a frame; effective r0 = 7.96 mm"},
		{"three_layers", "", "winds 0.54 to 2.16 px a frame"},
		{"r0_sweep", "", "D/r0 = 1 over 108 px (8.64 mm), r0 = 108 px, a new screen every frame; value 1 of 5 of turbulence.r0"},
		// (0.423 k² Cn² L)^(−3/5) is 11.9 cm.
		{"link_1km", "aperture.diameter_px=100", "over 100 px (8 mm), r0 = 23.8 px"},
		{"link_1km", "aperture.diameter_px=100", "2 planes share one panel, 108×108 px each"},
	} {
		if got := load(t, Options{NoTurbulence: true}, c.profile, strings.Fields(panel+c.sets)...).Summary(0); !strings.Contains(got, c.want) {
			t.Errorf("%s with %q:\ngot  %s\nwant %s", c.profile, c.sets, got, c.want)
		}
	}
}

func TestMisleadingSettingsDrawOneWarningWithTheCure(t *testing.T) {
	const carrier = "carrier.period_px=4 " // r0 is 16 px
	for sets, want := range map[string]string{
		carrier:                         "",
		"":                              "false bright core; set carrier.period_px",
		"aperture.outside=carrier":      "false bright core; set carrier.period_px",
		"aperture.outside=checkerboard": "",
		"aperture.coverage=panel":       "",
		"turbulence.enabled=false":      "",
		"slm.beam_radius_px=12":         "",
		"slm.beam_radius_px=12 slm.beam_center_px=20,32": "false bright core",
		carrier + "aperture.outside=carrier":             `false bright core; set it to "flat"`,

		"carrier.period_px=8": "r0 = 16 px is under 4 periods of the carrier (8 px), so the iris cuts off scattered light and makes false scintillation; set carrier.period_px = 4 or less",
		"acquisition.realisations=1 acquisition.sweep_key=carrier.period_px acquisition.sweep_values=4,5,6":       "under 4 periods",
		carrier + "acquisition.realisations=1 acquisition.sweep_key=turbulence.r0 acquisition.sweep_values=1,8mm": "r0 = 8 px is under 4 periods",

		carrier + "acquisition.realisations=129":                                                             `worth about 3 independent; set flow.mode = "independent"`,
		carrier + "acquisition.realisations=129 flow.mode=independent":                                       "",
		carrier + "acquisition.realisations=129 flow.speed=64":                                               "",
		carrier + "acquisition.realisations=9 acquisition.sweep_key=flow.speed acquisition.sweep_values=1,2": "",

		carrier + "beam.kind=laguerre_gauss beam.charge=3 beam.waist=1cm": `not the hologram; for the panel to make that beam, give transmit.modes = ["LG(l=3,p=0)"]`,
		carrier + "slm.pitch=2mm":                         `also set aperture.diameter = "6.4 cm"`,
		carrier + "slm.pitch=2mm aperture.diameter_px=64": "",
	} {
		sc := build(t, "", strings.Fields(sets)...)
		warnings := append(sc.Warnings(), sc.Advice(true)...)
		if len(warnings) != min(len(want), 1) || !strings.Contains(strings.Join(warnings, ""), want) {
			t.Errorf("%s\nwarns %q\nwant  %q", sets, warnings, want)
		}
	}
	if advice := build(t, "").Advice(false); advice != nil {
		t.Errorf("a panel that is not real has no stray light, but draws %q", advice)
	}
}

// The table is that of r0 = 5 cm, here 10.8 px, but its outer scale weakens it by about a fifth.
func TestTableUnderTheCarrierIsTold(t *testing.T) {
	for period, warns := range map[string]bool{"2": false, "4": true} {
		sc := load(t, Options{}, "tabulated", "slm.width=108", "slm.height=108", "carrier.period_px="+period)
		if warnings := strings.Join(sc.Warnings(), ""); strings.Contains(warnings, "under 4 periods") != warns {
			t.Errorf("a period of %s px warns %q", period, warnings)
		}
	}
}

func TestLiveChangeUnderTheCarrierIsTold(t *testing.T) {
	for key, value := range map[string]float64{r0Key: 0.008, "carrier.period_px": 8} {
		sc := build(t, "", "carrier.period_px=4")
		_, err := sc.Change(profiles.Change{Frame: 5, Overrides: profiles.Overrides{key: value}})
		if warnings := sc.Warnings(); err != nil || len(warnings) != 1 || !strings.Contains(warnings[0], "under 4 periods") {
			t.Errorf("%s = %g: %v, warnings %q", key, value, err, warnings)
		}
	}
}
