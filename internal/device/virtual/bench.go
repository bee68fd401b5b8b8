// Package virtual is a simulated optical bench. Its panels are given gray
// levels, as real ones are, and three kinds of detector look at the light that they
// return: a sensor in the focus of a lens, with every order and a real camera's flaws
// (Capture); an ideal camera that sees the first order alone (Expose); and the
// photodiodes and the interferometer of a sweep.
package virtual

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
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
	// Shaped is set where the hologram shapes the amplitude of its first order. An
	// iris then keeps the other orders from the next plane.
	Shaped bool
	// Micromirrors reflect all the light at the top gray and none at 0, and add no phase.
	Micromirrors bool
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
	// SLM and Camera are what the settings say of the beam and the sensor. Only
	// Capture needs them.
	SLM    profiles.SLM
	Camera profiles.Camera
}

// A Bench is not for concurrent use.
type Bench struct {
	config     Config
	frames     []*wrap.Frame // copies of those that the panels hold
	modulators []*modulator  // one for each plane
	aim        *modulator    // the one that the detectors look at
	random     *rand.Rand
	// delayed holds the frames that have not yet reached the panels, oldest first.
	delayed []delayedFrames
	delays  *rand.Rand
	// These are made when first used, for they are large.
	beamline *beamline
	camera   *camera
	focus    *focus
}

// New returns a bench whose panels show gray 0.
func New(c Config) (*Bench, error) {
	if len(c.Planes) == 0 {
		return nil, errors.New("the virtual bench needs a plane")
	}
	b := &Bench{config: c, random: rand.New(rand.NewPCG(uint64(c.Flaws.Seed), noiseStream))}
	b.delays = rand.New(rand.NewPCG(uint64(c.Flaws.Seed), delayStream))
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
		b.modulators = append(b.modulators, newModulator(plane, b.frames[plane.Panel], c.Flaws, i))
	}
	b.Aim(0)
	return b, nil
}

type delayedFrames struct {
	frames []*wrap.Frame
	due    time.Duration // from now
}

// Show sends a frame to each panel, and lets Settle pass. It copies the frames,
// and computes no far field until a detector is read.
func (b *Bench) Show(frames ...*wrap.Frame) {
	b.delayed = append(b.delayed, delayedFrames{frames, b.drawDelay(frames)})
	var passed time.Duration
	for len(b.delayed) > 0 && b.delayed[0].due <= b.config.Settle {
		b.delayed[0].due = max(b.delayed[0].due, passed) // no frame overtakes another
		b.relax(b.delayed[0].due - passed)
		for i, f := range b.delayed[0].frames {
			copy(b.frames[i].Pix, f.Pix)
		}
		passed = b.delayed[0].due
		b.delayed = slices.Delete(b.delayed, 0, 1)
	}
	b.relax(b.config.Settle - passed)
	for i := range b.delayed {
		b.delayed[i].due -= b.config.Settle
	}
	if n := len(b.delayed); n > 0 {
		b.delayed[n-1].frames = cloneFrames(frames)
	}
	for _, m := range b.modulators {
		m.blur()
	}
	if b.focus != nil {
		b.focus.current = false
	}
}

// drawDelay returns the time that frames take to reach the panels. Showing the latest
// again only lets time pass.
func (b *Bench) drawDelay(frames []*wrap.Frame) time.Duration {
	const rare = 1.0 / 50
	flaws, latest := b.config.Flaws, b.frames
	if n := len(b.delayed); n > 0 {
		latest = b.delayed[n-1].frames
	}
	switch {
	case flaws.LongestDelay <= flaws.Delay && flaws.RareDelay == 0:
		return flaws.Delay
	case slices.EqualFunc(frames, latest, func(a, b *wrap.Frame) bool { return bytes.Equal(a.Pix, b.Pix) }):
		return 0
	case flaws.RareDelay > 0 && b.delays.Float64() < rare:
		return flaws.RareDelay
	}
	return flaws.Delay + time.Duration(b.delays.Float64()*float64(max(flaws.LongestDelay-flaws.Delay, 0)))
}

// relax lets the crystals follow the frames that the panels hold for a time.
func (b *Bench) relax(elapsed time.Duration) {
	if tau := b.config.Flaws.Settling; tau > 0 && elapsed > 0 {
		for _, m := range b.modulators {
			m.relax(math.Exp(-elapsed.Seconds() / tau.Seconds()))
		}
	}
}

func cloneFrames(frames []*wrap.Frame) (clones []*wrap.Frame) {
	for _, f := range frames {
		clone := *f
		clone.Pix = slices.Clone(f.Pix)
		clones = append(clones, &clone)
	}
	return clones
}

// SkipNoise moves to another stretch of the seed's noise, so that a second
// measurement is independent of the first.
func (b *Bench) SkipNoise() {
	b.random = rand.New(rand.NewPCG(b.random.Uint64(), noiseStream))
}

// noise returns one draw of a detector's noise, at a full scale of 1.
func (b *Bench) noise() float64 { return b.config.Flaws.Noise * b.random.NormFloat64() }

// Unsettled returns how far, in waves, the worst pixel is from what frames ask of it. That is about
// the share of its step that the crystal has to go. It is hidden truth, for tests.
func (b *Bench) Unsettled(frames ...*wrap.Frame) (worst float64) {
	for i, m := range b.modulators {
		asked, row := frames[b.config.Planes[i].Panel], make([]float32, m.Region.Dx())
		for y := m.Region.Min.Y; y < m.Region.Max.Y; y++ {
			m.unblurredRow(row, m.Region.Min.X, y)
			for x, reached := range row {
				worst = max(worst, math.Abs(float64(reached)-m.response[asked.At(m.Region.Min.X+x, y)]))
			}
		}
	}
	return worst / (2 * math.Pi)
}
