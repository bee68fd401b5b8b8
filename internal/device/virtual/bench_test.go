package virtual

import (
	"bytes"
	"image"
	"image/png"
	"math"
	"math/cmplx"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/slmrun/slmrun/profiles"
	"github.com/slmrun/slmrun/wrap"
)

const side = 48

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func plain() wrap.Config {
	return wrap.Config{Width: 80, Height: 64, LUT: must(wrap.Linear(8, 256)), Aperture: image.Rect(11, 7, 11+side, 7+side)}
}

// surface is a phase, in rad, of the aperture's pixels.
type surface func(x, y int) float64

func (s surface) Row(dst []float32, x, y int) {
	for i := range dst {
		dst[i] = float32(s(x+i, y))
	}
}

func render(c wrap.Config, s surface) *wrap.Frame {
	frame := wrap.NewFrame(c.Width, c.Height, c.LUT.Bits())
	must(wrap.NewHologram(c)).Render(frame, s)
	return frame
}

func stripes(low, high uint16) *wrap.Frame {
	frame := wrap.NewFrame(80, 64, 8)
	for i := range frame.Pix {
		frame.Set(i%80, i/80, []uint16{low, high}[i%8/4])
	}
	return frame
}

func single(c wrap.Config, flaws profiles.Virtual) *Bench {
	return must(New(Config{Planes: []Plane{{Hologram: c}}, Flaws: flaws, Settle: 10 * time.Millisecond}))
}

// checkField compares the middle of the aperture with a phase.
func checkField(t *testing.T, b *Bench, want surface, tolerance float64) {
	t.Helper()
	for i, u := range must(b.Field()) {
		if x, y := i%side, i/side; math.Hypot(float64(x)-23.5, float64(y)-23.5) < 23 && !(cmplx.Abs(complex128(u)-cmplx.Rect(1, want(x, y))) < tolerance) {
			t.Fatalf("pixel %d, %d has phase %.3f, want %.3f", x, y, cmplx.Phase(complex128(u)), math.Remainder(want(x, y), 2*math.Pi))
		}
	}
}

func saddle(x, y int) float64 { return 0.2*float64(x) - 0.004*float64(y*y) + 0.003*float64(x*y) }

func TestAnIdealBenchUndoesEverythingThatTheSettingsDo(t *testing.T) {
	c := plain()
	c.LUT = must(wrap.NewLUT(10, []int{0, 300, 1023}, []float64{7, 3, 0}))
	c.Sign, c.FlipX, c.FlipY = -1, true, true
	c.Carrier = wrap.Carrier{PeriodPx: 5.3, AngleDeg: 30, LensRadPerPx2: -0.002}
	for i := range c.Width * c.Height {
		c.Flatness = append(c.Flatness, float32(i%7))
	}
	b := single(c, profiles.Virtual{})
	b.Show(render(c, saddle))
	checkField(t, b, saddle, 0.01) // half of the largest step, and the table's own
}

func TestPlanesAdd(t *testing.T) {
	b := must(New(Config{Planes: []Plane{{Hologram: plain()}, {Panel: 1, Hologram: plain()}}}))
	tilt := func(_, y int) float64 { return 0.3 * float64(y) }
	b.Show(render(plain(), saddle), render(plain(), tilt))
	checkField(t, b, func(x, y int) float64 { return saddle(x, y) + tilt(x, y) }, 0.03)
}

func TestATiltMovesTheSpot(t *testing.T) {
	b := single(plain(), profiles.Virtual{})
	b.Show(render(plain(), func(x, _ int) float64 { return 2 * math.Pi * 3 * float64(x) / side }))
	e := must(b.Expose())
	peak := slices.Max(e.Pix)
	if at := slices.Index(e.Pix, peak); at != e.Size/2*e.Size+e.Size/2+int(3*e.Resolution) || math.Abs(float64(peak)-1) > 1e-3 {
		t.Errorf("the peak is %g at column %d, row %d of %d", peak, at%e.Size, at/e.Size, e.Size)
	}
}

