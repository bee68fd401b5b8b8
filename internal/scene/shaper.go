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

// newShapedHologram divides a configuration between the two passes.
func newShapedHologram(c wrap.Config, encoding modes.Encoding) (*shaper, *wrap.Hologram, error) {
	d, bits := c.Aperture.Dx(), c.LUT.Bits()
	first := wrap.Config{Width: d, Height: d, LUT: wholeTurn(16), Aperture: image.Rect(0, 0, d, d), Carrier: c.Carrier, Added: c.Added}
	second := c
	second.Carrier, second.Added = wrap.Carrier{}, nil
	if encoding == modes.Bolduc || encoding == modes.Lee {
		first.Added = withJitter(c, encoding)
	}
	switch encoding {
	case modes.Lee:
		// Mirrors have no phase to give, so their flatness moves the fringes instead.
		addFlatness(first.Added, c)
		second.LUT, second.Sign, second.Flatness, second.Outside = wholeTurn(bits), 1, nil, wrap.OutsideFlat
	case modes.Arrizon, modes.Bolduc:
		middle := middleGray(c.LUT)
		second.Flatness = withBias(c, c.LUT.Phase(middle))
		second.Added = dither(d, (c.LUT.Phase(middle+1)-c.LUT.Phase(middle-1))/2)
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

// withJitter returns the added phase plus the carrier's jitter.
func withJitter(c wrap.Config, encoding modes.Encoding) []float32 {
	d, jitter := c.Aperture.Dx(), modes.NewJitter(encoding, c.Carrier.PeriodPx, c.Carrier.AngleDeg)
	phase := make([]float32, d*d)
	copy(phase, c.Added)
	for i := range phase {
		phase[i] += float32(jitter.Phase(i%d, i/d))
	}
	return phase
}

// dither returns a fixed d×d pattern of white noise that spans a gray level, given
// in rad. Without it a swing of under half a level rounds to nothing, and the tails
// that a mode loses so are 1 % of its overlap with itself.
func dither(d int, level float64) []float32 {
	const span = 0.97 // just short of a level, so that it alters no dark pixel
	noise := make([]float32, d*d)
	for i := range noise {
		noise[i] = float32(float64(int32(kernels.Mix(0, uint64(i)))) * (span * level / (1 << 32)))
	}
	return noise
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
