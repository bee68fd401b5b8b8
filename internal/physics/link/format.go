package link

import (
	"math"
	"strconv"
)

// FormatLength writes metres to four figures in the unit that suits them, such
// as "4.961 cm". Settings read it back.
func FormatLength(metres float64) string {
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
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(metres/size, 'g', 4, 64), 64)
	return strconv.FormatFloat(rounded, 'f', -1, 64) + " " + name
}
