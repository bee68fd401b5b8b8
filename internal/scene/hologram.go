package scene

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/physics/zernike"
	"github.com/slmrun/slmrun/profiles"
	"github.com/slmrun/slmrun/wrap"
)

// cachedHologram is a hologram with the static terms that it was made from.
type cachedHologram struct {
	static   *staticTerms
	hologram *wrap.Hologram
	shaper   *shaper // nil on a plane without modes
}

func (sc *Scene) hologramOf(p *Plane, static *staticTerms) (cachedHologram, error) {
	if p.holograms[0].static == static {
		return p.holograms[0], nil
	}
	latest := p.holograms[1]
	if latest.static != static {
		config, err := sc.configure(p, static)
		if err != nil {
			return latest, err
		}
		latest.static = static
		if sc.isShaped(p) {
			latest.shaper, latest.hologram, err = newShapedHologram(config, sc.encoding())
		} else {
			latest.hologram, err = wrap.NewHologram(config)
		}
		if err != nil {
			return latest, badinput.Errorf("%s%v", p.name, err)
		}
	}
	p.holograms = [2]cachedHologram{latest, p.holograms[0]}
	return latest, nil
}

// HologramConfig returns everything that a plane's hologram is made of at a
// frame, except the transmit and receive modes.
func (sc *Scene) HologramConfig(plane int, frame int64) (wrap.Config, error) {
	p := sc.Planes[plane]
	return sc.configure(p, p.timeline.at(frame).static)
}

// Geometry is HologramConfig without the phase map and the static modes, and so
// costs nothing.
func (sc *Scene) Geometry(plane int, frame int64) (wrap.Config, error) {
	p := sc.Planes[plane]
	static := *p.timeline.at(frame).static
	static.PhaseMap, static.Modes = "", nil
	return sc.configure(p, &static)
}

func (sc *Scene) configure(p *Plane, static *staticTerms) (c wrap.Config, err error) {
	if sc.options.NoHolograms {
		return c, errors.New("the scene was made without holograms")
	}
	slm := p.Settings.SLM
	c = wrap.Config{
		Width: slm.Width, Height: slm.Height, LUT: p.lut, Sign: slm.Sign, Flatness: p.flatness,
		Region: p.Region, Aperture: p.aperture(static.Aperture), FullCoverage: p.coversRegion(), Outside: wrap.Outside(static.Outside),
		Carrier: wrap.Carrier{PeriodPx: static.PeriodPx, AngleDeg: static.AngleDeg, Vortex: static.Vortex, LensRadPerPx2: lens(slm, static.FocalLength)},
	}
	c.FlipX, c.FlipY = p.flips()
	if static.PhaseMap != "" {
		if c.Added, err = sc.readPhaseMap(static.PhaseMap, p.Pixels); err != nil {
			return c, badinput.Errorf("%scarrier.phase_map cannot be used: %v", p.name, err)
		}
	}
	addModes(&c, static.Modes)
	return c, nil
}

// addModes sums static Zernike modes over the circle by rows, which is quick.
// Where they must go on beyond it, it evaluates each at every pixel.
func addModes(c *wrap.Config, modes []profiles.Mode) {
	if len(modes) == 0 {
		return
	}
	if c.FullCoverage {
		c.Carrier.Shape = func(x, y float64) (phase float64) {
			for _, mode := range modes {
				phase += mode.RMSRad * zernike.At(mode.Noll, x, y)
			}
			return phase
		}
		return
	}
	last := slices.MaxFunc(modes, func(a, b profiles.Mode) int { return a.Noll - b.Noll })
	coefficients, d := make([]float64, last.Noll), c.Aperture.Dx()
	for _, mode := range modes {
		coefficients[mode.Noll-1] += mode.RMSRad
	}
	if c.Added == nil {
		c.Added = make([]float32, d*d)
	}
	zernike.NewBasis(d, last.Noll).Add(c.Added, coefficients)
}

// lens returns the phase of a thin lens over r², in rad/px².
func lens(slm profiles.SLM, focalLength float64) float64 {
	if focalLength == 0 {
		return 0
	}
	return -math.Pi * slm.Pitch * slm.Pitch / (slm.Wavelength * focalLength)
}

// checkStatic refuses a hologram that cannot be drawn, without drawing it.
func (sc *Scene) checkStatic(p *Plane, s *profiles.Settings) error {
	square, region := p.aperture(s.Aperture), p.Region
	place := fmt.Sprintf("the %d×%d px panel", region.Dx(), region.Dy())
	if len(sc.Panels[p.Panel].Planes) > 1 || p.regionPx != nil {
		place = fmt.Sprintf("the %d×%d px region of plane %d, at column %d and row %d", region.Dx(), region.Dy(), p.index+1, region.Min.X, region.Min.Y)
	}
	switch slm := s.SLM; {
	case region.Empty():
	case p.coversRegion() && !square.Overlaps(region):
		return s.Errorf("aperture.center_px", "= %v puts the aperture off %s", *s.Aperture.CenterPx, place)
	case !p.coversRegion() && p.Pixels > min(region.Dx(), region.Dy()):
		return s.Errorf("aperture.diameter_px", `= %d does not fit %s; lower it, correct slm.width and slm.height, or set aperture.coverage = "panel"`, p.Pixels, place)
	case !p.coversRegion() && !square.In(region):
		return s.Errorf("aperture.center_px", "= %v puts a part of the %d px aperture off %s; move it, or lower aperture.diameter_px", *s.Aperture.CenterPx, p.Pixels, place)
	case sc.options.NoHolograms:
	case s.Carrier.FocalLength != 0 && (slm.Pitch == 0 || slm.Wavelength == 0):
		return s.Errorf("carrier.focal_length", "needs slm.pitch (or slm.model) and slm.wavelength")
	case p.coversRegion() && slices.ContainsFunc(s.Carrier.Modes, func(m profiles.Mode) bool { return m.Noll > maxNollBeyondCircle }),
		p.coversRegion() && len(s.Carrier.Modes) > maxNollBeyondCircle:
		return s.Errorf("carrier.modes", `go on beyond the circle with aperture.coverage = "panel", where high orders grow without bound; the limit there is %d modes, up to that Noll index`, maxNollBeyondCircle)
	default:
		sc.warnOfFineCarrier(p, s)
		sc.warnOfCoarseCarrier(p, s)
		sc.warnOfTagsInBeam(p, s)
		return sc.checkShaped(p, s)
	}
	return nil
}

// leastPeriodPx is where a blazed grating still sends 81 % into its first order.
const leastPeriodPx = 4

func (sc *Scene) warnOfFineCarrier(p *Plane, s *profiles.Settings) {
	c := s.Carrier
	if c.PeriodPx != 0 && c.PeriodPx < leastPeriodPx {
		sc.warnf("%scarrier.period_px = %g is too fine for the pixels: under %d px the grating loses much light to other orders, and the turbulence on it aliases", p.name, c.PeriodPx, leastPeriodPx)
	}
	// The lens's slope at the rim, in rad/px, is 2·coefficient·radius.
	if slope := math.Abs(lens(s.SLM, c.FocalLength)) * float64(p.Pixels); slope > math.Pi {
		sc.warnf("%scarrier.focal_length = %g m is too fine for the pixels: the lens aliases toward the rim unless it is at least %.3g m", p.name, c.FocalLength, math.Abs(c.FocalLength)*slope/math.Pi)
	}
}
