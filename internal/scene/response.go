package scene

import (
	"cmp"
	"math"
	"strings"

	"github.com/slmrun/slmrun/calibration"
	"github.com/slmrun/slmrun/profiles"
	"github.com/slmrun/slmrun/wrap"
)

// readCalibrations gives each plane its LUT and flatness map.
func (sc *Scene) readCalibrations() error {
	if sc.options.NoHolograms {
		return nil
	}
	for i, p := range sc.Planes {
		// Planes that share a calibration share its memory too.
		if before := sc.Planes[max(i-1, 0)]; i > 0 && before.Settings.SLM == p.Settings.SLM {
			p.lut, p.flatness = before.lut, before.flatness
			continue
		}
		var err error
		if p.lut, err = sc.response(p); err != nil {
			return err
		}
		if slm := p.Settings.SLM; slm.Flatness != "" {
			flatness, err := calibration.FlatnessOptions{
				Width: slm.Width, Height: slm.Height, Period: slm.FlatnessPeriod, Resample: slm.FlatnessResample,
				Wavelength: slm.Wavelength, MapWavelength: slm.FlatnessWavelength, Zernike: strings.TrimPrefix(slm.FlatnessZernike, "auto"), DiameterPx: slm.FlatnessDiameterPx,
			}.Read(slm.Flatness)
			if err != nil {
				return unusable(p.Settings, "slm.flatness", err)
			}
			if flatness.Warning != "" {
				sc.warnf("%s", flatness.Warning)
			}
			p.flatness = flatness.Phase
		}
	}
	return nil
}

// unusable reports err as a fault of the setting key. It returns nil for nil.
func unusable(s *profiles.Settings, key string, err error) error {
	if err == nil {
		return nil
	}
	return s.Errorf(key, "cannot be used: %v", err)
}

// shortStroke is the share of 2π below which a stroke draws a warning.
const shortStroke = 0.98

// response builds the LUT from a table, a 2π gray or a stroke.
func (sc *Scene) response(p *Plane) (lut *wrap.LUT, err error) {
	s, slm := p.Settings, p.Settings.SLM
	key := "slm.two_pi_gray"
	if slm.LUT != "" {
		key = "slm.lut"
		var table *calibration.Response
		options := calibration.LUTOptions{Bits: slm.Bits, Unit: calibration.Unit(strings.TrimPrefix(slm.LUTUnit, "auto"))}
		if slm.LUTColumns != nil {
			options.Columns = *slm.LUTColumns
		}
		if table, err = options.Read(slm.LUT); err != nil {
			return nil, unusable(s, key, err)
		}
		for _, warning := range table.Warnings {
			sc.warnf("%s", warning)
		}
		scale := sc.rescale(p, cmp.Or(slm.CalibrationWavelength, table.Wavelength))
		for i := range table.Phase {
			table.Phase[i] *= scale
		}
		lut, err = wrap.NewLUT(slm.Bits, table.Gray, table.Phase)
	} else {
		levels := math.Ldexp(1, slm.Bits)
		twoPiGray := cmp.Or(slm.TwoPiGray, levels)
		if slm.Stroke != 0 {
			key, twoPiGray = "slm.stroke", levels*(2*math.Pi/slm.Stroke)
		}
		lut, err = wrap.Linear(slm.Bits, twoPiGray/sc.rescale(p, slm.CalibrationWavelength))
	}
	if err != nil {
		return nil, unusable(s, key, err)
	}
	if stroke := lut.Stroke(); stroke < shortStroke*2*math.Pi {
		sc.warnf("%sthe panel's stroke is %.3gπ, short of 2π: a phase out of reach is shown as the nearer end, which sends light into other orders", p.name, stroke/math.Pi)
	}
	return lut, nil
}

// rescale returns the factor on a phase that was measured at another
// wavelength. The optical path of a gray level is taken to stay the same.
func (sc *Scene) rescale(p *Plane, measuredAt float64) float64 {
	used := p.Settings.SLM.Wavelength
	if measuredAt == 0 || used == 0 || math.Abs(measuredAt/used-1) < 1e-6 {
		return 1
	}
	sc.warnf("%sthe response was measured at %.6g nm and is rescaled to slm.wavelength, %.6g nm. That ignores the crystal's dispersion; \"slmrun calibrate\" measures it afresh",
		p.name, measuredAt*1e9, used*1e9)
	return measuredAt / used
}
