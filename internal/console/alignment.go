package console

import (
	"context"
	"maps"
	"net/http"
	"slices"

	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/profiles"
)

// alignment is where a plane's aperture lies, with what was left out resolved.
type alignment struct {
	CenterPx   [2]float64 `json:"center_px"`
	DiameterPx int        `json:"diameter_px"`
	PanelPx    [2]int     `json:"panel_px"`
}

func (s *Server) alignmentOf(ctx context.Context, plane int) (alignment, error) {
	layout, err := s.controller.Layout(ctx, s.controller.Status().Next)
	if err != nil {
		return alignment{}, err
	}
	h := layout.Planes[plane-1].Hologram
	return alignment{scene.Center(h.Aperture), h.Aperture.Dx(), [2]int{h.Width, h.Height}}, nil
}

func (s *Server) alignment(r *request) (answer, error) {
	plane, err := s.onlyPlane(r, 1)
	if err != nil {
		return answer{}, err
	}
	aligned, err := s.alignmentOf(r.Context(), plane)
	if err != nil {
		return answer{}, err
	}
	return asJSON(aligned)
}

func (s *Server) noteAdjusted(overrides profiles.Overrides) {
	s.aligning.Lock()
	defer s.aligning.Unlock()
	for key := range overrides {
		s.adjusted[key] = true
	}
}

type savedAnswer struct {
	Path string   `json:"path"`
	Keys []string `json:"keys"`
}

// saveAlignment leaves out what is at its default and was not touched, since the
// bench file overrides every profile. A vortex belongs to the experiment.
func (s *Server) saveAlignment(r *request) (answer, error) {
	if _, err := r.only(); err != nil {
		return answer{}, err
	}
	if planes := len(s.controller.Diameters()); planes > 1 {
		return answer{}, refusef("the bench file holds the alignment of one plane, and this run has %d; copy each plane's centre and carrier into its [[planes]]", planes)
	}
	aligned, err := s.alignmentOf(r.Context(), 1)
	if err != nil {
		return answer{}, err
	}
	now, err := s.controller.Settings(r.Context(), 1)
	if err != nil {
		return answer{}, err
	}

	s.aligning.Lock()
	defer s.aligning.Unlock()
	values := profiles.Overrides{"aperture.center_px": aligned.CenterPx, "aperture.diameter_px": aligned.DiameterPx}
	keep := func(key string, value any, inUse bool) {
		if inUse || s.adjusted[key] {
			values[key] = value
		}
	}
	carrier := now.Carrier
	keep("aperture.outside", now.Aperture.Outside, now.Aperture.Outside != profiles.Defaults().Aperture.Outside)
	keep("carrier.period_px", carrier.PeriodPx, carrier.PeriodPx != 0)
	keep("carrier.angle_deg", carrier.AngleDeg, carrier.PeriodPx != 0)
	keep("carrier.focal_length", carrier.FocalLength, carrier.FocalLength != 0)
	keep("carrier.modes", carrier.Modes, len(carrier.Modes) > 0)
	path, err := s.options.SaveToBench(values)
	if err != nil {
		return answer{}, failf(http.StatusInternalServerError, "%v", err)
	}
	return asJSON(savedAnswer{path, slices.Sorted(maps.Keys(values))})
}
