package profiles

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/slmrun/slmrun/internal/physics/modes"
)

// Transmit is the beam that the hologram itself makes, before the turbulence.
type Transmit struct {
	Modes []OpticalMode `key:"modes" most:"1000" help:"a list of modes, such as <'LG(l=3)'>, their sums, or files; see [structured light](structured-light.md)"`
	Waist float64       `key:"waist" unit:"length" range:"[1e-7,1e4]" help:"the real-world 1/e² radius, as <turbulence.diameter> is"`
	// Encoding holds for the receive modes too.
	Encoding string `key:"encoding" choices:"arrizon|bolduc|phase_only|lee" help:"or <bolduc>, <phase_only>, or <lee> for a micromirror device. It holds for <[receive]> too"`
}

// Receive is the mode that is projected out after the turbulence.
type Receive struct {
	Modes []OpticalMode `key:"modes" most:"1000" help:"a list of modes. Each screen is shown for every pair of a transmit and a receive mode"`
	Waist float64       `key:"waist" unit:"length" range:"[1e-7,1e4]" absent:"that of transmit" help:"the real-world 1/e² radius"`
}

var defaultTransmit = Transmit{Encoding: "arrizon"}

// An OpticalMode is a formula such as "LG(l=1,p=2)", or the path of a file that
// holds a complex field.
type OpticalMode string

func (m *OpticalMode) decode(raw any, dir string) error {
	text, ok := raw.(string)
	if !ok {
		return errors.New(`must be text in quotes, such as "LG(l=1)" or "field.npy"`)
	}
	text = strings.TrimSpace(text)
	if modes.NamesFile(text) {
		path, err := resolvePath(text, dir)
		*m = OpticalMode(path)
		return err
	}
	if _, err := modes.Parse(text); err != nil {
		return fmt.Errorf("is not a mode: %w", err)
	}
	*m = OpticalMode(text)
	return nil
}

func (m *OpticalMode) encode() any { return string(*m) }

func (m OpticalMode) needsWaist() bool {
	return !modes.NamesFile(string(m)) && !strings.EqualFold(string(m), "plane")
}

func (t *Transmit) settle(s *Settings, _ warner) error {
	switch {
	case t.Waist != 0:
	case slices.ContainsFunc(t.Modes, OpticalMode.needsWaist):
		return s.Errorf("transmit.modes", `needs transmit.waist, the beam's real-world 1/e² radius, such as "5 cm"`)
	case slices.ContainsFunc(s.Receive.Modes, OpticalMode.needsWaist) && s.Receive.Waist == 0:
		return s.Errorf("receive.modes", `needs receive.waist or transmit.waist, the real-world 1/e² radius, such as "5 cm"`)
	}
	return nil
}

func (*Transmit) idleRules() []idleRule {
	return []idleRule{
		{[]string{"transmit.encoding"}, "transmit.modes", func(s *Settings) bool { return len(s.Transmit.Modes)+len(s.Receive.Modes) == 0 }},
		{[]string{"beam.kind"}, "transmit.modes", func(s *Settings) bool { return len(s.Transmit.Modes) > 0 }},
		without("receive.modes", "receive.waist"),
	}
}

func (t *Transmit) visitFiles(visit func(key string, path *string)) {
	visitModeFiles("transmit.modes", t.Modes, visit)
}

func (r *Receive) visitFiles(visit func(key string, path *string)) {
	visitModeFiles("receive.modes", r.Modes, visit)
}

func visitModeFiles(key string, list []OpticalMode, visit func(key string, path *string)) {
	for i := range list {
		if path := (*string)(&list[i]); modes.NamesFile(*path) {
			visit(key, path)
		}
	}
}
