package calibration

import (
	"math"
	"regexp"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/slmrun/slmrun/internal/file/table"
)

// decibelUnit finds dB, dBm and dBW as a word of a heading or a comment.
var decibelUnit = regexp.MustCompile(`(?i)(^|[^a-z])db[mw]?($|[^a-z])|[a-z](?-i:dB[mW]?)($|[^a-z])`)

// toPower converts readings in decibels. The unit is the one given, else that in
// the column's heading, else what the shape of the lobes shows: in power a lobe
// is as wide at its peak as at its null, and in decibels the null is a narrow cusp.
func (s *Sweep) toPower(t *table.Table, column int, unit Unit) {
	powers := slices.Clone(s.Reading)
	for i, level := range powers {
		if math.Abs(level) < 300 {
			powers[i] = math.Pow(10, level/10)
		} else if !isOverload(level) {
			powers[i] = math.Copysign(overloadFrom, level)
		}
	}
	switch {
	case strings.EqualFold(string(unit), "linear"):
	case decibelUnit.MatchString(string(unit)), decibelUnit.MatchString(t.Heading(column)):
		s.Reading = powers
	default:
		s.guessDecibels(powers, slices.ContainsFunc(t.Notes, decibelUnit.MatchString))
	}
}

// guessDecibels converts only readings that no power could give, or that a
// comment speaks for. A comment alone may be about an attenuator.
func (s *Sweep) guessDecibels(powers []float64, mentioned bool) {
	levels, validPowers := slices.DeleteFunc(slices.Clone(s.Reading), isOverload), slices.DeleteFunc(slices.Clone(powers), isOverload)
	if len(validPowers) < leastGrays {
		return
	}
	low, high := slices.Min(levels), slices.Max(levels)
	if high > 50 || high-low < 2 || high-low > 120 {
		return
	}
	asGiven, converted := meanFlankLevel(levels), meanFlankLevel(validPowers)
	negative := low < -0.2*(high-low)
	switch {
	case math.Abs(converted-0.5)+0.04 < math.Abs(asGiven-0.5) && asGiven > 0.5 && (negative || mentioned):
		s.Reading = powers
		s.Warnings = append(s.Warnings, "the readings have no unit, and are taken as dBm, since their nulls are cusps; give --unit dBm to confirm that, or --unit linear")
	case negative || asGiven > 0.62 && math.Abs(converted-0.5) < 0.06 && !findClipping(levels, nil).exists():
		s.Warnings = append(s.Warnings, "the readings have no unit, and are taken as linear in power, though they could be decibels; give --unit linear to confirm that, or --unit dBm")
	}
}

// meanFlankLevel returns the mean reading between a peak and the next null, from
// 0 at the null to 1 at the peak. For sin² it is near 0.5. It is NaN without lobes.
func meanFlankLevel(readings []float64) float64 {
	level := smoothed(readings)
	l := findLobes(level, leastSwing*(floats.Max(level)-floats.Min(level)))
	var means []float64
	for k := range len(l.turns) - 1 {
		// The middle of a flank is used, since where a flat end begins is unsure.
		bottom, swing := min(l.at(k), l.at(k+1)), l.swing(k)
		middle := slices.DeleteFunc(slices.Clone(level[l.turns[k]:l.turns[k+1]+1]), func(v float64) bool {
			return v < bottom+0.02*swing || v > bottom+0.98*swing
		})
		if len(middle) > 0 {
			means = append(means, (stat.Mean(middle, nil)-bottom)/swing)
		}
	}
	return stat.Mean(means, nil)
}
