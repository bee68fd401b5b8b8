package wavefront

import (
	"math"
	"math/rand/v2"

	"gonum.org/v1/gonum/floats"

	"github.com/slmrun/slmrun/internal/compute/kernels"
	"github.com/slmrun/slmrun/internal/physics/disc"
	"github.com/slmrun/slmrun/internal/physics/zernike"
)

// A Field is the light on the aperture. Both lists are coefficients of Zernike modes
// after Noll, with mode j at index j−1.
type Field struct {
	Phase        []float64 // rad
	LogAmplitude []float64
}

func sumModes(coefficients []float64, x, y float64) (sum float64) {
	for j, c := range coefficients {
		sum += c * zernike.At(j+1, x, y)
	}
	return sum
}

// Amplitude returns the amplitude at a point, in no particular unit.
func (f *Field) Amplitude(x, y float64) float64 { return math.Exp(sumModes(f.LogAmplitude, x, y)) }

// Aberration returns the rms of the phase over the aperture, without piston and tilt.
func (f *Field) Aberration() float64 { return floats.Norm(f.Phase[3:], 2) }

// Correction returns the modes that cancel the aberration, and leave the tilt.
func (f *Field) Correction() []float64 {
	modes := floats.ScaleTo(make([]float64, len(f.Phase)), -1, f.Phase)
	clear(modes[:3])
	return modes
}

// A Pattern is a known phase that is added to the light.
type Pattern struct {
	// Number picks a smooth random phase.
	Number int
	// Modes, as in Field.Phase, are added to it.
	Modes []float64
}

// The random phase is a sum of plane waves that spreads the focus over a few λ/D.
const (
	patternWaves             = 8
	patternRMS               = 1.5      // rad
	fewestCycles, mostCycles = 0.6, 1.8 // across the aperture
)

// Draw returns the phase, in rad, on the d×d pixels round the aperture.
func (p Pattern) Draw(d int) []float32 {
	random := rand.New(rand.NewPCG(uint64(p.Number), 0))
	phase, cosines, sines := make([]float32, d*d), make([]float32, d), make([]float32, d)
	amplitude := patternRMS * math.Sqrt(2.0/patternWaves)
	for range patternWaves {
		wavenumber, shift := math.Pi*(fewestCycles+(mostCycles-fewestCycles)*random.Float64()), 2*math.Pi*random.Float64()
		down, along := math.Sincos(2 * math.Pi * random.Float64())
		for x := range d {
			sin, cos := math.Sincos(wavenumber * along * disc.Coordinate(d, x))
			sines[x], cosines[x] = float32(sin), float32(cos)
		}
		for y := range d {
			sin, cos := math.Sincos(wavenumber*down*disc.Coordinate(d, y) + shift)
			kernels.AddScaled(phase[y*d:][:d], cosines, float32(amplitude*cos))
			kernels.AddScaled(phase[y*d:][:d], sines, float32(-amplitude*sin))
		}
	}
	if p.Modes != nil {
		zernike.NewBasis(d, len(p.Modes)).Add(phase, p.Modes)
	}
	return phase
}
