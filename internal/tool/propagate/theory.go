package propagate

import (
	"fmt"
	"math"
	"slices"

	"github.com/slmrun/slmrun/internal/physics/optics"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/profiles"
)

// Theory is what weak Kolmogorov turbulence in the same planes gives. A figure
// is NaN where its formula does not apply.
type Theory struct {
	Scintillation, CoherenceRadius, Wander float64
	// WanderScintillation is what a Gaussian beam's wander adds to Scintillation.
	WanderScintillation float64
}

func (s *Simulation) theory(r *Result, route *scene.Route, beam optics.Beam, brightRadius2 float64) Theory {
	t := Theory{math.NaN(), math.NaN(), math.NaN(), math.NaN()}
	settings := s.scene.SettingsAt(r.First, 0)
	if medium := settings.Turbulence; medium.Spectrum != "kolmogorov" || math.Abs(medium.Alpha-5.0/3) > 1e-3 || settings.Screens.RemoveModes > 1 || s.changes(r) {
		return t
	}
	if c := settings.Screens; c.Method == "file" && c.FileR0 == 0 {
		return t
	}
	stack := route.Stack
	stack.Planes = slices.Clone(stack.Planes)
	for i := range stack.Planes {
		own := s.scene.SettingsAt(r.First, i+1).Turbulence
		stack.Planes[i].R0 = own.R0
		if !own.Enabled {
			stack.Planes[i].R0 = math.Inf(1)
		}
	}
	if stack.Length == 0 {
		stack.Wavelength = 1 // nothing diffracts, so any will do
	}
	switch figures := stack.Figures(); beam.Kind {
	case optics.PlaneWave:
		t.Scintillation, t.CoherenceRadius = figures.Rytov, figures.CoherenceRadius()
	case optics.Gaussian, optics.LaguerreGauss:
		f := stack.Beam(beam.Mode())
		t.Wander = f.Wander
		if beam.Mode().IsGaussian() {
			t.Scintillation, t.WanderScintillation = f.Scintillation+f.OffAxis*brightRadius2, f.WanderScintillation()
		}
	}
	return t
}

// changes reports whether a recorded change falls among the result's frames.
func (s *Simulation) changes(r *Result) bool {
	return slices.ContainsFunc(s.scene.Settings().Changes, func(c profiles.Change) bool { return c.Frame > r.First && c.Frame <= r.Last })
}

// caveats says why a result may not be what it seems.
func (s *Simulation) caveats(r *Result, path optics.Config) (warnings []string) {
	if warning := path.ClippedBeam(); warning != "" {
		warnings = append(warnings, warning)
	}
	if power := r.Measured.Power.Value; power < 0.99 && !path.IsDistant() {
		warnings = append(warnings, fmt.Sprintf("only %.1f %% of the beam falls on the receiver's square, and the wander and width are those of that part alone; raise turbulence.diameter", 100*power))
	}
	if s.changes(r) {
		warnings = append(warnings, "the settings change among these frames, and the figures mix them all; choose a range with --start and --frames")
	}
	schedule := s.scene.Schedule
	blockTime := (schedule.Slot(r.Last).Time - schedule.Slot(r.First).Time) / optics.Blocks
	for i := range s.scene.Planes {
		plane := s.scene.SettingsAt(r.First, i+1)
		isSlow := func(l profiles.Layer) bool { return l.Speed*blockTime < plane.Turbulence.Diameter }
		if s.scene.IsCarried(i) && r.Last > r.First && r.Measured.Overlap.Value < 0.9999 && slices.ContainsFunc(plane.Flow.AllLayers(), isSlow) {
			return append(warnings, fmt.Sprintf("the wind brings in fewer than %d apertures of air, so the frames are alike and the error bars too small; for statistics, --set flow.mode=independent", optics.Blocks))
		}
	}
	return warnings
}
