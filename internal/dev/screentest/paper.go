package screentest

import (
	"fmt"
	"math"
	"testing"

	"github.com/slmrun/slmrun/screens"
)

// Spectra returns the paper's twelve, and the ends of what is allowed, for an
// aperture of radius 1 m and r0 = 2 m.
func Spectra() map[string]screens.Spectrum {
	const r0 = 2
	return map[string]screens.Spectrum{
		"α = 0.1":        screens.PowerLaw{R0: r0, Alpha: 0.1},
		"α = 1":          screens.PowerLaw{R0: r0, Alpha: 1},
		"Kolmogorov":     screens.PowerLaw{R0: r0},
		"α = 2":          screens.PowerLaw{R0: r0, Alpha: 2},
		"L0 = R÷5":       screens.PowerLaw{R0: r0, OuterScale: 0.2},
		"L0 = R":         screens.PowerLaw{R0: r0, OuterScale: 1},
		"L0 = 10R":       screens.PowerLaw{R0: r0, OuterScale: 10},
		"L0 = 100R":      screens.PowerLaw{R0: r0, OuterScale: 100},
		"l0 = R÷100":     screens.PowerLaw{R0: r0, OuterScale: 10, InnerScale: 0.01},
		"l0 = R÷50":      screens.PowerLaw{R0: r0, OuterScale: 10, InnerScale: 0.02},
		"l0 = R÷10":      screens.PowerLaw{R0: r0, OuterScale: 10, InnerScale: 0.1},
		"sea, ω = -0.08": screens.Oceanic{R0: r0, InnerScale: 0.1, Omega: -0.08},
		"sea, ω = -0.8":  screens.Oceanic{R0: r0, InnerScale: 0.1, Omega: -0.8},
		"sea, ω = -8":    screens.Oceanic{R0: r0, InnerScale: 0.1, Omega: -8},
	}
}

// Expecter is a generator or a flow.
type Expecter interface {
	ExpectedStructure(dx, dy int) (float64, bool)
}

// CheckExpectation holds the structure function that follows from a source's
// own filters to theory, within a share, for every one of the Spectra.
func CheckExpectation(t *testing.T, share float64, build func(screens.Config) (Expecter, error)) {
	worst := 0.0
	for name, spectrum := range Spectra() {
		for _, d := range []int{16, 47, 256} {
			aperture := screens.Aperture{Pixels: d, Diameter: 2}
			source, err := build(screens.Config{Spectrum: spectrum, Aperture: aperture})
			if err != nil {
				t.Fatal(name, err)
			}
			for _, lag := range Lags(d) {
				got, _ := source.ExpectedStructure(lag.X, lag.Y)
				want := screens.StructureFunction(spectrum, Length(lag)*aperture.Pitch())
				Near(t, fmt.Sprintf("%s, %d px: D at %v", name, d, lag), got, want, share)
				worst = max(worst, math.Abs(got/want-1))
			}
		}
	}
	t.Logf("worst error %.4f %%", 100*worst)
}
