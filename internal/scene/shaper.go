package scene

import (
	"image"
	"math"
	"slices"

	"github.com/slmrun/slmrun/internal/compute/kernels"
	"github.com/slmrun/slmrun/internal/physics/modes"
	"github.com/slmrun/slmrun/wrap"
)

// A shaper is the first of the two passes that draw a hologram with modes. It
// sums the turbulence and the static terms to a wrapped phase, and is then the
// source of that phase, encoded with a pair of modes. The second pass is a plain
// hologram, which adds what belongs to the panel: flips, sign, flatness and LUT.
type shaper struct {
	sum     *wrap.Hologram
	phase   *wrap.Frame // the aperture's square, unflipped, in 65,536ths of a turn
	encoder modes.Encoder
	pair    modes.Pair
}

// Two fixed patterns of white noise turn errors that would fall on the mode into a
// faint haze over the whole focal plane. Each is given from end to end.
const (
	// fringeJitter, in pixels, moves the point at which each pixel samples a fringe
	// with a sharp edge. Its high harmonics would else alias into the first order:
	// on an 8 px diagonal carrier that lowers Lee's fidelity from 0.97 to 0.90.
	fringeJitter = 0.8
	// grayDither, in gray levels, keeps a swing of under half a level from rounding
	// to nothing, which costs a mode 1 % of its overlap with itself. Being under
	// one level, it alters no dark pixel.
	grayDither = 0.97

	ditherStream, jitterStream = 0, 1
)

// newShapedHologram divides a configuration between the two passes.
func newShapedHologram(c wrap.Config, encoding modes.Encoding) (*shaper, *wrap.Hologram, error) {
	d, bits := c.Aperture.Dx(), c.LUT.Bits()
	first := wrap.Config{Width: d, Height: d, LUT: wholeTurn(16), Aperture: image.Rect(0, 0, d, d), Carrier: c.Carrier, Added: c.Added}
	second := c
	second.Carrier, second.Added = wrap.Carrier{}, nil
	if encoding == modes.Bolduc || encoding == modes.Lee {
		first.Added = withNoise(c.Added, d, jitterStream, fringeJitter*2*math.Pi/c.Carrier.PeriodPx)
	}
	switch encoding {
	case modes.Lee:
		// Mirrors have no phase to give, so their flatness moves the fringes instead.
		addFlatness(first.Added, c)
		second.LUT, second.Sign, second.Flatness, second.Outside = wholeTurn(bits), 1, nil, wrap.OutsideFlat
	case modes.Arrizon, modes.Bolduc:
		middle := middleGray(c.LUT)
		second.Flatness = withBias(c, c.LUT.Phase(middle))
		second.Added = withNoise(nil, d, ditherStream, grayDither*(c.LUT.Phase(middle+1)-c.LUT.Phase(middle-1))/2)
	case modes.PhaseOnly:
	}
	topGray := float32(-2 * math.Pi / math.Ldexp(1, bits)) // one level below 0 wraps to it
	s := &shaper{phase: wrap.NewFrame(d, d, 16), encoder: modes.NewEncoder(encoding, topGray)}
	var err error
	s.sum, err = wrap.NewHologram(first)
	if err != nil {
		return nil, nil, err
	}
	hologram, err := wrap.NewHologram(second)
	return s, hologram, err
}

// wholeTurn returns the LUT whose grays divide 2π evenly.
func wholeTurn(bits int) *wrap.LUT {
	lut, _ := wrap.Linear(bits, math.Ldexp(1, bits)) // the depth has been checked
	return lut
}

// middleGray returns the gray in the middle of the 2π that a LUT uses.
func middleGray(lut *wrap.LUT) int {
	lowest := math.Inf(1)
	for gray := range 1 << lut.Bits() {
		lowest = min(lowest, lut.Phase(gray))
	}
	return lut.Gray(lowest + min(lut.Stroke(), 2*math.Pi)/2)
}

// withBias returns the flatness map plus a phase. The encoded phase swings to
// both sides of 0, and without a bias would jump between the ends of the gray
// range in every period, however dark the mode. The pixels round the aperture
// get it too, since a step at the rim would diffract.
func withBias(c wrap.Config, bias float64) []float32 {
	biased := slices.Repeat([]float32{float32(bias)}, c.Width*c.Height)
	for i, phase := range c.Flatness {
		biased[i] += phase
	}
	return biased
}

// withNoise returns a d×d phase, which may be nil, plus uniform noise of a width in rad.
func withNoise(phase []float32, d int, stream uint64, width float64) []float32 {
	noisy := make([]float32, d*d)
	copy(noisy, phase)
	for i := range noisy {
		noisy[i] += float32(float64(int32(kernels.Mix(stream, uint64(i)))) * (width / (1 << 32)))
	}
	return noisy
}

// addFlatness adds the part of the flatness map that lies under the aperture to a
// phase that is laid out as the turbulence is.
func addFlatness(phase []float32, c wrap.Config) {
	if c.Flatness == nil {
		return
	}
	d := c.Aperture.Dx()
	for i := range phase {
		x, y := i%d, i/d
		if c.FlipX {
			x = d - 1 - x
		}
		if c.FlipY {
			y = d - 1 - y
		}
		phase[i] += float32(c.Sign) * c.Flatness[(c.Aperture.Min.Y+y)*c.Width+c.Aperture.Min.X+x]
	}
}

// shape returns the encoded phase of a pair of modes and a screen, which may be nil.
func (s *shaper) shape(pair modes.Pair, screen wrap.Source) wrap.Source {
	s.sum.Render(s.phase, screen)
	s.pair = pair
	return s
}

func (s *shaper) Row(dst []float32, x, y int) {
	s.encoder.Row(dst, s.pair, s.phase.Pix[2*(y*s.phase.Width+x):], x, y)
}
