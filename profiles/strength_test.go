package profiles

import (
	"bytes"
	"math"
	"strings"
	"testing"
)

func TestStrengthBecomesR0AndIsRecordedAsSuch(t *testing.T) {
	for _, c := range []struct {
		sets            string
		r0, uncertainty float64
	}{
		{"turbulence.d_over_r0=8", 0.0625, 0},
		{"turbulence.d_over_r0=8 turbulence.diameter=2m", 0.25, 0},
		{"turbulence.strehl=0.1747", 0.25, 1e-4}, // Fried's value for D/r0 = 2, to four figures
		{"turbulence.w0_over_r0=0.5 beam.waist=10cm", 0.2, 0},
		{"turbulence.w0_over_r0=0.5 transmit.modes=LG(l=1) transmit.waist=4cm", 0.08, 0},
		{"turbulence.seeing=1", 0.10107, 1e-5},
		{"turbulence.seeing=500mas turbulence.wavelength=2.2um", 2 * 0.10107 * 5.9175, 1e-4},
		{"turbulence.seeing=1arcsec turbulence.r0_wavelength=1um turbulence.wavelength=1um", 0.20214, 1e-5},
		{"turbulence.r0=10cm turbulence.r0_wavelength=500nm turbulence.wavelength=1550nm", 0.38872, 1e-5},
		{"turbulence.r0=10cm turbulence.r0_wavelength=500nm path.wavelength=1um turbulence.alpha=1", 0.4, 0},
	} {
		s, warnings := mustLoad(t, "kolmogorov_r0_5cm", strings.Fields(c.sets)...)
		if math.Abs(s.Turbulence.R0-c.r0) > c.uncertainty || warnings != nil {
			t.Errorf("%s: r0 = %v, want %v; warnings %q", c.sets, s.Turbulence.R0, c.r0, warnings)
		}
		again, _ := mustLoad(t, write(t, "run.toml", string(s.TOML())))
		if again.Turbulence.R0 != s.Turbulence.R0 || !bytes.Equal(again.TOML(), s.TOML()) {
			t.Errorf("%s came back from its record with r0 = %v", c.sets, again.Turbulence.R0)
		}
	}
}

// A record of a sweep holds Strehl ratios, so what they stand for must never change.
func TestStrehlGivesTheSameR0ForEver(t *testing.T) {
	if s, _ := mustLoad(t, "", "turbulence.strehl=0.3"); s.Turbulence.R0 != 0.360552711 {
		t.Errorf("r0 = %v", s.Turbulence.R0)
	}
}

func TestLatestLayerChoosesTheStrength(t *testing.T) {
	profile := write(t, "p.toml", "turbulence.d_over_r0 = 2\n")
	for sets, want := range map[string]float64{
		"":                          0.25,
		"turbulence.r0=5cm":         0.05, // which is also the default
		"turbulence.d_over_r0=none": 0.05,
		"turbulence.diameter=1":     0.5,
		"turbulence.d_over_r0=5 turbulence.d_over_r0=4": 0.125,
	} {
		if s, warnings := mustLoad(t, profile, strings.Fields(sets)...); s.Turbulence.R0 != want || warnings != nil {
			t.Errorf("%q: r0 = %v, want %v; warnings %q", sets, s.Turbulence.R0, want, warnings)
		}
	}
	s, _ := mustLoad(t, "", "turbulence.r0=1cm")
	for _, step := range []struct {
		overrides Overrides
		want      float64
	}{{Overrides{dOverR0Key: 5}, 0.1}, {Overrides{r0Key: 0.3}, 0.3}, {Overrides{dOverR0Key: 2}, 0.25}, {Overrides{"flow.speed": 1}, 0.25}} {
		var err error
		s, err = s.With(step.overrides)
		if err != nil || s.Turbulence.R0 != step.want {
			t.Fatalf("with %v: %v, %+v", step.overrides, err, s)
		}
	}
}

func TestQuotedR0HoldsInPlanesChangesAndSweeps(t *testing.T) {
	const quoted = "[turbulence]\nalpha = 1\nr0_wavelength = '1 um'\nwavelength = '2 um'\n" // so r0 grows fourfold
	s, _ := mustLoad(t, write(t, "p.toml", quoted+"[[planes]]\nturbulence.r0 = 1\n[[planes]]\nturbulence.d_over_r0 = 2\n[[changes]]\nframe = 1\nturbulence.r0 = 2\n"))
	s, _ = mustLoad(t, write(t, "run.toml", string(s.TOML())))
	if a, b, c := s.Planes[0].Overrides[r0Key], s.Planes[1].Overrides[r0Key], s.Changes[0].Overrides[r0Key]; a != 4.0 || b != 0.25 || c != 8.0 {
		t.Errorf("the planes have r0 = %v and %v, and the change %v", a, b, c)
	}
	s, _ = mustLoad(t, write(t, "p.toml", quoted+"[acquisition]\nsweep_key = 'turbulence.r0'\nsweep_values = [1, 2]\nrealisations = 1\n"))
	s, _ = mustLoad(t, write(t, "run.toml", string(s.TOML())))
	if values := s.Acquisition.SweepValues; s.Turbulence.R0 != 4 || values[0] != 4 || values[1] != 8 {
		t.Errorf("the sweep starts at %v, and has %v", s.Turbulence.R0, values)
	}
}

func TestStrengthsThatCannotHold(t *testing.T) {
	const sweep = "[acquisition]\nrealisations = 1\nsweep_values = [1e-6, 2e-6]\nsweep_key = "
	for document, want := range map[string]string{
		"turbulence.r0 = 0.05\nturbulence.strehl = 0.3":     "both give the strength",
		"turbulence.strehl = 30":                            "past its limits",
		"turbulence.w0_over_r0 = 1":                         "p.toml:1: turbulence.w0_over_r0 needs the beam's radius",
		"turbulence.r0_wavelength = '500 nm'":               "p.toml:1: turbulence.r0_wavelength needs the wavelength to emulate",
		"turbulence = { d_over_r0 = 1e6, diameter = 1e-3 }": "makes r0 = 1e-09 m",
		"aperture = { diameter = 4e-3, diameter_px = 99 }":  "both give the circle's size",

		"[[changes]]\nframe = 3\nturbulence.strehl = 'none'":                                                                            "needs a value",
		"[[changes]]\nframe = 3\nturbulence = { r0 = 1, seeing = 1 }":                                                                   "frame 3: turbulence.r0 and turbulence.seeing both",
		sweep + "'turbulence.diameter'\n[[changes]]\nframe = 1\nturbulence.d_over_r0 = 1":                                               "another r0 at each point",
		"turbulence = { r0_wavelength = 1e-6, wavelength = 1e-6 }\n" + sweep + "'turbulence.wavelength'\n[[planes]]\nturbulence.r0 = 1": "cannot be given again",
	} {
		_, _, err := Load(Sources{Profile: write(t, "p.toml", document), NoBench: true})
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q gave %v\nwant %s", document, err, want)
		}
	}
}
