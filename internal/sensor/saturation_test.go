package sensor

import (
	"math"
	"testing"
)

func TestFullScale(t *testing.T) {
	never := float32(math.Inf(1))
	for _, c := range []struct {
		name   string
		bits   int
		counts []float32
		want   float32
	}{
		{"as declared", 12, []float32{100, 4000}, 4095},
		{"12 bits at the top of 16", 16, []float32{100, 65520}, 65472},
		{"8 bits at the top of 16", 16, []float32{65280, 65280, 65280}, 65280},
		{"12 bits at the bottom of 16", 16, []float32{4095, 2000, 4095, 4095}, 4095},
		{"a camera that stops short", 10, []float32{1022, 1022, 900, 1022}, 1022},
		{"a peak that is 4095 by chance", 16, []float32{4095, 2000, 3900}, 65472},
		{"noise that ends at 255 by chance", 16, []float32{254, 254, 255, 254, 255, 255, 254}, 65472},
		{"a flat top far from any end", 12, []float32{3000, 3000, 3000}, 4095},
		{"an unknown depth", 0, []float32{100, 4095}, 4095},
		{"an unknown depth, shifted", 0, []float32{100, 65520}, 65520},
		{"an unknown depth, and no end in sight", 0, []float32{100, 4000}, never},
		{"fractions", 0, []float32{0.25, 1}, never},
	} {
		if got := TopOf(c.counts).FullScale(c.bits); got != c.want {
			t.Errorf("%s: %g", c.name, got)
		}
	}
}

func TestAFullScaleIsRememberedUntilACountPassesIt(t *testing.T) {
	clipped := TopOf([]float32{4095, 4095, 4095})
	if dim, bright := TopOf([]float32{900}), TopOf([]float32{4100}); clipped.Or(dim).FullScale(16) != 4095 || clipped.Or(bright).FullScale(16) != 65472 {
		t.Errorf("%v after a dim image, %v after a bright one", clipped.Or(dim), clipped.Or(bright))
	}
}
