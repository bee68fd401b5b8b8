// Package crosstalk measures how turbulence mixes the modes of structured light.
// The intensity at the centre of the first order is the power that a hologram
// projects from a transmit mode on a receive mode.
//
// [Find] and [Centre] locate that point, a [Probe] reads it in each image, and
// [Measure] holds the readings against those of the flats.
package crosstalk

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
)

// A Reading is one image's light at the centre of the first order.
type Reading struct {
	Transmit, Receive int
	Flat              bool
	// Screen tells the screens apart, and the flats. Its readings come together.
	Screen int64
	// Power is in any one unit, with the scaling of each hologram undone.
	// Noise is what the camera adds to it, rms.
	Power, Noise float64
	// Overlap is |⟨r|exp(iφ)|t⟩|², computed from the screen.
	Overlap float64
}

// A Matrix has a row for each transmit mode, and a column for each receive mode.
type Matrix [][]float64

func newMatrix(rows, columns int) Matrix {
	m := make(Matrix, rows)
	for i := range m {
		m[i] = make([]float64, columns)
	}
	return m
}

// A Result holds mean shares of a transmit mode's power.
type Result struct {
	// Measured comes from the light, and Error is its standard error as an estimate
	// of the mean over all possible screens.
	Measured, Error Matrix
	// Expected comes from the same screens, so their sampling error is no part of
	// its difference from Measured. DifferenceError is the standard error of that.
	Expected, DifferenceError Matrix
	// Flat is Measured without turbulence, and FlatExpected is Expected without.
	Flat, FlatExpected Matrix
	// Units holds the Power of the whole of each transmit mode.
	Units []float64
	// IndependentScreens is how many the screens are worth, for the pair with fewest.
	IndependentScreens float64
}

// The errors of Measure.
var (
	ErrNoFlats    = errors.New("a pair of modes has no flat")
	ErrFewScreens = errors.New("a pair of modes has fewer than two screens")
	ErrOrthogonal = errors.New("no receive mode overlaps a transmit mode without turbulence")
	ErrDark       = errors.New("the flats have no light at the centre of the first order")
)

// series holds one pair's means over the exposures of each screen.
type series struct {
	power, overlap []float64
	screen         int64
	exposures      float64
	noise          float64 // of one exposure
}

func (s *series) add(r Reading) {
	if len(s.power) == 0 || r.Screen != s.screen {
		s.power, s.overlap, s.screen, s.exposures = append(s.power, 0), append(s.overlap, 0), r.Screen, 0
	}
	s.exposures, s.noise = s.exposures+1, r.Noise
	last := len(s.power) - 1
	s.power[last] += (r.Power - s.power[last]) / s.exposures
	s.overlap[last] += (r.Overlap - s.overlap[last]) / s.exposures
}

// group returns the series of each pair's flats, and of its screens.
func group(readings []Reading, transmit, receive int) (flats, screens []series) {
	flats, screens = make([]series, transmit*receive), make([]series, transmit*receive)
	for _, r := range readings {
		if r.Flat {
			flats[r.Transmit*receive+r.Receive].add(r)
		} else {
			screens[r.Transmit*receive+r.Receive].add(r)
		}
	}
	return flats, screens
}

// Check returns the error that Measure would give whatever the readings' Power.
func Check(readings []Reading, transmit, receive int) error {
	flats, screens := group(readings, transmit, receive)
	switch {
	case slices.ContainsFunc(flats, func(s series) bool { return len(s.power) == 0 }):
		return ErrNoFlats
	case slices.ContainsFunc(screens, func(s series) bool { return len(s.power) < 2 }):
		return ErrFewScreens
	}
	if _, _, overlap := sumFlats(flats); overlap == 0 {
		return ErrOrthogonal
	}
	return nil
}

// Measure takes the readings of so many transmit and receive modes. correlated
// tells that each screen resembles the one before, as under frozen flow.
func Measure(readings []Reading, transmit, receive int, correlated bool) (*Result, error) {
	if err := Check(readings, transmit, receive); err != nil {
		return nil, err
	}
	flats, screens := group(readings, transmit, receive)
	standardError := func(values []float64) float64 {
		return stat.StdDev(values, nil) / math.Sqrt(independentCount(values, correlated))
	}
	result := &Result{IndependentScreens: math.Inf(1)}
	for _, m := range []*Matrix{&result.Measured, &result.Error, &result.Expected, &result.DifferenceError, &result.Flat, &result.FlatExpected} {
		*m = newMatrix(transmit, receive)
	}
	for t := range transmit {
		unit, unitError, err := unitOf(flats[t*receive:][:receive], flats)
		if err != nil {
			return nil, err
		}
		result.Units = append(result.Units, unit)
		for r := range receive {
			flat, screen := flats[t*receive+r], screens[t*receive+r]
			difference := make([]float64, len(screen.power))
			for i, power := range screen.power {
				difference[i] = power/unit - screen.overlap[i]
			}
			result.IndependentScreens = min(result.IndependentScreens, independentCount(screen.power, correlated))
			measured := stat.Mean(screen.power, nil) / unit
			result.Measured[t][r], result.Error[t][r] = measured, math.Hypot(standardError(screen.power)/unit, measured*unitError)
			result.Expected[t][r], result.DifferenceError[t][r] = stat.Mean(screen.overlap, nil), math.Hypot(standardError(difference), measured*unitError)
			result.Flat[t][r], result.FlatExpected[t][r] = stat.Mean(flat.power, nil)/unit, stat.Mean(flat.overlap, nil)
		}
	}
	return result, nil
}

// independentCount returns how many independent values a series is worth: its length
// over its autocorrelation summed to both sides, as far as that stays positive.
func independentCount(values []float64, correlated bool) float64 {
	centred := slices.Clone(values)
	floats.AddConst(-stat.Mean(values, nil), centred)
	n, span, squares := len(values), 1.0, floats.Dot(centred, centred)
	for lag := 1; correlated && lag < n; lag++ {
		correlation := floats.Dot(centred[:n-lag], centred[lag:]) / squares
		if !(correlation > 0) {
			break
		}
		span += 2 * correlation
	}
	return float64(n) / span
}

// unitOf returns the Power of a whole transmit mode, and its relative standard
// error: the flats' power over their overlap. A row whose receive modes hold most
// of its transmit mode has a unit of its own, which takes out the table's efficiency
// for that mode. Any other row has that of all the flats.
func unitOf(row, all []series) (unit, relativeError float64, err error) {
	const ownOverlap = 0.5
	power, variance, overlap := sumFlats(row)
	if overlap < ownOverlap {
		power, variance, overlap = sumFlats(all)
	}
	if !(power > 0) {
		return 0, 0, ErrDark
	}
	return power / overlap, math.Sqrt(variance) / power, nil
}

// sumFlats sums the mean power, its variance and the overlap of some pairs. It leaves
// out those that are nearly orthogonal, whose light is stray.
func sumFlats(pairs []series) (power, variance, overlap float64) {
	const leastOverlap = 0.02
	for _, flats := range pairs {
		share := stat.Mean(flats.overlap, nil)
		if share < leastOverlap {
			continue
		}
		power, overlap = power+stat.Mean(flats.power, nil), overlap+share
		// A few flats may scatter too little by chance, and a single one not at all.
		scatter := flats.noise * flats.noise / flats.exposures
		if len(flats.power) > 1 {
			scatter = max(scatter, stat.Variance(flats.power, nil))
		}
		variance += scatter / float64(len(flats.power))
	}
	return power, variance, overlap
}
