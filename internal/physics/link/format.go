package link

import (
	"math"
	"strconv"
)

// FormatLength writes metres to four figures in the unit that suits them, such
// as "4.961 cm". Settings read it back.
func FormatLength(metres float64) string { return FormatLengthTo(4, metres) }

// FormatLengthTo is FormatLength to so many figures.
func FormatLengthTo(figures int, metres float64) string {
	name, size := "m", 1.0
	switch {
	case math.IsInf(metres, 1):
		return "infinite"
	case metres >= 1e3:
		name, size = "km", 1e3
	case metres >= 1 || metres == 0:
	case metres >= 1e-2:
		name, size = "cm", 1e-2
	case metres >= 1e-3:
		name, size = "mm", 1e-3
	case metres >= 3e-6:
		name, size = "µm", 1e-6
	default:
		name, size = "nm", 1e-9
	}
	return rounded(figures, metres/size) + " " + name
}

// FormatTime writes seconds to four figures, such as "3.143 ms".
func FormatTime(seconds float64) string {
	switch {
	case math.IsInf(seconds, 1):
		return "infinite"
	case seconds >= 1:
		return rounded(4, seconds) + " s"
	}
	return rounded(4, 1e3*seconds) + " ms"
}

// FormatFrequency writes hertz to four figures.
func FormatFrequency(hertz float64) string { return rounded(4, hertz) + " Hz" }

func rounded(figures int, value float64) string {
	value, _ = strconv.ParseFloat(strconv.FormatFloat(value, 'g', figures, 64), 64)
	return strconv.FormatFloat(value, 'f', -1, 64)
}
