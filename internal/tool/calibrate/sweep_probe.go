package calibrate

import (
	"cmp"
	"context"
	"fmt"
	"image"
	"slices"
	"time"

	"github.com/slmrun/slmrun/calibration"
	"github.com/slmrun/slmrun/internal/bench"
	"github.com/slmrun/slmrun/internal/sensor"
)

const (
	// probes is how many grays are tried before a sweep. On a stroke of 6π one of
	// them is within 25 % of a peak.
	probes = 9
	// spotSide, in pixels, is the part of an image that is kept round a small spot.
	spotSide = 64
	// peakFill is the share of full scale that the brightest probe is exposed to.
	peakFill = 0.65
)

// A probeResult holds each pixel's value at gray 0, and its extremes over the probes.
type probeResult struct {
	width                     int
	fullScale                 float64
	first, darkest, brightest []uint16
}

// probe tries a few grays to choose the exposure, unless it is given, and to find the spot.
func (c *liveCamera) probe(ctx context.Context, p *Procedure) error {
	const measurable = 0.1 // of the range
	info := c.bench.CameraInfo()
	if c.exposure != 0 || !info.Adjustable {
		_, err := c.look(ctx, p)
		return err
	}
	_, level, err := c.bench.AutoExpose(0, peakFill, func(exposure time.Duration) (bench.Level, error) {
		c.exposure = exposure
		level, err := c.look(ctx, p)
		if level.Share > measurable && !level.Saturated {
			// A further look would take many images, and the level is in proportion to the exposure.
			c.exposure, level.Share = c.bench.NearestExposure(time.Duration(float64(exposure)*peakFill/level.Share)), peakFill
		}
		return level, err
	})
	switch {
	case err != nil:
		return err
	case level.Saturated:
		return fmt.Errorf("%s is saturated even at %v; put a filter in the beam", info.Name, c.exposure)
	case level.Share <= measurable:
		return fmt.Errorf("%s sees no light that changes with the gray, even at %v; check the laser, the lens cap, and that no iris blocks the order", info.Name, c.exposure)
	}
	return nil
}

// look finds the spot, and returns its level.
func (c *liveCamera) look(ctx context.Context, p *Procedure) (bench.Level, error) {
	seen, err := c.tryGrays(ctx, p)
	if err != nil {
		return bench.Level{}, err
	}
	c.spot = seen.spot(p.Method)
	black, peak := seen.levels(c.spot)
	return bench.Level{Share: (peak - black) / (seen.fullScale - black), Saturated: peak >= seen.fullScale}, nil
}

func (c *liveCamera) tryGrays(ctx context.Context, p *Procedure) (*probeResult, error) {
	var seen *probeResult
	for i := range probes {
		if err := p.showGray(ctx, i*(1<<p.Frame.Bits-1)/(probes-1)); err != nil {
			return nil, err
		}
		img, err := c.expose(ctx)
		if err != nil {
			return nil, err
		}
		counts := countsOf(img)
		if seen == nil {
			seen = &probeResult{width: img.Width, first: counts, darkest: slices.Clone(counts), brightest: slices.Clone(counts)}
		}
		seen.fullScale = float64(img.FullScale)
		for j, v := range counts {
			seen.darkest[j], seen.brightest[j] = min(seen.darkest[j], v), max(seen.brightest[j], v)
		}
	}
	return seen, nil
}

func countsOf(img *sensor.Image) []uint16 {
	counts := make([]uint16, img.Width*img.Height)
	for i := range counts {
		counts[i] = img.At(i%img.Width, i/img.Width)
	}
	return counts
}

// change returns how far a pixel moves the way that the method's light does:
// order 1 rises from gray 0, and order 0 falls.
func (r *probeResult) change(method calibration.Method, i int) int {
	rise, fall := int(r.brightest[i]-r.first[i]), int(r.first[i]-r.darkest[i])
	switch method {
	case calibration.Grating1:
		return rise - fall
	case calibration.Grating0:
		return fall - rise
	}
	return rise + fall
}

// spot returns the square round the pixels that change most, or the whole image
// where the light is spread wider than that.
func (r *probeResult) spot(method calibration.Method) image.Rectangle {
	whole := image.Rect(0, 0, r.width, len(r.first)/r.width)
	if method == calibration.Fringes {
		return whole
	}
	// Sums of 2×2 pixels are less swayed by noise.
	sums := make([]int, max(len(r.first)-r.width-1, 1))
	for i := range len(r.first) - r.width - 1 {
		sums[i] = r.change(method, i) + r.change(method, i+1) + r.change(method, i+r.width) + r.change(method, i+r.width+1)
	}
	most, changing := slices.Max(sums), 0
	for _, sum := range sums {
		if 2*sum > most {
			changing++
		}
	}
	if changing > spotSide*spotSide/2 {
		return whole
	}
	at := slices.Index(sums, most)
	return image.Rect(-spotSide/2, -spotSide/2, spotSide/2, spotSide/2).Add(image.Pt(at%r.width, at/r.width)).Intersect(whole)
}

// levels returns the darkest pixel, and the brightest in the spot of those that
// change. One that never does is hot, or part of a saturated zero order, unless
// most of the spot is saturated.
func (r *probeResult) levels(spot image.Rectangle) (black, peak float64) {
	var stuck int
	for y := spot.Min.Y; y < spot.Max.Y; y++ {
		for i := y*r.width + spot.Min.X; i < y*r.width+spot.Max.X; i++ {
			if r.brightest[i] > r.darkest[i] {
				peak = max(peak, float64(r.brightest[i]))
			} else if float64(r.brightest[i]) >= r.fullScale {
				stuck++
			}
		}
	}
	if 4*stuck > spot.Dx()*spot.Dy() {
		peak = r.fullScale
	}
	black = min(float64(slices.Min(r.darkest)), r.fullScale-1)
	return black, cmp.Or(peak, black)
}
