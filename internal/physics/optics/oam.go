package optics

import (
	"math"
	"math/cmplx"

	"github.com/slmrun/slmrun/internal/physics/split"
	"gonum.org/v1/gonum/dsp/fourier"
	"gonum.org/v1/gonum/floats"
)

// oamAngles is the number of samples round a ring, and so of charges told apart.
const oamAngles = 512

// An oamSorter splits a field into its charges of orbital angular momentum.
type oamSorter struct {
	d           int
	turns, ring []complex128
	fft         *fourier.CmplxFFT
}

func newOAMSorter(d int) *oamSorter {
	s := &oamSorter{d: d, turns: make([]complex128, oamAngles), ring: make([]complex128, oamAngles), fft: fourier.NewCmplxFFT(oamAngles)}
	for i := range s.turns {
		s.turns[i] = cmplx.Rect(1, 2*math.Pi*float64(i)/oamAngles)
	}
	return s
}

// add adds to power[i] the power ∫r|∮u e^(−iℓθ) dθ|² dr in the charge
// ℓ = lowest + i, and returns that in all charges, in the same arbitrary unit.
// Rings lie about the axis, one pixel apart, and fill the aperture.
func (s *oamSorter) add(power []float64, lowest int, field []complex64) (total float64) {
	axis := float64(s.d-1) / 2
	for r := 0.5; r <= axis; r++ {
		for i, turn := range s.turns {
			s.ring[i] = s.interpolate(field, axis+r*real(turn), axis+r*imag(turn))
			total += r * oamAngles * abs2(s.ring[i])
		}
		s.fft.Coefficients(s.ring, s.ring)
		for i := range power {
			power[i] += r * abs2(s.ring[(lowest+i+oamAngles)%oamAngles])
		}
	}
	return total
}

// strongest returns the charge that has most of a field's power.
func (s *oamSorter) strongest(field []complex64) int {
	power := make([]float64, oamAngles/2+1)
	s.add(power, -oamAngles/4, field)
	return floats.MaxIdx(power) - oamAngles/4
}

// interpolate returns the field between pixels by Catmull-Rom splines.
func (s *oamSorter) interpolate(field []complex64, x, y float64) complex128 {
	column, across := catmullRom(x)
	row, down := catmullRom(y)
	var re, im float64
	for j, b := range down {
		line := field[min(max(row+j, 0), s.d-1)*s.d:]
		for i, a := range across {
			u := line[min(max(column+i, 0), s.d-1)]
			re += a * b * float64(real(u))
			im += a * b * float64(imag(u))
		}
	}
	return complex(re, im)
}

func abs2(u complex128) float64 { return real(u)*real(u) + imag(u)*imag(u) }

// catmullRom returns the first of the four samples around x, and their weights.
func catmullRom(x float64) (first int, weights [4]float64) {
	below := math.Floor(x)
	return int(below) - 1, split.CatmullRom(x - below)
}
