package calibration

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/slmrun/slmrun/internal/file/raster"
	"github.com/slmrun/slmrun/internal/file/text"
)

// A Flatness is a map that corrects a panel's curvature when it is added to
// every hologram.
type Flatness struct {
	Phase  []float32 // rad, row by row from the top; wrapped if the file is
	Period float64   // the file's value for one wave
	// Warning is not empty if the period could be neither seen nor taken from
	// the format, and says what was assumed.
	Warning string
}

// ReadFlatness reads a map for a panel of width × height pixels from an image
// (Hamamatsu's BMP, PNG, TIFF), a text table (Santec's CSV) or a .npy file.
//
// The period is the file's value for one wave. If it is 0, it is found from the
// height of the map's wraps. A map without wraps is taken as radians if it holds
// fractions, and else as filling its format: 256, 1024 or 65536 counts a wave.
func ReadFlatness(path string, width, height int, period float64) (*Flatness, error) {
	data, err := text.ReadFile(path, raster.MaxBytes)
	if err != nil {
		return nil, err
	}
	return parseFlatness(path, data, width, height, period)
}

func parseFlatness(name string, data []byte, width, height int, period float64) (*Flatness, error) {
	if !(period >= 0) || math.IsInf(period, 0) {
		return nil, fmt.Errorf("%s: the period %g must be positive, or 0 to detect it", name, period)
	}
	fits := func(w, h int) error {
		if w != width || h != height {
			return fmt.Errorf("%s: the map is %d×%d, but the panel is %d×%d; use this panel's own map, or correct slm.width and slm.height", name, w, h, width, height)
		}
		return nil
	}
	r, err := raster.Decode(name, data, fits)
	if err != nil {
		return nil, err
	}
	if r.Coloured {
		return nil, fmt.Errorf("%s: the image is in colour; a flatness map must be gray", name)
	}
	f := &Flatness{Phase: r.Values, Period: period}
	if period == 0 {
		if f.Period, f.Warning, err = findPeriod(r); err != nil {
			return nil, fmt.Errorf("%s: %w; set slm.flatness_period to the file's value for one wave", name, err)
		}
		if f.Warning != "" {
			f.Warning = fmt.Sprintf("%s: %s; set slm.flatness_period to confirm or change that", name, f.Warning)
		}
	}
	for i, v := range f.Phase {
		f.Phase[i] = float32(float64(v) * 2 * math.Pi / f.Period)
		if !(math.Abs(float64(f.Phase[i])) < 1e4) {
			return nil, fmt.Errorf("%s: the value %g at row %d, column %d is not a plausible phase", name, v, i/width, i%width)
		}
	}
	return f, nil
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
