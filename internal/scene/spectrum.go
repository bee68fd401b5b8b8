package scene

import (
	"fmt"
	"math"
	"slices"

	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/file/table"
	"github.com/slmrun/slmrun/profiles"
	"github.com/slmrun/slmrun/screens"
	"github.com/slmrun/slmrun/taylor"
)

func (sc *Scene) spectrum(s *profiles.Settings) (screens.Spectrum, error) {
	switch t := s.Turbulence; t.Spectrum {
	case "oceanic":
		return screens.Oceanic{R0: t.R0, InnerScale: t.InnerScale, Omega: t.Omega}, nil
	case "table":
		var err error
		if sc.table == nil {
			sc.table, err = tabulated(s)
		}
		return sc.table, err
	default:
		return screens.PowerLaw{R0: t.R0, Alpha: t.Alpha, OuterScale: t.OuterScale, InnerScale: t.InnerScale}, nil
	}
}

func tabulated(s *profiles.Settings) (spectrum *screens.Table, err error) {
	if rows := s.Turbulence.TableRows; rows != nil {
		var kappa, density []float64
		for _, row := range rows {
			kappa, density = append(kappa, row[0]), append(density, row[1])
		}
		spectrum, err = screens.NewTable(kappa, density)
		return spectrum, unusable(s, "turbulence.table_rows", err)
	}
	read, err := table.Read(s.Turbulence.Table)
	if err == nil {
		spectrum, err = spectrumOf(read)
	}
	return spectrum, unusable(s, "turbulence.table", err)
}

// exponent returns α, where the spectrum's strength goes as r0^−α.
func exponent(t *profiles.Turbulence) float64 {
	if t.Spectrum == "oceanic" {
		return 5.0 / 3
	}
	return t.Alpha
}

// foreignUnits are words of a header that show another unit than ours.
var foreignUnits = []string{"cm", "mm", "km", "nm", "um", "µm", "μm", "cycles", "cyc", "hz", "waves", "px", "pixel", "log", "ln", "lg", "db"}

// spectrumOf finds κ and Φ by their headers, or takes two columns in that order.
func spectrumOf(t *table.Table) (*screens.Table, error) {
	found := [2]int{t.Find("kappa", "κ", "wavenumber", "k"), t.Find("phi", "φ", "psd", "density", "spectrum", "power")}
	if numeric := t.Numeric(); found[0] < 0 || found[1] < 0 || found[0] == found[1] {
		if len(numeric) != 2 {
			return nil, fmt.Errorf("%s: cannot tell which of %d columns of numbers are κ and Φ; give two, under the header kappa,phi (with decimal commas, separate columns by semicolons)", t.Name, len(numeric))
		}
		if found[0] != found[1] && (found[0] == numeric[1] || found[1] == numeric[0]) {
			slices.Reverse(numeric)
		}
		found = [2]int(numeric)
	}
	var columns [2][]float64
	for i, column := range found {
		var err error
		columns[i], err = t.Column(column)
		if err != nil {
			return nil, err
		}
		if t.Header == nil {
			continue
		}
		if slices.ContainsFunc(table.Words(t.Header[column]), func(word string) bool { return slices.Contains(foreignUnits, word) }) {
			return nil, fmt.Errorf("%s: the header %q names another unit; give κ in rad/m and Φ in rad² m²", t.Name, t.Header[column])
		}
	}
	if t.Rows() > maxSpectrumRows {
		return nil, fmt.Errorf("%s has %d rows; the limit is %d", t.Name, t.Rows(), maxSpectrumRows)
	}
	spectrum, err := screens.NewTable(columns[0], columns[1])
	if err != nil {
		return nil, fmt.Errorf("%s: %w", t.Name, err)
	}
	return spectrum, nil
}

// warnOfSharpSpectrum tells where the filters miss the spectrum's structure
// function, as they do for a narrow peak or a hard cut-off.
func (sc *Scene) warnOfSharpSpectrum(flow *taylor.Flow, c screens.Config) {
	const tolerance = 0.003
	var worst float64
	var worstLag int
	for lag := 1; lag < c.Aperture.Pixels; lag *= 2 {
		expected, known := flow.ExpectedStructure(lag, 0)
		if !known {
			return
		}
		if miss := math.Abs(expected/screens.StructureFunction(c.Spectrum, float64(lag)*c.Aperture.Pitch()) - 1); miss > worst {
			worst, worstLag = miss, lag
		}
	}
	if worst > tolerance {
		sc.warnf(`the spectrum has a peak or an edge too sharp for the filters, so the structure function is off by %.2g %% at %d px; smooth it, or try flow.mode = "independent". "slmrun validate" shows the whole curve`, 100*worst, worstLag)
	}
}

// leastR0Pixels is where Kolmogorov neighbours differ by 1 rad rms, so that
// steps of π, which the panel shows the wrong way round, begin to occur.
const leastR0Pixels = 3

// checkScreens refuses turbulence that cannot be drawn, without designing its
// filters, and warns once of what is too fine for the plane's pixels.
func (sc *Scene) checkScreens(p *Plane, at *point, s *profiles.Settings) error {
	if sc.options.NoTurbulence || math.IsInf(s.Turbulence.R0, 1) || s.Screens.Method == "file" {
		return nil
	}
	config, err := sc.flowConfig(p, at, s)
	if err != nil {
		return err
	}
	if err := config.Screens.Check(); err != nil {
		return badinput.Errorf("%s%v", p.name, err)
	}
	if law, ok := config.Screens.Spectrum.(screens.PowerLaw); ok && law.Alpha == 2 && !math.IsInf(law.OuterScale, 1) {
		sc.warnf("alpha = 2 is pure tilt from endlessly large eddies, and an outer scale leaves none of it, so the screens are all but flat; drop the outer scale or lower alpha")
	}
	sc.warnOfCoarseCarrier(p, s)
	if p.warnedOfR0 {
		return nil
	}
	const advice = "too fine for the pixels, so that the wrapped phase aliases; raise aperture.diameter_px or weaken the turbulence"
	pitch := config.Screens.Aperture.Pitch()
	if s.Turbulence.Spectrum == "table" {
		if rms := math.Sqrt(screens.StructureFunction(config.Screens.Spectrum, pitch)); rms > 1 {
			p.warnedOfR0 = true
			sc.warnf("%sneighbouring pixels differ by %.3g rad rms: the spectrum is %s", p.name, rms, advice)
		}
	} else if px := s.Turbulence.R0 / pitch; px < leastR0Pixels {
		p.warnedOfR0 = true
		sc.warnf("%sr0 = %.3g m is %.2g px, and under %d px it is %s", p.name, s.Turbulence.R0, px, leastR0Pixels, advice)
	}
	return nil
}
