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

	"gonum.org/v1/gonum/stat"
)

// A Reading is one image's light at the centre of the first order.
type Reading struct {
	Transmit, Receive int
	Flat              bool
	// Screen tells the screens apart, and the flats. Its readings come together.
	Screen int64
	// Power is in any one unit, with the scaling of each hologram undone.
	Power float64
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
	// Screens is the least number that any pair was seen with.
	Screens int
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
}

func (s *series) add(r Reading) {
	if len(s.power) == 0 || r.Screen != s.screen {
		s.power, s.overlap, s.screen, s.exposures = append(s.power, 0), append(s.overlap, 0), r.Screen, 0
	}
	s.exposures++
	last := len(s.power) - 1
	s.power[last] += (r.Power - s.power[last]) / s.exposures
	s.overlap[last] += (r.Overlap - s.overlap[last]) / s.exposures
}

// Measure takes the readings of so many transmit and receive modes. standardError
// gives that of the mean of a series, with a value for each screen in turn.
func Measure(readings []Reading, transmit, receive int, standardError func([]float64) float64) (*Result, error) {
	flats, screens := make([]series, transmit*receive), make([]series, transmit*receive)
	for _, r := range readings {
		if r.Flat {
			flats[r.Transmit*receive+r.Receive].add(r)
		} else {
			screens[r.Transmit*receive+r.Receive].add(r)
		}
	}
	result := &Result{Screens: math.MaxInt}
	for pair := range flats {
		if len(flats[pair].power) == 0 {
			return nil, ErrNoFlats
		}
		result.Screens = min(result.Screens, len(screens[pair].power))
	}
	if result.Screens < 2 {
		return nil, ErrFewScreens
	}
	for _, m := range []*Matrix{&result.Measured, &result.Error, &result.Expected, &result.DifferenceError, &result.Flat, &result.FlatExpected} {
		*m = newMatrix(transmit, receive)
	}
	for t := range transmit {
		unit, unitError, err := unitOf(flats[t*receive:][:receive], flats)
		if err != nil {
			return nil, err
		}
		for r := range receive {
			flat, screen := flats[t*receive+r], screens[t*receive+r]
			difference := make([]float64, len(screen.power))
			for i, power := range screen.power {
				difference[i] = power/unit - screen.overlap[i]
			}
			measured := stat.Mean(screen.power, nil) / unit
			result.Measured[t][r], result.Error[t][r] = measured, math.Hypot(standardError(screen.power)/unit, measured*unitError)
			result.Expected[t][r], result.DifferenceError[t][r] = stat.Mean(screen.overlap, nil), math.Hypot(standardError(difference), measured*unitError)
			result.Flat[t][r], result.FlatExpected[t][r] = stat.Mean(flat.power, nil)/unit, stat.Mean(flat.overlap, nil)
		}
	}
	return result, nil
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
	switch {
	case overlap == 0:
		return 0, 0, ErrOrthogonal
	case !(power > 0):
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
		if n := len(flats.power); n > 1 {
			variance += stat.Variance(flats.power, nil) / float64(n)
		}
	}
	return power, variance, overlap
}
