package chart

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/plot"
)

// logTicks are gonum's, less those beyond the axis, for whose unseen labels it
// would make room. A short axis gets labels between the decades too.
type logTicks struct{}

func (logTicks) Ticks(low, high float64) []plot.Tick {
	if high < 10*low {
		return roundTicks{}.Ticks(low, high)
	}
	ticks := slices.DeleteFunc(plot.LogTicks{Prec: -1}.Ticks(low, high), func(t plot.Tick) bool { return t.Value < low || t.Value > high })
	if len(slices.DeleteFunc(slices.Clone(ticks), plot.Tick.IsMinor)) < 2 {
		for i, t := range ticks {
			if digits := strconv.FormatFloat(t.Value, 'e', 0, 64); digits[0] == '2' || digits[0] == '5' {
				ticks[i].Label = strconv.FormatFloat(t.Value, 'g', 6, 64)
			}
		}
	}
	return ticks
}

// roundTicks labels about five multiples of 1, 2 or 5 times a power of ten.
type roundTicks struct{}

func (roundTicks) Ticks(low, high float64) []plot.Tick {
	rough := (high - low) / 6.5
	step := math.Pow(10, math.Floor(math.Log10(rough)))
	for _, factor := range []float64{1, 2, 5, 10} {
		if step*factor >= rough {
			step *= factor
			break
		}
	}
	var ticks []plot.Tick
	first := math.Ceil(low/step - 1e-9)
	for i := range 8 {
		if v := (first + float64(i)) * step; v <= high+1e-9*step {
			ticks = append(ticks, plot.Tick{Value: v, Label: strings.Replace(fmt.Sprintf("%.6g", v), "-", "−", 1)})
		}
	}
	return ticks
}
