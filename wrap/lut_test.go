package wrap

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

func TestLinearFollowsTheFormula(t *testing.T) {
	for _, c := range [][2]int{{8, 256}, {8, 218}, {10, 1024}, {10, 777}} {
		lut, err := Linear(c[0], float64(c[1]))
		if err != nil {
			t.Fatal(err)
		}
		for gray := -3 * c[1]; gray < 3*c[1]; gray++ {
			for _, off := range []float64{-0.49, 0, 0.49} {
				if got, want := lut.Gray(2*math.Pi*(float64(gray)+off)/float64(c[1])), (gray+3*c[1])%c[1]; got != want {
					t.Fatalf("G = %d: %g grays of phase gave %d, want %d", c[1], float64(gray)+off, got, want)
				}
			}
		}
	}
}

func TestLUTPicksTheNearestGrayOfTheLowestTurn(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 5))
	for trial := range 24 {
		bits, stroke, falling := 8+trial%2*2, 2+10*random.Float64(), trial%3 == 0
		var gray []int
		var phase []float64
		for g := 7; g < 1<<bits-3; g++ {
			x := float64(g) / float64(int(1)<<bits)
			if falling {
				x = 1 - x
			}
			gray, phase = append(gray, g), append(phase, stroke*x*x-1+0.01*random.NormFloat64())
		}
		lut, err := NewLUT(bits, gray, phase)
		if err != nil {
			t.Fatal(err)
		}
		limit := slices.Min(phase) + 2*math.Pi
		for range 300 {
			want, best := 40*random.NormFloat64(), math.Pi
			for _, p := range phase {
				if p < limit {
					best = min(best, math.Abs(math.Remainder(p-want, 2*math.Pi)))
				}
			}
			got := phase[lut.Gray(want)-7]
			// The wanted phase is rounded by up to half a table step, which can tip a near tie.
			if miss := math.Abs(math.Remainder(got-want, 2*math.Pi)); miss > best+2*math.Pi/16384 || got >= limit {
				t.Fatalf("trial %d: phase %g missed by %g at %g, where %g was possible", trial, want, miss, got, best)
			}
		}
	}
}

func TestSparseRowsAreJoinedAndAShortStrokeIsSplit(t *testing.T) {
	lut, err := NewLUT(8, []int{200, 0, 100}, []float64{4, 0, 1})
	if err != nil {
		t.Fatal(err)
	}
	for phase, want := range map[float64]int{0.5: 50, 2.5: 150, 5: 200, 5.3: 0} {
		if got := lut.Gray(phase); got != want {
			t.Errorf("Gray(%g) = %d, want %d", phase, got, want)
		}
	}
}

func TestBadResponsesAreRefused(t *testing.T) {
	for cause, c := range map[string]struct {
		gray  []int
		phase []float64
	}{
		"at least two":  {[]int{1}, []float64{0}},
		"outside 0…255": {[]int{0, 256}, []float64{0, 1}},
		"is NaN":        {[]int{0, 9}, []float64{0, math.NaN()}},
		"given twice":   {[]int{0, 9, 9}, []float64{0, 1, 2}},
		"at every gray": {[]int{0, 9}, []float64{1, 1}},
		"unwrapped":     {[]int{0, 100, 101, 200}, []float64{0, 6.2, 0, 6}},
	} {
		if _, err := NewLUT(8, c.gray, c.phase); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("want an error with %q, got %v", cause, err)
		}
	}
}

func TestWrapGivesEachPixelItsGray(t *testing.T) {
	random := rand.New(rand.NewPCG(6, 6))
	for _, bits := range []int{8, 10, 12} {
		const twoPiShare = 0.8 // of the gray range; its fraction of a gray makes this a table
		twoPiGray := twoPiShare * float64(int(1)<<bits)
		lut, err := Linear(bits, twoPiGray)
		if err != nil {
			t.Fatal(err)
		}
		frame, phase, want := NewFrame(101, 61, bits), make([]float32, 101*61), make([]int, 101*61)
		for i := range phase {
			want[i] = random.IntN(int(twoPiGray))
			phase[i] = float32(2 * math.Pi * (float64(want[i])/twoPiGray + float64(random.IntN(9)-4)))
		}
		lut.Wrap(frame, phase)
		for i, gray := range want {
			if got := int(frame.At(i%101, i/101)); got != gray {
				t.Fatalf("%d bits: pixel %d is %d, want %d", bits, i, got, gray)
			}
		}
	}
}
