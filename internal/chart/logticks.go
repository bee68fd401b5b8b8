package chart

import (
	"slices"
	"strconv"

	"gonum.org/v1/plot"
)

// logTicks are gonum's, less those beyond the axis, for whose unseen labels it
// would make room. A short axis gets labels between the decades too.
type logTicks struct{}

func (logTicks) Ticks(low, high float64) []plot.Tick {
	ticks := slices.DeleteFunc(plot.LogTicks{Prec: -1}.Ticks(low, high), func(t plot.Tick) bool { return t.Value < low || t.Value > high })
	if high < 10*low {
		return roundTicks{}.Ticks(low, high)
	}
	if len(slices.DeleteFunc(slices.Clone(ticks), plot.Tick.IsMinor)) < 2 {
		for i, t := range ticks {
			if digits := strconv.FormatFloat(t.Value, 'e', 0, 64); digits[0] == '2' || digits[0] == '5' {
				ticks[i].Label = strconv.FormatFloat(t.Value, 'g', 6, 64)
			}
		}
	}
	return ticks
}
