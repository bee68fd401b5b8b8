package modes

import (
	"errors"
	"math"
	"math/cmplx"
	"slices"

	"github.com/slmrun/slmrun/internal/compute/parallel"
	"github.com/slmrun/slmrun/internal/physics/disc"
)

// BytesPerPixel is the memory that a Field takes for each pixel of its square.
const BytesPerPixel = 4

// turn is a phase of 2π, in the steps in which a Field holds it.
const turn = 1 << 16

// A Field is light on the pixels of an aperture's square, row by row, and 0
// outside its circle. It is held in integers, so that a hologram made from it is
// the same on every processor. It never changes.
type Field struct {
	pixels           int
	amplitude, phase []uint16
	unit             float64 // the amplitude of one step
	isPlane          bool    // every pixel of the circle is the same
}

// Sample returns the mode in an aperture so many pixels across, with a power of 1 there.
func (m Mode) Sample(pixels int, waistPx float64) (*Field, error) {
	axis := float64(pixels-1) / 2
	f, err := sample(pixels, func(x, y int) complex128 { return m.At((float64(x)-axis)/waistPx, (float64(y)-axis)/waistPx) })
	if err != nil {
		return nil, err
	}
	f.isPlane = m.IsPlane()
	return f, nil
}

// row returns a row of the circle from column x on. A plane wave always gives its
// middle row, which then stays in the processor's cache.
func (f *Field) row(x, y int) (amplitude, phase []uint16) {
	if f.isPlane {
		y = f.pixels / 2
	}
	return f.amplitude[y*f.pixels+x:], f.phase[y*f.pixels+x:]
}

// FromValues returns the part of pixels×pixels finite values that lies in the
// circle, scaled to a power of 1.
func FromValues(pixels int, values []complex64) (*Field, error) {
	return sample(pixels, func(x, y int) complex128 { return complex128(values[y*pixels+x]) })
}

func sample(pixels int, at func(x, y int) complex128) (*Field, error) {
	f := &Field{pixels: pixels, phase: make([]uint16, pixels*pixels)}
	f.setAmplitude(func(x, y int) float64 {
		u := at(x, y)
		if u != 0 { // the phase of −0 is π
			f.phase[y*pixels+x] = uint16(int(math.Round(cmplx.Phase(u) * (turn / (2 * math.Pi)))))
		}
		return math.Sqrt(abs2(u))
	})
	if !(f.unit > 0) {
		return nil, errors.New("it has no light on the aperture's pixels")
	}
	f.unit = 1 / math.Sqrt(f.powerInSteps())
	return f, nil
}

// setAmplitude calls at once for each pixel of the circle, from several
// goroutines, and gives the brightest the top step.
func (f *Field) setAmplitude(at func(x, y int) float64) {
	d := f.pixels
	exact, peaks := make([]float32, d*d), make([]float32, d)
	parallel.For(d, func(y int) {
		from, to := disc.Chord(d, y)
		for x := from; x < to; x++ {
			exact[y*d+x] = float32(min(at(x, y), math.MaxFloat32))
		}
		peaks[y] = slices.Max(exact[y*d:][:d])
	})
	f.amplitude, f.unit = make([]uint16, d*d), float64(slices.Max(peaks))/math.MaxUint16
	if !(f.unit > 0) {
		return
	}
	steps := 1 / f.unit
	for i, amplitude := range exact {
		f.amplitude[i] = uint16(float64(float64(amplitude)*steps) + 0.5) // the conversion forbids a fused multiply-add
	}
}

func (f *Field) powerInSteps() float64 {
	var power uint64
	for _, a := range f.amplitude {
		power += uint64(a) * uint64(a)
	}
	return float64(power)
}

// Peak returns the greatest amplitude.
func (f *Field) Peak() float64 { return f.unit * math.MaxUint16 }

// Times returns the field multiplied by a positive gain at each column and row.
func (f *Field) Times(gain func(x, y int) float64) *Field {
	product := &Field{pixels: f.pixels, phase: f.phase}
	product.setAmplitude(func(x, y int) float64 { return f.unit * float64(f.amplitude[y*f.pixels+x]) * gain(x, y) })
	return product
}

// PhaseOnly returns a field of this phase that fills the circle evenly, with a power of 1.
func (f *Field) PhaseOnly() *Field {
	even := &Field{pixels: f.pixels, phase: f.phase}
	even.setAmplitude(func(_, _ int) float64 { return 1 })
	even.unit = 1 / math.Sqrt(even.powerInSteps())
	return even
}

// Values returns the field as complex numbers, scaled to a power of 1.
func (f *Field) Values() []complex64 {
	values, scale := make([]complex64, len(f.amplitude)), 1/math.Sqrt(f.powerInSteps())
	for i, a := range f.amplitude {
		if a > 0 {
			values[i] = complex64(cmplx.Rect(scale*float64(a), radians(f.phase[i])))
		}
	}
	return values
}

func radians(phase uint16) float64 { return float64(int16(phase)) * (2 * math.Pi / turn) }

// Bandwidth returns the field's rms spatial frequency in cycles a pixel,
// √(Σ|∇u|²/Σ|u|²)/2π, leaving out the step at the rim.
func (f *Field) Bandwidth() float64 {
	d := f.pixels
	stride := d/128 | 1 // a sample of the rows is enough; an odd stride meets both parities
	var slope, power float64
	for y := d / 2 % stride; y < d-1; y += stride {
		from, to := disc.Pairs(d, y, 0, 1)
		for i := y*d + from; i < y*d+to-1; i++ {
			a := float64(f.amplitude[i])
			power += a * a
			for _, next := range [2]int{i + 1, i + d} {
				b, twist := float64(f.amplitude[next]), radians(f.phase[next]-f.phase[i])
				slope += a*a + b*b - 2*a*b*math.Cos(twist)
			}
		}
	}
	if power == 0 { // all the light lies between the rows that were sampled
		return 0.5
	}
	return math.Sqrt(slope/power) / (2 * math.Pi)
}
