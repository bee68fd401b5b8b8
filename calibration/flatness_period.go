package calibration

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/slmrun/slmrun/internal/file/raster"
	"github.com/slmrun/slmrun/internal/file/table"
)

var metresPer = map[string]float64{"m": 1, "um": 1e-6, "µm": 1e-6, "μm": 1e-6, "micron": 1e-6, "microns": 1e-6, "nm": 1e-9}

// periodOf returns one wave in the unit that a header names, or 0. A length is an
// optical path.
func (f *flatnessFile) periodOf(header string) float64 {
	if unit := unitIn(header); unit != "" {
		return 2 * math.Pi / radiansPer[unit]
	}
	if words := table.Words(header); len(words) > 0 && metresPer[words[len(words)-1]] > 0 {
		return cmp.Or(f.MapWavelength, f.Wavelength) / metresPer[words[len(words)-1]]
	}
	return 0
}

// findPeriod returns the value for one wave, and a warning if it is assumed.
func findPeriod(r *raster.Raster) (float64, string, error) {
	low, high := slices.Min(r.Values), slices.Max(r.Values)
	span, whole := float64(high-low), allWhole(r.Values)
	wraps, steps := countJumps(r, high-low)
	wrapped := wraps > 0 && steps <= wraps/4 && (!whole || span >= 32)
	switch {
	case span == 0 && low == 0:
		return 2 * math.Pi, "", nil
	case wrapped && whole:
		// The extreme counts may be missing by chance from a steep or small map.
		if float64(high) >= 0.99*r.Levels-1 && float64(high) < r.Levels {
			return r.Levels, "", nil
		}
		return span + 1, "", nil
	case wrapped:
		for _, p := range []float64{2 * math.Pi, 1, 2, 360, 256, 1024} {
			if math.Abs(span/p-1) < 0.02 {
				return p, "", nil
			}
		}
		return 0, "", fmt.Errorf("the map wraps at about %.4g, which is not one wave in any usual unit", span)
	case r.Levels > 0 && float64(high) < r.Levels:
		return r.Levels, fmt.Sprintf("no clear wraps show its period, so %g counts are taken as one wave", r.Levels), nil
	case !whole:
		return 2 * math.Pi, "no clear wraps show its unit, so it is taken as radians", nil
	}
	return 0, "", errors.New("the map holds whole numbers, and no clear wraps show how many make a wave")
}

// countJumps counts the differences between neighbours that cross nearly the
// whole span, as a wrap does, and those of middling size, as at a mask's edge.
func countJumps(r *raster.Raster, span float32) (wraps, steps int) {
	count := func(a, b float32) {
		if d := max(a-b, b-a); d > 0.75*span {
			wraps++
		} else if d > 0.25*span {
			steps++
		}
	}
	for i, v := range r.Values {
		if i%r.Width > 0 {
			count(v, r.Values[i-1])
		}
		if i >= r.Width {
			count(v, r.Values[i-r.Width])
		}
	}
	return wraps, steps
}