func TestCurvatureIsSeenUntilAFlatnessMapCancelsIt(t *testing.T) {
	c, flaws := plain(), profiles.Virtual{Curvature: 3}
	bowl := func(x, y int) float64 {
		return 3 * (math.Pow(float64(x)-39.5, 2) + math.Pow(float64(y)-31.5, 2)) / (32 * 32)
	}
	checkField(t, single(c, flaws), func(x, y int) float64 { return bowl(x+11, y+7) }, 1e-4)
	for i := range c.Width * c.Height {
		c.Flatness = append(c.Flatness, float32(-bowl(i%80, i/80)))
	}
	b := single(c, flaws)
	b.Show(render(c, saddle))
	checkField(t, b, saddle, 0.015)
}

func TestDetectorsFollowTheirLaws(t *testing.T) {
	b := single(plain(), profiles.Virtual{Curvature: 5})
	for gray := uint16(0); gray < 256; gray += 17 {
		b.Show(stripes(0, gray))
		want := math.Pow(math.Sin(math.Pi*float64(gray)/256), 2)
		if zero, first := b.Order(0, 8), b.Order(1, 8); math.Abs(first-want) > 1e-9 || math.Abs(zero+want-1) > 1e-9 {
			t.Errorf("gray %d: orders %g and %g, want %g in the first", gray, zero, first, want)
		}
		b.Show(stripes(gray, gray))
		crossed := b.Polarised(true)
		b.Show(stripes((gray+128)%256, (gray+128)%256)) // a half wave turns the light by 90°
		if parallel := b.Polarised(false); math.Abs(crossed-parallel) > 1e-9 {
			t.Errorf("gray %d: %g crossed, and %g parallel half a wave on", gray, crossed, parallel)
		}
	}
}

func TestSettlingIsExponential(t *testing.T) {
	b := single(plain(), profiles.Virtual{Settling: 20 * time.Millisecond})
	for waits := 1.0; waits < 5; waits++ {
		b.Show(stripes(0, 128))
		if got, want := b.Order(1, 8), math.Pow(math.Sin(math.Pi/2*(1-math.Exp(-waits/2))), 2); math.Abs(got-want) > 1e-6 {
			t.Errorf("after %g waits: %g, want %g", waits, got, want)
		}
	}
}

func TestNoise(t *testing.T) {
	b, readings := single(plain(), profiles.Virtual{Noise: 0.01}), make([]float64, 2000)
	for i := range readings {
		readings[i] = b.Order(0, 8)
	}
	// The standard errors are 0.01/√2000 and 0.01/√4000.
	if mean, rms := stat.MeanStdDev(readings, nil); math.Abs(mean-1) > 9e-4 || math.Abs(rms-0.01) > 6e-4 {
		t.Errorf("mean %g, rms %g", mean, rms)
	}
}

func TestHiddenResponses(t *testing.T) {
	lut := plain().LUT
	for seed := range 20 {
		r := Response(lut, profiles.Virtual{Seed: seed, Stroke: 9, Nonlinearity: 1})
		bend := 0.0
		for gray, phase := range r {
			bend = max(bend, math.Abs(phase-9*float64(gray)/255))
		}
		if !slices.IsSorted(r) || r[0] != 0 || math.Abs(r[255]-9) > 1e-12 || bend < 0.3 {
			t.Errorf("seed %d: from %g to %g, bent by %g", seed, r[0], r[255], bend)
		}
	}
	r := Response(lut, profiles.Virtual{VideoRange: "limited"})
	if r[0] != lut.Phase(16) || r[255] != lut.Phase(235) || len(slices.Compact(r)) != 220 {
		t.Error("limited range is not the 220 levels from 16 to 235")
	}
}

func TestPictureShowsTheHologramAndTheSpot(t *testing.T) {
	b := single(plain(), profiles.Virtual{})
	b.Show(stripes(100, 100))
	var file bytes.Buffer
	if err := b.WritePNG(&file, "frame 0"); err != nil {
		t.Fatal(err)
	}
	img := must(png.Decode(&file))
	green := func(x int) uint32 { _, g, _, _ := img.At(x, img.Bounds().Dy()/2).RGBA(); return g >> 8 }
	right := img.Bounds().Dx() - margin
	if panel, spot, edge := green(100), green(right-tileSide/2), green(right-5); panel != 100 || spot < 240 || edge > 30 {
		t.Errorf("the panel is %d, the spot %d and the camera's edge %d", panel, spot, edge)
	}
}
