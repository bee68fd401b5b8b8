package scene

import (
	"image"

	"github.com/slmrun/slmrun/internal/compute/parallel"
	"github.com/slmrun/slmrun/internal/physics/disc"
	"github.com/slmrun/slmrun/wrap"
)

// ringTerms are what a live change can alter of a ring.
type ringTerms struct {
	aperture                        image.Rectangle
	periodPx, angleDeg, focalLength float64
}

// A ring is the pixels round a plane's aperture, and their grays for each tag.
type ring struct {
	ringTerms
	bounds image.Rectangle
	runs   []ringRun
	grays  [Tags][]byte // the runs end to end; nil until first drawn
	// These let draw share its work without allocating.
	pixels, drawn []byte
	drawPart      func(worker, part int)
}

// A ringRun is the bytes from ≤ i < to of a frame, which begin at an offset in a tag's grays.
type ringRun struct{ from, to, offset int }

const runsInPart = 64

func newRing(terms ringTerms, width int, region image.Rectangle, panel Panel) *ring {
	inner, outer := terms.aperture, terms.aperture.Inset(-width)
	r, size, offset := &ring{ringTerms: terms, bounds: outer.Intersect(region)}, (panel.Bits+7)/8, 0
	for y := r.bounds.Min.Y; y < r.bounds.Max.Y; y++ {
		from, to := disc.Chord(outer.Dx(), y-outer.Min.Y)
		pieces := [][2]int{{outer.Min.X + from, outer.Min.X + to}}
		if left, right := disc.Chord(inner.Dx(), y-inner.Min.Y); left < right {
			pieces = [][2]int{{outer.Min.X + from, inner.Min.X + left}, {inner.Min.X + right, outer.Min.X + to}}
		}
		for _, piece := range pieces {
			if from, to := max(piece[0], region.Min.X), min(piece[1], region.Max.X); from < to {
				r.runs = append(r.runs, ringRun{size * (y*panel.Width + from), size * (y*panel.Width + to), offset})
				offset += size * (to - from)
			}
		}
	}
	r.drawPart = func(_, part int) {
		for _, run := range r.runs[part*runsInPart : min((part+1)*runsInPart, len(r.runs))] {
			copy(r.pixels[run.from:run.to], r.drawn[run.offset:])
		}
	}
	return r
}

func (r *ring) render(tag int, c wrap.Config, micromirrors bool) error {
	bits := c.LUT.Bits()
	if c.Region = r.bounds; micromirrors {
		c.LUT, c.Sign = wholeTurn(bits), 1
	}
	hologram, err := wrap.NewHologram(c)
	if err != nil {
		return err
	}
	whole := wrap.NewFrame(c.Width, c.Height, bits)
	hologram.Render(whole, nil)
	for i := 0; micromirrors && i < c.Width*c.Height; i++ { // which are on or off
		whole.Set(i, 0, whole.At(i, 0)>>(bits-1)*uint16(1<<bits-1))
	}
	r.grays[tag] = []byte{}
	for _, run := range r.runs {
		r.grays[tag] = append(r.grays[tag], whole.Pix[run.from:run.to]...)
	}
	return nil
}

func (r *ring) draw(dst *wrap.Frame, tag int) {
	r.pixels, r.drawn = dst.Pix, r.grays[tag]
	parallel.ForWorker((len(r.runs)+runsInPart-1)/runsInPart, r.drawPart)
}
