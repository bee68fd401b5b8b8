package virtual

import (
	"cmp"
	"math"
	"math/rand/v2"

	"github.com/slmrun/slmrun/profiles"
	"github.com/slmrun/slmrun/wrap"
)

// The random streams of one seed.
const (
	responseStream = iota
	noiseStream
	polariserStream
	sensorStream
	reflectionStream
	aberrationStream // and one more for each further plane

	delayStream = 1 << 16
)

// defaultStroke goes with a nonlinearity for which no stroke is given.
const defaultStroke = 2.5 * math.Pi

// Response returns the phase in radians that each gray sent down the cable
// really gives: that of the believed LUT, unless the flaws hide another.
func Response(believed *wrap.LUT, flaws profiles.Virtual) []float64 {
	levels := 1 << believed.Bits()
	panel := make([]float64, levels)
	if flaws.Stroke > 0 || flaws.Nonlinearity > 0 {
		drawBentResponse(panel, flaws)
	} else {
		for gray := range panel {
			panel[gray] = believed.Phase(gray)
		}
	}
	if flaws.VideoRange != "limited" {
		return panel
	}
	squeezed, fine := make([]float64, levels), levels/256 // the top eight bits are squeezed
	for gray := range squeezed {
		squeezed[gray] = panel[fine*int(math.Round(16+float64(gray/fine)*219/255))+gray%fine]
	}
	return squeezed
}

// drawBentResponse draws a response like a nematic crystal's: slow below a threshold,
// steepest somewhere between, saturating at the top, and a little uneven. A
// nonlinearity below 1 mixes it with a straight line.
func drawBentResponse(phase []float64, flaws profiles.Virtual) {
	random := rand.New(rand.NewPCG(uint64(flaws.Seed), responseStream))
	between := func(low, high float64) float64 { return low + (high-low)*random.Float64() }
	steepest, rise, fall := between(0.25, 0.75), between(0.15, 0.35), between(0.2, 0.5)
	ripple, cycles, shift := between(0, 0.2), between(1, 3), between(0, 1)
	top := len(phase) - 1
	for gray := 1; gray <= top; gray++ {
		x, width := (float64(gray)-0.5)/float64(top), rise
		if x > steepest {
			width = fall
		}
		u := (x - steepest) / width
		phase[gray] = phase[gray-1] + math.Exp(-u*u/2)*(1+ripple*math.Sin(2*math.Pi*(cycles*x+shift)))
	}
	stroke, total := cmp.Or(flaws.Stroke, defaultStroke), phase[top]
	for gray, p := range phase {
		phase[gray] = stroke * (flaws.Nonlinearity*p/total + (1-flaws.Nonlinearity)*float64(gray)/float64(top))
	}
}
