package preview

import (
	"image"
	"image/color"
	"math"

	"github.com/slmrun/slmrun/internal/physics/disc"
)

// PhaseScale describes a picture of phase about its mean, in rad.
type PhaseScale struct {
	RMS          float64 `json:"rms_rad"`
	PeakToValley float64 `json:"peak_to_valley_rad"`
	// Colours run from −Limit to Limit.
	Limit   float64  `json:"limit_rad"`
	Colours []string `json:"colours"`
}

const (
	phaseSide = 360
	// phaseLevels is odd, so that 0 has a colour. The entry after is transparent.
	phaseLevels = 255
)

// phaseColours is darkest at zero, which suits a dark room, and tells the signs
// apart by blue and orange, which suits colour-blind eyes.
var phaseColours = func() (colours color.Palette) {
	stops := [][3]float64{{178, 226, 255}, {66, 152, 220}, {30, 80, 140}, {24, 26, 34}, {140, 62, 30}, {226, 134, 48}, {255, 222, 160}}
	for i := range phaseLevels {
		at := float64(i*(len(stops)-1)) / (phaseLevels - 1)
		low := min(int(at), len(stops)-2)
		mix := func(channel int) uint8 {
			return uint8(math.Round(stops[low][channel] + (at-float64(low))*(stops[low+1][channel]-stops[low][channel])))
		}
		colours = append(colours, color.NRGBA{mix(0), mix(1), mix(2), 255})
	}
	return append(colours, color.NRGBA{})
}()

// paintPhase picks evenly spaced pixels of a d×d screen, and measures those.
func paintPhase(phase []float32, d int, previousLimit float64) (*image.Paletted, PhaseScale) {
	step := (d + phaseSide - 1) / phaseSide
	side := d / step
	first := (d - 1 - step*(side-1)) / 2
	// chord returns a row of the screen, and its picked columns that are in the circle.
	chord := func(y int) (row []float32, from, to int) {
		y = first + y*step
		from, to = disc.Chord(d, y)
		return phase[y*d+first:], (from - first + step - 1) / step, min(side, (to-first+step-1)/step)
	}

	var count, sum, squares float64
	low, high := float32(math.Inf(1)), float32(math.Inf(-1))
	for y := range side {
		row, from, to := chord(y)
		for x := from; x < to; x++ {
			v := row[x*step]
			count, sum, squares = count+1, sum+float64(v), squares+float64(v)*float64(v)
			if v < low {
				low = v
			}
			if v > high {
				high = v
			}
		}
	}
	mean := sum / count
	scale := PhaseScale{
		RMS: math.Sqrt(max(squares/count-mean*mean, 0)), PeakToValley: float64(high - low),
		Limit: rescale(previousLimit, max(float64(high)-mean, mean-float64(low)), 1.0/8), Colours: legend(phaseColours[:phaseLevels]),
	}

	picture := image.NewPaletted(image.Rect(0, 0, side, side), phaseColours)
	gain := (phaseLevels - 1) / 2 / scale.Limit
	for y := range side {
		row, from, to := chord(y)
		out := picture.Pix[y*side:][:side]
		for x := range out {
			out[x] = phaseLevels
			if x >= from && x < to {
				out[x] = uint8((float64(row[x*step])-mean)*gain + phaseLevels/2.0)
			}
		}
	}
	return picture, scale
}
