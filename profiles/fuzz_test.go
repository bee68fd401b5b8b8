package profiles

import (
	"bytes"
	"testing"
)

// loadDocument is Load for a profile that is in memory.
func loadDocument(document []byte) (*Settings, error) {
	s := Defaults()
	s.origins = map[string]origin{}
	if err := s.applyDocument(&layer{name: "fuzz", rank: rankProfile}, document); err != nil {
		return nil, err
	}
	quotedAt := s.Turbulence.R0Wavelength
	if _, err := s.finish(); err != nil {
		return nil, err
	}
	return s, s.restateLists(quotedAt)
}

// checkRecord holds settings to their promise: their TOML loads as they are.
func checkRecord(t *testing.T, s *Settings) {
	t.Helper()
	again, err := loadDocument(s.TOML())
	if err != nil {
		t.Fatalf("%v, in\n%s", err, s.TOML())
	}
	if !bytes.Equal(again.TOML(), s.TOML()) {
		t.Fatalf("the record\n%s\ncame back as\n%s", s.TOML(), again.TOML())
	}
}

func addDocuments(f *testing.F) {
	f.Add([]byte("turbulence = { seeing = 1, r0_wavelength = 1e-6, wavelength = 2e-6 }\n[[changes]]\nframe = 1\nturbulence.strehl = 0.3\n"))
	f.Add([]byte("turbulence.d_over_r0\u00a0= 3\nacquisition = { sweep_key = 'turbulence.diameter', sweep_values = [1, 2], realisations = 1 }\n"))
	for _, profile := range Builtins() {
		f.Add([]byte(profile.TOML))
	}
	f.Add([]byte("slm = { lut = \"C:\\new\\a.csv\", model = 'santec' }\n[[planes]]\nregion_px = [0, 0, 64, 64]\n[planes.flow]\nspeed = '3 km/h'\n[[changes]]\nframe = 3\ncarrier.modes = [{ noll = 4, rms_rad = '1 pi' }]\n"))
}

func FuzzProfile(f *testing.F) {
	addDocuments(f)
	f.Fuzz(func(t *testing.T, document []byte) {
		if s, err := loadDocument(document); err == nil {
			checkRecord(t, s)
		}
	})
}

func FuzzEdit(f *testing.F) {
	addDocuments(f)
	f.Fuzz(func(t *testing.T, document []byte) {
		edited, err := Edit(document, Overrides{"seed": 5, "slm.offset": [2]int{4, 0}})
		if err != nil {
			return
		}
		if s, err := loadDocument(edited); err == nil && (s.Seed != 5 || s.SLM.Offset != [2]int{4, 0}) {
			t.Fatalf("the edit did not take:\n%s", edited)
		}
	})
}

func FuzzSet(f *testing.F) {
	for _, set := range []string{"turbulence.r0=5/3 cm", "slm.offset=4,0", `slm.lut="a\b"`, "flow.layers=[{speed=1}]", "path.cn2=1e-15", "trigger.settle=1e-3h", "description=a"} {
		f.Add(set)
	}
	f.Fuzz(func(t *testing.T, set string) {
		if s, _, err := Load(Sources{NoBench: true, Sets: []string{set}}); err == nil {
			checkRecord(t, s)
		}
	})
}

func FuzzJSON(f *testing.F) {
	f.Add([]byte(`{"turbulence": {"r0": "2 cm", "enabled": false}, "aperture.center_px": null}`))
	f.Add([]byte(`{"flow": {"layers": [{"speed": 1, "weight": 2}]}, "carrier": {"modes": [{"noll": 2, "rms_rad": 1}]}}`))
	f.Fuzz(func(t *testing.T, body []byte) {
		overrides, err := ParseJSON(body)
		if err != nil {
			return
		}
		if change, err := (Change{Overrides: overrides}).Checked(); err == nil {
			s := Defaults()
			s.Changes = []Change{change}
			checkRecord(t, s)
		}
	})
}
