package validate

import (
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/slmrun/slmrun/internal/compute/kernels"
	"github.com/slmrun/slmrun/internal/physics/link"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/internal/tool/validate/stats"
	"github.com/slmrun/slmrun/profiles"
	"github.com/slmrun/slmrun/screens"
	"github.com/slmrun/slmrun/taylor"
)

// Subject is one plane's turbulence under the settings in force at one frame.
type Subject struct {
	// Plane counts from 1.
	Plane int   `json:"plane"`
	Frame int64 `json:"frame"`
	// Pixels is the diameter of the aperture, beyond which the screens may reach.
	Pixels int `json:"diameter_px"`
	// R0 is in m, and the spectrum goes as R0^−Alpha. A table has neither.
	R0    float64 `json:"r0_m,omitempty"`
	Alpha float64 `json:"alpha,omitempty"`

	config   taylor.Config
	spectrum string
	// tags tell it from the report's other subjects, as in "plane 2".
	tags []string
}

// mostPoints is how many points of a sweep are validated unless one is asked for.
const mostPoints = 5

// SweepFrames returns the first frame of some points of a sweep, evenly spread
// and with both ends, or frame 0 where there is no sweep.
func SweepFrames(sc *scene.Scene) []int64 {
	frames, points := []int64{0}, int64(len(sc.Settings().Acquisition.SweepValues))
	chosen := min(points, mostPoints)
	for i := int64(1); i < chosen; i++ {
		frames = append(frames, i*(points-1)/(chosen-1)*(sc.Schedule.Frames()/points))
	}
	return frames
}

// Subjects returns every plane that has turbulence, at each of some frames.
func Subjects(sc *scene.Scene, frames []int64) (subjects []Subject, err error) {
	for _, frame := range frames {
		for i, plane := range sc.Planes {
			t := sc.SettingsAt(frame, i+1).Turbulence
			if !t.Enabled || math.IsInf(t.R0, 1) {
				continue
			}
			s := Subject{Plane: i + 1, Frame: frame, Pixels: plane.Pixels, spectrum: t.Spectrum}
			if s.config, err = sc.FlowConfig(i, frame); err != nil {
				return nil, err
			}
			// The points of a sweep of r0 share a seed, and would repeat one test.
			s.config.Seed = kernels.Mix(s.config.Seed, uint64(frame))
			s.R0, s.Alpha = strengthOf(t)
			if len(frames) > 1 {
				s.tags = append(s.tags, fmt.Sprint("frame ", frame))
			}
			if len(sc.Planes) > 1 {
				s.tags = append(s.tags, fmt.Sprint("plane ", s.Plane))
			}
			subjects = append(subjects, s)
		}
	}
	if subjects == nil {
		return nil, errors.New("there is no turbulence to validate: turbulence.enabled is false, or the path is vacuum")
	}
	return subjects, nil
}

func strengthOf(t profiles.Turbulence) (r0, alpha float64) {
	switch t.Spectrum {
	case "table":
		return 0, 0
	case "oceanic":
		return t.R0, 5.0 / 3
	}
	return t.R0, t.Alpha
}

func (s *Subject) region() stats.Region {
	aperture := s.config.Screens.Aperture
	return stats.Region{Size: aperture.Bounds().Size(), Disc: aperture.Window.Empty()}
}

// diameter is that of the disc on which modes are fitted, in pixels.
func (s *Subject) diameter() int {
	size := s.region().Size
	return min(s.Pixels, size.X, size.Y)
}

func (s *Subject) pitch() float64 { return s.config.Screens.Aperture.Pitch() }

// describe says in a line what is validated.
func (s *Subject) describe() string {
	c, parts := &s.config, []string{s.spectrum}
	if s.R0 > 0 {
		parts = append(parts, "r0 = "+link.FormatLength(s.R0))
	}
	parts = append(parts, fmt.Sprintf("%s on %d px", link.FormatLength(s.pitch()*float64(s.Pixels)), s.Pixels))
	if region := s.region(); !region.Disc {
		parts[len(parts)-1] += fmt.Sprintf(" within %d×%d", region.Size.X, region.Size.Y)
	}
	parts = append(parts, string(c.Screens.Method))
	if c.RemoveModes > 0 {
		parts = append(parts, fmt.Sprint("modes removed up to ", c.RemoveModes))
	}
	if !c.Independent {
		parts = append(parts, "frozen flow")
		if len(c.Layers) > 1 {
			parts[len(parts)-1] = fmt.Sprint(len(c.Layers), " layers")
		}
		if c.BoilingScale > 0 {
			parts = append(parts, "boiling by eddy")
		} else if c.BoilingTime > 0 {
			parts = append(parts, "boiling")
		}
		if c.Generator == 1 {
			parts = append(parts, "generator 1")
		}
		parts = append(parts, string(c.Interpolation)+" interpolation")
	}
	if s.tags == nil {
		return strings.Join(parts, ", ")
	}
	return strings.Join(s.tags, ", ") + ": " + strings.Join(parts, ", ")
}

// DefaultScreens returns how many screens of each subject take about a quarter
// of a minute in all. It reckons from their size, never from a clock, so that a
// seed gives the same report everywhere.
func DefaultScreens(subjects []Subject) int {
	const budget, fewest, most = 15.0, 100, 5000
	seconds := 0.0
	for _, s := range subjects {
		seconds += s.cost()
	}
	return min(max(int(budget/seconds)/100*100, fewest), most)
}

// cost is roughly the seconds that one core takes to draw and measure a screen.
func (s *Subject) cost() float64 {
	c, size := &s.config, s.region().Size
	area := float64(size.X * size.Y)
	measuring := 2e-6*float64(size.X) + 1e-9*area
	switch {
	case c.Independent && (c.Screens.Method == screens.Hybrid || c.Screens.Method == screens.Zernike):
		return measuring + 4e-9*area
	case c.Independent:
		return measuring + 16*3e-9*math.Pow(float64(c.Screens.Aperture.Pixels), 2)
	}
	sheets := float64(len(c.Layers))
	if c.BoilingTime > 0 {
		sheets *= 2
	}
	if c.BoilingScale > 0 {
		sheets *= 10 // three octaves at full size, drawn again for most delays
	}
	if c.RemoveModes > 0 {
		measuring += 2e-8 * area
	}
	// Each sheet is made in whole tiles, and again as the wind moves it on.
	return measuring + sheets*(2e-3+1.2e-8*float64((size.X+384)*(size.Y+192)))
}
