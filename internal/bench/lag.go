package bench

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/slmrun/slmrun/calibration"
	"github.com/slmrun/slmrun/internal/sensor"
	"github.com/slmrun/slmrun/wrap"
)

// A Lag is what a test found of whether each image answers the pattern just sent.
type Lag struct {
	// Unknown is set if the images did not follow the patterns at all.
	Unknown bool
	// Stale is how many images the camera is behind.
	Stale int
	// Late counts the images, of Tried, that were taken before their light had come.
	Late, Tried int

	camera string
	wait   time.Duration
}

// ErrLag is wrapped by the error of a proven lag.
var ErrLag = errors.New("the images are of other frames")

// Err returns nil unless a lag is proven.
func (l Lag) Err() error {
	const byTags = `or have each image prove its frame, by "slmrun calibrate tag"`
	switch {
	case l.Stale > 0:
		return fmt.Errorf("%w: however long slmrun waits, %s hands out the image that it took %d before; have its driver drop old buffers, %s", ErrLag, l.camera, l.Stale, byTags)
	case l.Late > 0:
		return fmt.Errorf(`%w: after the wait of %v, %d of %d still showed an earlier pattern, and none after a longer one; raise trigger.latency, which "slmrun calibrate settle" measures, %s`, ErrLag, l.wait.Round(time.Millisecond), l.Late, l.Tried, byTags)
	}
	return nil
}

// Doubt returns a warning if the test could not tell, or else nothing.
func (l Lag) Doubt() []string {
	if !l.Unknown {
		return nil
	}
	return []string{l.camera + " shows no answer to a change of the pattern, so only the clock says which frame an image belongs to"}
}

// An allowance is what Show and Expose add for a lag.
type allowance struct {
	wait  time.Duration
	stale int
}

// slowestPanel is twice the longest delay that a real panel has been seen to have.
const slowestPanel = 500 * time.Millisecond

// AllowFor makes Show and Expose give the right images in spite of a lag. Capture is as it was.
func (b *Bench) AllowFor(l Lag) {
	if b.allowed = (allowance{stale: l.Stale}); l.Err() != nil {
		b.allowed.wait = slowestPanel
	}
}

// SeesPanel reports whether the camera can have the panel's light.
func (b *Bench) SeesPanel() bool { return b.BuiltIn || b.Panel.Info().Real }

// TestLag shows two patterns by turns, the flat of a frame and one that sends its light
// elsewhere, and sees which of them each image shows. An exposure of 0 is found.
func (b *Bench) TestLag(ctx context.Context, frame int64, exposure time.Duration, mayTrigger bool) (lag Lag, err error) {
	lag = Lag{camera: b.Camera.Info().Name, wait: b.Timing.Steady()}
	t := &lagTest{shots: b.newShots(mayTrigger), exposure: min(exposure, longestExposure)}
	lit, err := t.prepare(ctx, frame)
	if lag.Unknown = !lit; err != nil || !lit {
		return lag, err
	}
	// No shift of this order is the order itself, or its opposite.
	brisk, err := t.take(ctx, []int{0, 0, 1, 0, 1, 1, 0, 1, 0}, 0)
	if err != nil || brisk.follows(0, 1) >= 0 {
		return lag, err
	}
	// A late panel is cured by waiting, and a stale camera only by further images.
	const mostStale = 4
	var patient series
	for round := range 2 {
		if patient, err = t.take(ctx, slices.Concat(repeated(0, mostStale+1), repeated(1, mostStale+1), repeated(0, mostStale+1)), slowestPanel); err != nil {
			return lag, err
		}
		stale := 0
		for stale <= mostStale && patient.follows(stale, mostStale) < 0 {
			stale++
		}
		// A stale camera must be so twice, since a beam that merely wanders may pass for one once.
		if stale > mostStale || round > 0 && stale != lag.Stale {
			lag.Unknown, lag.Stale = true, 0
			return lag, nil
		}
		if lag.Stale = stale; stale == 0 {
			lag.Late, lag.Tried = brisk.wrong(patient, patient.follows(0, mostStale)), len(brisk.images)-1
			break
		}
	}
	return lag, nil
}

func repeated(pattern, times int) []int { return slices.Repeat([]int{pattern}, times) }

