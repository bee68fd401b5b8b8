package calibrate

import (
	"context"
	"fmt"
	"io"
	"math"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/slmrun/slmrun/internal/analysis/wavefront"
	"github.com/slmrun/slmrun/internal/file/npy"
	"github.com/slmrun/slmrun/internal/physics/zernike"
	"github.com/slmrun/slmrun/profiles"
)

const (
	// The second round has the first one's correction in it, which gathers the light
	// well inside the view.
	rounds, patternsInRound = 2, 14
	// A view needs room for the patterns' own spread, and an image for its speckle.
	narrowestView, coarsestResolution = 7, 1.3 // λ/D, and pixels to λ/D
	// A fit that leaves more than this share of the light unexplained is wrong.
	worstMisfit = 0.2
)

// flattenWavefront measures the aberration and the beam, writes the flatness map, and
// checks the result.
func (s *session) flattenWavefront(ctx context.Context, found *finding) error {
	s.begin("wavefront", rounds*(patternsInRound+5))
	view := wavefront.NewView(s.places, s.carrier, s.diameter())
	if view.Radius < narrowestView {
		return fmt.Errorf("the first order is only %.0f λ/D from the zero order, and this needs %d; lower carrier.period_px, or raise aperture.diameter_px", 2*view.Radius, 2*narrowestView)
	}
	if s.resolution() < coarsestResolution {
		return fmt.Errorf("the camera has %.2f px to λ/D, too few to see the speckle; use a longer lens, or aperture.diameter_px = %d", s.resolution(), int(s.places.Scale()/2))
	}
	fit := wavefront.NewFit(view)
	for round := range rounds {
		if err := s.addRound(ctx, fit, view, round); err != nil {
			return err
		}
		if err := s.bench.WhilePolling(ctx, fit.Solve); err != nil {
			return err
		}
	}
	if err := s.plotWavefront(fit); err != nil {
		return err
	}
	if !(fit.Misfit < worstMisfit) {
		return fmt.Errorf("no smooth wavefront explains the images: the best leaves %.0f %% of their light, as wavefront.png shows; put the camera in the focus, open the iris, start from the maker's slm.flatness, and %s", 100*fit.Misfit, measureAgain)
	}
	found.reportf("aberration: %.2f rad rms, from %d exposures, with %.1f %% of their light unexplained", fit.Field.Aberration(), s.taken, 100*fit.Misfit)
	s.folder.Quality.Aberration = fit.Field.Aberration()
	s.recordBeam(fit, found)

	flatness := s.flatnessWith(fit.Field.Correction())
	if err := s.folder.write(flatnessName, func(w io.Writer) error { return npy.Write(w, flatness, s.layout.Height, s.layout.Width) }); err != nil {
		return err
	}
	found.Values["slm.flatness"], found.Values["slm.flatness_period"] = flatnessName, 2*math.Pi
	s.takeBack(found, profiles.Overrides{"slm.flatness_wavelength": "none", "slm.flatness_resample": false, "slm.flatness_zernike": "auto", "slm.flatness_diameter_px": "none"})
	return s.check(ctx, &fit.Field, found)
}

// addRound gives the fit the images of some more patterns.
func (s *session) addRound(ctx context.Context, fit *wavefront.Fit, view wavefront.View, round int) error {
	pattern, window := wavefront.Pattern{Number: round * patternsInRound}, view.Window()
	if round > 0 {
		pattern.Modes = fit.Field.Correction()
	}
	g, err := s.exposeFirstOrder(ctx, pattern.Draw(s.diameter()), 0.6)
	if err != nil {
		return err
	}
	background, err := s.background(ctx, g, window, 3)
	if err != nil {
		return err
	}
	_, noise := background.Floor()
	for range patternsInRound {
		pattern.Number++
		g.added = pattern.Draw(s.diameter())
		img, err := s.look(ctx, g, window, 1)
		if err != nil {
			return err
		}
		if err := s.checkLight(img.Add(-1, background)); err != nil {
			return err
		}
		if err := fit.Add(pattern, img, noise*math.Sqrt(3+1)); err != nil { // that of one image less a mean of three
			return fmt.Errorf("%w; give it more light or a longer exposure", err)
		}
	}
	return nil
}

// onPanel returns the column and row of a point of the aperture, which is given in its
// radii and as a run's patterns are laid out.
func (o *optics) onPanel(p r2.Vec) r2.Vec {
	if o.layout.FlipX {
		p.X = -p.X
	}
	if o.layout.FlipY {
		p.Y = -p.Y
	}
	a := o.layout.Aperture
	return r2.Add(r2.Vec{X: float64(a.Min.X+a.Max.X-1) / 2, Y: float64(a.Min.Y+a.Max.Y-1) / 2}, r2.Scale(float64(a.Dx())/2, p))
}

func (s *session) recordBeam(fit *wavefront.Fit, found *finding) {
	centre, radius := fit.Beam()
	at, radiusPx := s.onPanel(centre), radius*float64(s.diameter())/2
	if math.IsInf(radius, 1) || r2.Norm(centre) > radius {
		found.reportf("beam: no Gaussian profile shows across the aperture")
		s.takeBack(found, profiles.Overrides{"slm.beam_center_px": "none", "slm.beam_radius_px": "none"})
		return
	}
	found.Values["slm.beam_center_px"], found.Values["slm.beam_radius_px"] = [2]float64{rounded(at.X, 1), rounded(at.Y, 1)}, rounded(radiusPx, 1)
	found.reportf("beam: centred at column %.1f, row %.1f, with a 1/e² radius of %.1f px", at.X, at.Y, radiusPx)
	if radius < 1 {
		s.bench.Warn(fmt.Sprintf("the beam is too small for the aperture: the rim gets %.2g %% of the centre's light, and the turbulence there counts for little; widen the beam, or set aperture.diameter_px = %d",
			100*math.Exp(-2/(radius*radius)), int(2*radiusPx)))
	}
	// Opposite points of the rim differ in their light by exp(8·offset/radius²).
	if imbalance := math.Exp(8 * r2.Norm(centre) / (radius * radius)); imbalance > 1.5 && r2.Norm(centre) > 0.1 {
		s.bench.Warn(fmt.Sprintf("the beam is %.0f px off the aperture's centre, so one side of the rim gets %.2g times the light of the other; steer the beam, or set aperture.center_px = [%.0f, %.0f], and calibrate again",
			r2.Norm(centre)*float64(s.diameter())/2, imbalance, at.X, at.Y))
	}
}

// flatnessWith returns the flatness map in force with Zernike modes added, as a run would
// show them. Nothing was measured outside the aperture, so there the rim's values go on.
func (o *optics) flatnessWith(modes []float64) []float32 {
	c, d := o.layout, o.diameter()
	correction, flatness := make([]float32, d*d), make([]float32, c.Width*c.Height)
	zernike.NewBasis(d, len(modes)).Add(correction, modes)
	copy(flatness, c.Flatness)
	middle, radius := float64(d-1)/2, float64(d)/2
	for i := range flatness {
		p := r2.Vec{X: float64(i%c.Width-c.Aperture.Min.X) - middle, Y: float64(i/c.Width-c.Aperture.Min.Y) - middle}
		if c.FlipX {
			p.X = -p.X
		}
		if c.FlipY {
			p.Y = -p.Y
		}
		if r := math.Sqrt(r2.Norm2(p)); r > radius {
			p = r2.Scale((radius-1)/r, p)
		}
		flatness[i] += float32(c.Sign) * correction[int(math.Round(p.Y+middle))*d+int(math.Round(p.X+middle))]
	}
	return flatness
}
