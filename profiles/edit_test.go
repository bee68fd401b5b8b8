package profiles

import (
	"encoding/json"
	"strings"
	"testing"
)

func TestEditKeepsCommentsAndLayout(t *testing.T) {
	center := Overrides{"aperture.center_px": [2]float64{10, 20.5}}
	for _, c := range []struct{ before, after string }{
		{"", "[aperture]\ncenter_px = [10, 20.5]\n"},
		{"[aperture] # a\ncenter_px = [1, 2] # b\n", "[aperture] # a\ncenter_px = [10, 20.5] # b\n"},
		{"[aperture]\noutside = 'flat' # a\n\n[slm]", "[aperture]\noutside = 'flat' # a\ncenter_px = [10, 20.5]\n\n[slm]\n"},
		{"aperture.outside = 'flat'\n", "aperture.outside = 'flat'\naperture.center_px = [10, 20.5]\n"},
		{"aperture = { outside = 'flat' }\n", "aperture = { center_px = [10, 20.5], outside = 'flat' }\n"},
		{"\ufeff[slm]\r\nsign = 1\r\n", "[slm]\r\nsign = 1\r\n\r\n[aperture]\r\ncenter_px = [10, 20.5]\r\n"},
		{"[[planes]]\naperture.center_px = [1, 2]\n", "[[planes]]\naperture.center_px = [1, 2]\n\n[aperture]\ncenter_px = [10, 20.5]\n"},
	} {
		if got, err := Edit([]byte(c.before), center); string(got) != c.after || err != nil {
			t.Errorf("%q became %q, %v; want %q", c.before, got, err, c.after)
		}
	}
	if _, err := Edit(nil, Overrides{"slm.sign": 3}); err == nil {
		t.Error("a value past its limits was written")
	}
}

func TestWithLeavesTheOriginalAlone(t *testing.T) {
	s, _ := mustLoad(t, "three_layers")
	before := string(s.TOML())
	changed, err := s.With(Overrides{"turbulence.r0": "2 cm", "flow.layers": []Layer{{Weight: 1, Speed: 3}}})
	if err != nil || changed.Turbulence.R0 != 0.02 || len(changed.Flow.Layers) != 1 {
		t.Errorf("got %+v, %v", changed, err)
	}
	if _, err := s.With(Overrides{"flow.speed": 1}); err == nil {
		t.Error("a speed beside layers was taken, though it has no effect")
	}
	s.Clone().Flow.Layers[0].Speed++
	if string(s.TOML()) != before {
		t.Error("the original changed")
	}
}

func TestJSON(t *testing.T) {
	s, _ := mustLoad(t, "three_layers", "turbulence.outer_scale=inf")
	data, err := json.Marshal(s)
	if err != nil {
		t.Fatal(err)
	}
	overrides, err := ParseJSON(data)
	if err != nil {
		t.Fatal(err)
	}
	if again, _, err := Defaults().with(overrides, new(layer)); err != nil || string(again.TOML()) != string(s.TOML()) {
		t.Errorf("%s did not come back: %v", data, err)
	}
	for body, want := range map[string]string{
		`[]`:                                   "one JSON object",
		`{} {}`:                                "one JSON object",
		`{"turbulence": {"r0": "2 s"}}`:        "wrong unit",
		`{"turbulence.r0": 1e999}`:             "past its limits",
		`{"carrier": {"phase_map": "a.npy"}}`:  "names a file",
		`{"path": {"cn2": "a.csv"}}`:           "names a file",
		`{"planes": [{"slm": {"lut": "a"}}]}`:  "names a file",
		`{"flow": {"layers": [{"weight":1}]}}`: `needs the key "speed"`,
	} {
		if _, err := ParseJSON([]byte(body)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s gave %v, want %s", body, err, want)
		}
	}
}
