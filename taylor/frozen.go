package taylor

import (
	"cmp"
	"fmt"
	"image"
	"math"

	"github.com/slmrun/slmrun/internal/compute/fft"
	"github.com/slmrun/slmrun/internal/compute/kernels"
	"github.com/slmrun/slmrun/internal/physics/disc"
	"github.com/slmrun/slmrun/internal/physics/spectral"
	"github.com/slmrun/slmrun/internal/physics/split"
	"github.com/slmrun/slmrun/internal/physics/zernike"
)

// frozen sums the moving layers. Their Zernike parts share one polynomial.
type frozen struct {
	config     *Config
	amplitudes []*split.Amplitudes
	waves      *waves
	layers     []layer
	view       image.Point // the screen, and the reach of a shift's stencil
	x          []float32

	coefficients []float64
	polynomial   zernike.Quintic
}

type layer struct {
	amplitude float64
	track     track
	// sheets has one, or while boiling the even and the odd one of a fade.
	sheets []sheet
}

// sheet is one endless draw of the split screen.
type sheet struct {
	key   uint64
	drawn bool
	waves waveDraw
	field *field

	// Where the screen's corner lies in the field, and the weights of the shift.
	x, y         int
	down, across [4]float32
}

func newFrozen(c *Config) (*frozen, error) {
	aperture := c.Screens.Aperture
	density := spectral.Density(c.Screens.Spectrum.Density).InUnitsOf(aperture.Pitch())
	plan := split.New(density, aperture.Pixels, cmp.Or(c.Screens.Modes, zernike.QuinticModes))
	f := &frozen{
		config: c, waves: newWaves(plan, float64(aperture.Pixels)/2), coefficients: make([]float64, plan.Modes),
		view: aperture.Bounds().Size().Add(image.Pt(3, 3)), x: zernike.Coordinates(aperture.Pixels),
	}
	var gains []fft.Gains
	for band := range plan.Bands {
		a := plan.Amplitudes(band, transformSize).Truncated()
		f.amplitudes = append(f.amplitudes, a)
		gains = append(gains, fft.ConvolverGains(transformSize, func(u, v int) float64 { return transformSize * a.At(u, v) }))
	}
	total, sheets := 0.0, 1
	for _, l := range c.Layers {
		total += l.Weight
	}
	if c.BoilingTime > 0 {
		sheets = 2
	}
	var winds []Wind
	for _, l := range c.Layers {
		added := layer{amplitude: math.Sqrt(l.Weight / total), sheets: make([]sheet, sheets)}
		for i := range added.sheets {
			added.sheets[i].field = newField(gains, 0, f.view)
		}
		f.layers, winds = append(f.layers, added), append(winds, l.Wind)
	}
	return f, f.setWinds(0, winds)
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
	wavesStream
	fieldStream
)

func (f *frozen) seek(step int64, gain float64) {
	c := f.config
	clear(f.coefficients)
	for i := range f.layers {
		l, key := &f.layers[i], kernels.Mix(c.Seed, uint64(i))
		offset := l.track.at(step)
		if c.Interpolation == Nearest {
			offset = complex(nearestPixel(real(offset)), nearestPixel(imag(offset)))
		}
		number, weights := uint64(0), [2]float64{1}
		if c.BoilingTime > 0 {
			number, weights = fade(float64(step)*c.TimeStep/c.BoilingTime*boilingTimeInFades + uniform(key, fadeStream))
		}
		for _, weight := range weights[:len(l.sheets)] {
			f.place(&l.sheets[number%2], kernels.Mix(kernels.Mix(key, sheetStream), number), offset, gain*l.amplitude*weight)
			number++
		}
	}
	f.polynomial.SetModes(f.coefficients, 1)
}

func nearestPixel(pixels float64) float64 {
	return float64((ticks(pixels) + 1<<(tickBits-1)) >> tickBits)
}

// place moves a sheet by an offset, so that pixel p shows its point p − offset.
func (f *frozen) place(s *sheet, key uint64, offset complex128, weight float64) {
	if !s.drawn || s.key != key {
		s.key, s.drawn = key, true
		s.waves.draw(kernels.Mix(key, wavesStream))
	}
	f.waves.add(f.coefficients, &s.waves, offset, weight)
	x, y := -ticks(real(offset)), -ticks(imag(offset))
	corner := place{x >> tickBits, y >> tickBits}
	s.field.view(kernels.Mix(key, fieldStream), corner, f.view)
	s.x, s.y = s.field.locate(corner)
	s.across, s.down = stencil(x, 1), stencil(y, weight)
}

func stencil(ticks int64, weight float64) (taps [4]float32) {
	for i, tap := range split.CatmullRom(float64(ticks&(1<<tickBits-1)) / (1 << tickBits)) {
		taps[i] = kernels.Flush(weight * tap)
	}
	return taps
}

func (f *frozen) row(dst []float32, x, y int) {
	aperture := &f.config.Screens.Aperture
	corner := aperture.Bounds().Min
	f.polynomial.Row(dst, f.x[corner.X+x:], disc.Coordinate(aperture.Pixels, corner.Y+y))
	for _, l := range f.layers {
		for i := range l.sheets {
			s := &l.sheets[i]
			s.field.shiftAdd(dst, s.x+x, s.y+y, &s.down, &s.across)
		}
	}
}

func (f *frozen) expectedStructure(dx, dy int) float64 {
	return split.Structure(f.amplitudes, dx, dy) + zernike.Structure(f.waves.covariance(), len(f.x), dx, dy)
}