type lagTest struct {
	*shots
	patterns [2][]*wrap.Frame
	exposure time.Duration
}

// prepare draws the patterns, and finds an exposure if need be. It reports false if that found no light.
func (t *lagTest) prepare(ctx context.Context, frame int64) (lit bool, err error) {
	b, sc := t.bench, t.bench.scene
	t.patterns = [2][]*wrap.Frame{sc.NewFrames(), sc.NewFrames()}
	if err := sc.RenderFlat(t.patterns[0], frame); err != nil {
		return false, err
	}
	for i := 0; !b.HasCarrier(frame) && i < len(sc.Planes); i++ { // else a blank panel serves
		const periodPx = 8
		c, err := sc.Geometry(i, frame)
		if err != nil {
			return false, err
		}
		calibration.Grating1.Draw(t.patterns[1][sc.Planes[i].Panel], c.Region, c.Aperture, uint16(c.LUT.Gray(math.Pi)), uint16(c.LUT.Gray(0)), periodPx)
	}
	if t.exposure != 0 || !b.Camera.Info().Adjustable {
		return true, nil
	}
	// Any exposure that shows light will do. None is shortened, so stale images cannot make it swing.
	_, _, err = b.AutoExpose(b.NearestExposure(firstExposure/8), flatTarget, func(exposure time.Duration) (level Level, err error) {
		img, err := t.of(ctx, t.patterns[0], exposure)
		if err != nil {
			return level, err
		}
		level, _ = Brightest(img, nil)
		if t.exposure, lit = exposure, level.Share > 0 || level.Saturated; level.Share > flatTarget/3 || level.Saturated {
			level = Level{Share: flatTarget}
		}
		return level, nil
	})
	return lit, err
}

// A series is the patterns that were sent, and their images in cells.
type series struct {
	sent   []int
	images [][]float32
}

// take waits so much longer than usual after each change of the pattern.
func (t *lagTest) take(ctx context.Context, order []int, longer time.Duration) (series, error) {
	const mostCellsAcross = 512
	s := series{sent: order}
	for i, pattern := range order {
		if i == 0 || pattern != order[i-1] {
			if _, err := t.bench.ShowFor(ctx, t.bench.Timing.Steady()+longer, t.patterns[pattern]...); err != nil {
				return s, err
			}
		}
		img, err := t.next(ctx, t.exposure)
		if err != nil {
			return s, err
		}
		bin := min(max(img.Width, img.Height)/mostCellsAcross+1, img.Width, img.Height)
		s.images = append(s.images, img.Patch(sensor.Everywhere).Binned(bin).Pix)
	}
	return s, nil
}

// follows returns a cell that is clearly brighter in every image of one pattern than in any
// of the other, if the camera is so many images behind, or −1. It passes over the first few.
func (s series) follows(stale, skipped int) (best int) {
	last := len(s.images) - 1
	difference := slices.Clone(s.images[last])
	for cell, counts := range s.images[last-2] { // which in a sound series has the same pattern
		difference[cell] -= counts
	}
	_, noise := sensor.Background(difference)
	// The gap must be a quarter of the cell's light, and ten times the noise.
	best, widest, floor := -1, 0.25, slices.Min(s.images[last])-float32(30*max(noise, 0.4))
	for cell := range difference {
		low, high := [2]float32{math.MaxFloat32, math.MaxFloat32}, [2]float32{}
		for i := skipped; i <= last; i++ {
			pattern, counts := s.sent[i-stale], s.images[i][cell]
			low[pattern], high[pattern] = min(low[pattern], counts), max(high[pattern], counts)
		}
		if gap := float64(max(low[0]-high[1], low[1]-high[0]) / (max(high[0], high[1]) - floor)); gap > widest {
			best, widest = cell, gap
		}
	}
	return best
}

// wrong counts the images, after the first, whose cell is nearer to the other pattern's in a sound series.
func (s series) wrong(sound series, cell int) (count int) {
	var levels [2]float32
	for i, pattern := range sound.sent {
		levels[pattern] = sound.images[i][cell]
	}
	for i := 1; i < len(s.sent); i++ {
		if own, other := levels[s.sent[i]], levels[1-s.sent[i]]; (s.images[i][cell]-other)/(own-other) < 0.5 {
			count++
		}
	}
	return count
}
