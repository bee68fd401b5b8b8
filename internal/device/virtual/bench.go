// Package virtual is a simulated optical bench. Its panels are given gray
// levels, as real ones are, and a far-field camera and the detectors of a
// calibration look at the light that they return.
package virtual

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"time"

	"github.com/slmrun/slmrun/internal/physics/optics"
	"github.com/slmrun/slmrun/profiles"
	"github.com/slmrun/slmrun/wrap"
)

// A Plane is a part of a panel that the light meets.
type Plane struct {
	Panel int // which of the frames given to Show it is on
	// Hologram is what the settings say of the panel and its optics. The bench
	// agrees with it in every way for which it has no flaw.
	Hologram wrap.Config
}

// Config describes a bench.
type Config struct {
	Planes []Plane // in the order in which the light meets them
	// Path is the beam and its way through the planes. Its zero value is a plane
	// wave through planes with no distance between them.
	Path  optics.Config
	Flaws profiles.Virtual
	// Settle is the time from showing a frame to looking at it.
	Settle time.Duration
}

// A Bench is not for concurrent use.
type Bench struct {
	config     Config
	frames     []*wrap.Frame // copies of those shown
	modulators []*modulator  // one for each plane
	aim        *modulator    // the one that the detectors look at
	random     *rand.Rand
	camera     *camera // made when first used, for it is large
}

// New returns a bench whose panels show gray 0.
func New(c Config) (*Bench, error) {
	if len(c.Planes) == 0 {
		return nil, errors.New("the virtual bench needs a plane")
	}
	b := &Bench{config: c, random: rand.New(rand.NewPCG(uint64(c.Flaws.Seed), noiseStream))}
	for i, plane := range c.Planes {
		h := plane.Hologram
		for len(b.frames) <= plane.Panel {
			b.frames = append(b.frames, nil)
		}
		if b.frames[plane.Panel] == nil {
			b.frames[plane.Panel] = wrap.NewFrame(h.Width, h.Height, h.LUT.Bits())
		}
		if d, first := h.Aperture.Dx(), c.Planes[0].Hologram.Aperture.Dx(); d != first {
			return nil, fmt.Errorf("the virtual bench needs one aperture.diameter_px for all planes; plane 1 has %d and plane %d has %d", first, i+1, d)
		}
		b.modulators = append(b.modulators, newModulator(h, b.frames[plane.Panel], c.Flaws))
	}
	b.Aim(0)
	return b, nil
}

// Show puts a frame on each panel, and lets Settle pass. It copies the frames,
// and computes no optics until a detector is read.
func (b *Bench) Show(frames ...*wrap.Frame) {
	for i, f := range frames {
		copy(b.frames[i].Pix, f.Pix)
	}
	if tau := b.config.Flaws.Settling; tau > 0 {
		for _, m := range b.modulators {
			m.relax(math.Exp(-b.config.Settle.Seconds() / tau.Seconds()))
		}
	}
}

// SkipNoise moves to another stretch of the seed's noise, so that a second
// measurement is independent of the first.
func (b *Bench) SkipNoise() {
	b.random = rand.New(rand.NewPCG(b.random.Uint64(), noiseStream))
}

// noise returns one draw of a detector's noise, at a full scale of 1.
func (b *Bench) noise() float64 { return b.config.Flaws.Noise * b.random.NormFloat64() }
