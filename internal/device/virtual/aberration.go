package virtual

import (
	"image"
	"math"
	"math/rand/v2"

	"github.com/slmrun/slmrun/internal/compute/kernels"
	"github.com/slmrun/slmrun/profiles"
)

// An aberration is a sum of plane waves, from a quarter of a cycle to three across
// the panel's circle, whose amplitude falls as the square of the frequency. Most of
// it is defocus, astigmatism and coma, but no finite set of modes holds it all.
const (
	aberrationWaves              = 48
	fewestCycles, mostCycles     = 0.25, 3.0
	aberrationAmplitudeFallsWith = 2
)

// drawAberration returns a phase for each pixel of a frame. Over the largest circle
// in the region it has no piston, no tilt and the rms that the flaws ask for.
func drawAberration(size image.Point, region image.Rectangle, flaws profiles.Virtual, plane int) []float32 {
	random := rand.New(rand.NewPCG(uint64(flaws.Seed), uint64(aberrationStream+plane)))
	diameter := float64(min(region.Dx(), region.Dy()))
	phase, cosines, sines := make([]float32, size.X*size.Y), make([]float32, size.X), make([]float32, size.X)
	for range aberrationWaves {
		cycles := fewestCycles * math.Pow(mostCycles/fewestCycles, random.Float64())
		amplitude, shift := random.NormFloat64()*math.Pow(cycles, -aberrationAmplitudeFallsWith), 2*math.Pi*random.Float64()
		down, along := math.Sincos(2 * math.Pi * random.Float64())
		wavenumber := 2 * math.Pi * cycles / diameter
		for x := range size.X {
			sin, cos := math.Sincos(wavenumber * along * float64(x))
			sines[x], cosines[x] = float32(sin), float32(cos)
		}
		for y := range size.Y {
			sin, cos := math.Sincos(wavenumber*down*float64(y) + shift)
			kernels.AddScaled(phase[y*size.X:][:size.X], cosines, float32(amplitude*cos))
			kernels.AddScaled(phase[y*size.X:][:size.X], sines, float32(-amplitude*sin))
		}
	}
	offset := func(i int) (u, v float64) {
		return float64(i%size.X) - float64(region.Min.X+region.Max.X-1)/2, float64(i/size.X) - float64(region.Min.Y+region.Max.Y-1)/2
	}
	// On a circle 1, u and v are orthogonal, so each is fitted alone.
	var count, uu, vv, sum, sumU, sumV, squares float64
	for i, value := range phase {
		if u, v := offset(i); 4*(u*u+v*v) <= diameter*diameter {
			p := float64(value)
			count, uu, vv = count+1, uu+u*u, vv+v*v
			sum, sumU, sumV, squares = sum+p, sumU+p*u, sumV+p*v, squares+p*p
		}
	}
	scale := flaws.Aberration / math.Sqrt((squares-sum*sum/count-sumU*sumU/uu-sumV*sumV/vv)/count)
	for i, value := range phase {
		u, v := offset(i)
		phase[i] = float32(scale * (float64(value) - sum/count - u*sumU/uu - v*sumV/vv))
	}
	return phase
}
