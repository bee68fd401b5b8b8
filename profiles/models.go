package profiles

import (
	"slices"
	"strings"
)

// Model is a commercial panel.
type Model struct {
	Name, Title        string
	Width, Height      int
	Pitch, RefreshRate float64 // 0 where unknown
	Bits               int
	Encoding           string
	// MonitorName is how the panel introduces itself, where that is known.
	MonitorName string
	// Unconfirmed says which facts no document of the vendor's backs.
	Unconfirmed string
}

// Models lists the panels that slm.model can name. None has been tried on a
// physical panel.
func Models() []Model {
	return []Model{
		{"holoeye_pluto_2.1", "Holoeye PLUTO-2.1", 1920, 1080, 8e-6, 60, 8, "gray", "HE PLUTO-2.1", "all from third parties"},
		{"holoeye_gaea_2", "Holoeye GAEA-2", 3840, 2160, 3.74e-6, 0, 8, "gray", "", "all"},
		{"holoeye_gaea_2_4160", "Holoeye GAEA-2 at full size", 4160, 2464, 3.74e-6, 0, 8, "gray", "", "all"},
		{"meadowlark_1920x1152", "Meadowlark 1920×1152 HDMI", 1920, 1152, 9.2e-6, 31, 8, "red", "", "pitch from third parties"},
		{"meadowlark_1920x1200", "Meadowlark 1920×1200 HDMI, 10-bit", 1920, 1200, 0, 60, 10, "meadowlark10", "", "pitch: give slm.pitch"},
		{"meadowlark_1920x1200_8bit", "Meadowlark 1920×1200 HDMI, 8-bit", 1920, 1200, 0, 60, 8, "red", "", "encoding; pitch: give slm.pitch"},
		{"santec_slm_200", "Santec SLM-200", 1920, 1200, 8e-6, 60, 10, "santec10", "LCOS-SLM", "all from one third party"},
		{"hamamatsu_x15213", "Hamamatsu X15213", 1272, 1024, 12.5e-6, 0, 8, "gray", "", "place in the 1280-wide signal: see slm.offset"},
		{"thorlabs_exulus_hd2", "Thorlabs EXULUS-HD2", 1920, 1200, 8e-6, 60, 8, "gray", "", "all from third parties"},
	}
}

// findModel ignores case and punctuation. It takes a part of a name, such as
// "PLUTO", if the first model that has it is the only one or the others' stem.
func findModel(name string) (Model, bool) {
	letters := func(text string) string {
		return strings.Map(func(r rune) rune {
			if r >= 'a' && r <= 'z' || r >= '0' && r <= '9' {
				return r
			}
			return -1
		}, strings.ReplaceAll(strings.ToLower(text), "×", "x"))
	}
	name = strings.TrimSuffix(letters(name), "hdmi")
	matches := slices.DeleteFunc(Models(), func(m Model) bool { return !strings.Contains(letters(m.Name), name) })
	if len(name) < 4 || len(matches) == 0 {
		return Model{}, false
	}
	return matches[0], !slices.ContainsFunc(matches, func(m Model) bool { return !strings.HasPrefix(m.Name, matches[0].Name) })
}

// modelKeys are the settings that a model supplies.
var modelKeys = []string{"slm.width", "slm.height", "slm.pitch", "slm.refresh_rate", "slm.bits", "slm.encoding"}

func (s *Settings) settleModel(warn warner) error {
	slm := &s.SLM
	if slm.Model == "" {
		return nil
	}
	model, ok := findModel(slm.Model)
	if !ok {
		var names []string
		for _, m := range Models() {
			names = append(names, m.Name)
		}
		return s.Errorf("slm.model", "%q names no single panel; choose %s, or leave it out and describe the panel", clip(slm.Model), strings.Join(names, ", "))
	}
	slm.Model = model.Name
	if s.IsSet("slm.bits") && slm.Bits == 8 && model.Encoding == "meadowlark10" {
		model.Encoding = "red" // meadowlark10 keeps its top eight bits there
	}
	supply(s, "slm.width", &slm.Width, model.Width)
	supply(s, "slm.height", &slm.Height, model.Height)
	supply(s, "slm.pitch", &slm.Pitch, model.Pitch)
	supply(s, "slm.refresh_rate", &slm.RefreshRate, model.RefreshRate)
	supply(s, "slm.bits", &slm.Bits, model.Bits)
	supply(s, "slm.encoding", &slm.Encoding, model.Encoding)
	if slm.Width != model.Width || slm.Height != model.Height {
		warn("slm.model", "%s has %d×%d pixels, but slm.width and slm.height make it %d×%d", model.Name, model.Width, model.Height, slm.Width, slm.Height)
	}
	return nil
}

func supply[T comparable](s *Settings, key string, setting *T, value T) {
	var unknown T
	if value != unknown && (!s.IsSet(key) || *setting == unknown) {
		*setting = value
	}
}
