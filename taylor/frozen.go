package taylor

import (
	"cmp"
	"fmt"
	"image"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/slmrun/slmrun/internal/compute/fft"
	"github.com/slmrun/slmrun/internal/compute/kernels"
	"github.com/slmrun/slmrun/internal/physics/disc"
	"github.com/slmrun/slmrun/internal/physics/spectral"
	"github.com/slmrun/slmrun/internal/physics/split"
	"github.com/slmrun/slmrun/internal/physics/zernike"
	"github.com/slmrun/slmrun/screens"
)

// frozen sums the moving layers. Their Zernike parts share one polynomial.
type frozen struct {
	config *Config
	// bands and zernikeParts are the independent parts of any one layer.
	bands        []*split.Amplitudes
	zernikeParts []zernikePart
	layers       []layer
	// x holds the coordinates of the circle's pixels, and the screen starts at corner.
	x      []float32
	corner image.Point

	coefficients []float64
	polynomial   zernike.Quintic
	shifts       []shift
}

type layer struct {
	amplitude float64
	track     track
	pattern   pattern
}

// pattern is the turbulence that a layer carries.
type pattern interface {
	// seek adds the Zernike part to f.coefficients, and the Fourier part to f.shifts.
	seek(f *frozen, at placement)
}

// placement is a layer's state at a step. Pixel p shows its point p − offset.
type placement struct {
	key    uint64
	step   int64
	offset complex128
	weight float64
}

// corner returns the first sample of the plane that the screen's stencils read.
func (p placement) corner() place {
	return place{-ticks(real(p.offset)) >> tickBits, -ticks(imag(p.offset)) >> tickBits}
}

func newFrozen(c *Config) (*frozen, error) {
	aperture := c.Screens.Aperture
	density := spectral.Density(screens.DensityFunc(c.Screens.Spectrum)).InUnitsOf(aperture.Pitch())
	plan := split.New(density, aperture.Pixels, cmp.Or(c.Screens.Modes, zernike.QuinticModes))
	f := &frozen{config: c, coefficients: make([]float64, plan.Modes), x: zernike.Coordinates(aperture.Pixels), corner: aperture.Bounds().Min}
	design := f.designSheets
	if c.BoilingTime > 0 && c.BoilingScale > 0 {
		design = f.designEddies
	}
	newPattern := design(plan)
	total := 0.0
	for _, l := range c.Layers {
		total += l.Weight
	}
	var winds []Wind
	for _, l := range c.Layers {
		f.layers = append(f.layers, layer{amplitude: math.Sqrt(l.Weight / total), pattern: newPattern()})
		winds = append(winds, l.Wind)
	}
	f.shifts = make([]shift, 0, 2*len(f.layers))
	return f, f.setWinds(0, winds)
}

// view returns the size of the screen together with the reach of a shift's stencil.
func (f *frozen) view() image.Point {
	return f.config.Screens.Aperture.Bounds().Size().Add(image.Pt(3, 3))
}

func (f *frozen) radius() float64 { return float64(len(f.x)) / 2 }

// designBand makes a range one of the flow's Fourier bands, and returns its filter.
func (f *frozen) designBand(plan *split.Plan, r split.Range) fft.Gains {
	a := plan.Amplitudes(r, transformSize).Truncated()
	f.bands = append(f.bands, a)
	return fft.ConvolverGains(transformSize, func(u, v int) float64 { return transformSize * a.At(u, v) })
}

func (f *frozen) setWinds(step int64, winds []Wind) error {
	if len(winds) != len(f.layers) {
		return fmt.Errorf("%d winds were given for %d layers", len(winds), len(f.layers))
	}
	velocities := make([]complex128, len(winds))
	for i, wind := range winds {
		var err error
		if velocities[i], err = wind.velocity(f.config.TimeStep, f.config.Screens.Aperture.Pitch()); err != nil {
			return fmt.Errorf("layer %d: %w", i+1, err)
		}
	}
	for i, velocity := range velocities {
		f.layers[i].track = f.layers[i].track.turn(step, velocity)
	}
	return nil
}

// The parts of a flow draw from keys of their own.
const (
	fadeStream = iota
	sheetStream
	modesStream
	fieldStream
)

func (f *frozen) seek(step int64, gain float64) {
	clear(f.coefficients)
	f.shifts = f.shifts[:0]
	for i, l := range f.layers {
		offset := l.track.at(step)
		if f.config.Interpolation == Nearest {
			offset = complex(nearestPixel(real(offset)), nearestPixel(imag(offset)))
		}
		l.pattern.seek(f, placement{kernels.Mix(f.config.Seed, uint64(i)), step, offset, gain * l.amplitude})
	}
	f.polynomial.SetModes(f.coefficients, 1)
}

func nearestPixel(pixels float64) float64 {
	return float64((ticks(pixels) + 1<<(tickBits-1)) >> tickBits)
}

func (f *frozen) row(dst []float32, x, y int) {
	var along [6]float32
	f.polynomial.Along(&along, disc.Coordinate(len(f.x), f.corner.Y+y))
	for i := range f.shifts {
		s := &f.shifts[i]
		a, b, c, d := s.rows(x, y)
		if i == 0 {
			kernels.QuinticShift(dst, f.x[f.corner.X+x:], &along, a, b, c, d, &s.down, &s.across)
		} else {
			kernels.ShiftAdd(dst, a, b, c, d, &s.down, &s.across)
		}
	}
}

func (f *frozen) expectedStructure(dx, dy int) float64 {
	covariance := mat.NewSymDense(len(f.coefficients), nil)
	for _, part := range f.zernikeParts {
		covariance.AddSym(covariance, part.modeCovariance())
	}
	return split.Structure(f.bands, dx, dy) + zernike.Structure(covariance, len(f.x), dx, dy)
}
