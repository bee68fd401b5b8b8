package scene

import (
	"errors"
	"fmt"
	"math"
	"testing"

	"github.com/slmrun/slmrun/profiles"
)

func taggedScene(t testing.TB, enabled bool, sets ...string) *Scene {
	spots := "tag.spots=[[0.1,0],[0.1,0.05],[0.1,0.1],[0.15,0],[0.15,0.05],[0.15,0.1],[0.2,0],[0.2,0.05],[0.2,0.1]]"
	settings, _, err := profiles.Load(profiles.Sources{NoBench: true, Sets: append(sets, "seed=1", "carrier.period_px=6", spots, fmt.Sprint("tag.enabled=", enabled))})
	if err != nil {
		t.Fatal(err)
	}
	sc, err := New(settings, Options{})
	if err != nil {
		t.Fatal(err)
	}
	return sc
}

func TestATagIsAGratingInTheRingAndAltersNothingElse(t *testing.T) {
	sets := []string{"slm.width=100", "slm.height=72", "slm.bits=10", "aperture.diameter_px=60", "tag.width_px=10"}
	tagged, plain := taggedScene(t, true, sets...), taggedScene(t, false, sets...)
	with, without := tagged.NewFrames(), plain.NewFrames()
	for frame := range int64(12) {
		if err := errors.Join(tagged.Render(with, frame), plain.Render(without, frame)); err != nil {
			t.Fatal(err)
		}
		f := tagged.Settings().Tag.Spots[tagged.TagOf(frame)]
		for i := range 100 * 72 {
			x, y := float64(i%100)-49.5, float64(i/100)-35.5
			want, got := float64(without[0].At(i, 0)), float64(with[0].At(i, 0))
			allowed := 0.0
			if r := math.Hypot(x, y); r > 30 && r < 40 {
				want, allowed = 1024*(f[0]*x+f[1]*y), 1
			}
			if math.Abs(math.Remainder(got-want, 1024)) > allowed {
				t.Fatalf("frame %d has %g for %g at %g, %g", frame, got, want, x, y)
			}
		}
	}
}

func TestNeighboursDifferAndTwentyFiveTagsGiveTheirPlace(t *testing.T) {
	// 3²⁵ sequences for each of three phases leave 100,000 places a chance of 0.2 % of a pair.
	const frames, length = 100_000, 25
	sc, tags, seen := taggedScene(t, true, "slm.width=32", "slm.height=32", "tag.width_px=4"), make([]byte, frames), map[string]bool{}
	for i := range tags {
		tags[i] = byte(sc.TagOf(int64(i)))
		if i >= length {
			if place := string(tags[i-length : i]); tags[i] == tags[i-1] || tags[i] == tags[i-2] || seen[place] {
				t.Fatalf("frame %d follows %v", i, tags[i-length:i+1])
			} else {
				seen[place] = true
			}
		}
	}
}

// BenchmarkTags gives a frame's cost without tags, and with rings of two widths.
func BenchmarkTags(b *testing.B) {
	for _, width := range []int{0, 100, 1600} {
		b.Run(fmt.Sprint(width), func(b *testing.B) {
			sc := taggedScene(b, width > 0, "aperture.diameter_px=800", "flow.speed=10", fmt.Sprint("tag.width_px=", max(width, 1)))
			frames := sc.NewFrames()
			for frame := int64(-100); frame < 0 || b.Loop(); frame++ {
				if err := sc.Render(frames, frame+100); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
