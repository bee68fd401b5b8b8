package plan

import (
	"bytes"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/slmrun/slmrun/profiles"
)

// Profile returns a profile that runs the plan, under the plan as a comment. It
// has the keys that base was given, which should leave out the bench file's.
//
// The planes' positions, strengths and winds take the place of path.cn2, so that they
// can be edited and need no table file. Vacuum has no r0 to write, and a sweep
// of the path moves the planes, so those two keep path.cn2.
func (p *Plan) Profile(base *profiles.Settings) []byte {
	s := base.Clone()
	s.Path.Length, s.Aperture.DiameterPx = p.route.Length, p.pixels
	isPinned := p.route.Length > 0 && !strings.HasPrefix(s.Acquisition.SweepKey, "path.") && !math.IsInf(p.route.Figures().R0, 1)
	s.Planes = slices.Clone(p.settings.Planes)
	s.Planes = append(s.Planes, make([]profiles.Plane, len(p.route.Planes)-len(s.Planes))...)
	for i := range s.Planes {
		entry, placed := &s.Planes[i], p.scene.Planes[i]
		if isPinned {
			overrides := profiles.Overrides{"turbulence.r0": p.route.Planes[i].R0}
			if p.route.Layers != nil {
				pinWinds(overrides, placed.Settings.Flow)
			}
			maps.Copy(overrides, entry.Overrides)
			entry.Position, entry.Overrides = p.route.Planes[i].Position, overrides
		}
		// On a panel of unknown size, a run shares out whatever it finds.
		if slm, r := p.settings.SLM, placed.Region; slm.Width > 0 && slm.Height > 0 && len(p.scene.Panels[placed.Panel].Planes) > 1 {
			entry.RegionPx = &[4]int{r.Min.X, r.Min.Y, r.Dx(), r.Dy()}
		}
	}

	var out bytes.Buffer
	for line := range strings.Lines(p.String()) {
		fmt.Fprintln(&out, strings.TrimSpace("# "+line))
	}
	out.WriteString("\n")
	return append(out.Bytes(), keepKeys(s.TOML(), func(key string) bool {
		if isPinned && strings.HasPrefix(key, "path.") && !slices.Contains([]string{"path.length", "path.wavelength", "path.uplink"}, key) {
			return false
		}
		return base.IsSet(key) || key == "version" || key == "path.length" || key == "aperture.diameter_px"
	})...)
}

func pinWinds(overrides profiles.Overrides, flow profiles.Flow) {
	if len(flow.Layers) > 0 {
		overrides["flow.layers"] = flow.Layers
	} else {
		overrides["flow.speed"], overrides["flow.direction_deg"] = flow.Speed, flow.DirectionDeg
	}
}

// keepKeys thins out what Settings.TOML wrote, which is a key to a line. Lists
// of tables, which come last, stay whole.
func keepKeys(document []byte, keep func(key string) bool) []byte {
	tables, lists, _ := strings.Cut(string(document), "\n[[")
	var out bytes.Buffer
	prefix, heading := "", ""
	for line := range strings.Lines(tables) {
		if name, ok := strings.CutPrefix(line, "["); ok {
			prefix, heading = strings.TrimSuffix(name, "]\n")+".", "\n"+line
		} else if key, _, ok := strings.Cut(line, " = "); ok && keep(prefix+key) {
			out.WriteString(heading + line)
			heading = ""
		}
	}
	return append(out.Bytes(), "\n[["+lists...)
}
