package virtual

import (
	"bytes"
	"image"
	"math"
	"slices"
	"testing"
	"time"

	"gonum.org/v1/gonum/integrate/quad"
	"gonum.org/v1/gonum/stat"

	"github.com/slmrun/slmrun/internal/physics/disc"
	"github.com/slmrun/slmrun/internal/physics/optics"
	"github.com/slmrun/slmrun/profiles"
	"github.com/slmrun/slmrun/wrap"
)

// toPanel turns pixels to the λ/D of plain's aperture into virtual.camera_sampling.
const toPanel = side / 64.0

func level(_, _ int) float64 { return 0 }

func withCarrier(period, angle float64) wrap.Config {
	c := plain()
	c.Carrier = wrap.Carrier{PeriodPx: period, AngleDeg: angle}
	return c
}

// lightAt returns the light at a pixel, where a flat wave's peak is 1.
func lightAt(b *Bench, x, y int) float64 {
	return float64(must(b.Capture(0, FullScaleExposure)).At(x, y)) / math.MaxUint16
}

func TestPixelsIntegrateAirysPattern(t *testing.T) {
	for _, sampling := range []float64{0.7, 2.25, 5} {
		b := single(plain(), profiles.Virtual{CameraSampling: sampling * toPanel, CameraRotationDeg: 20, CameraShiftPx: &[2]float64{0.3, -0.2}})
		origin := must(b.Sensor()).Origin
		for x := int(origin[0]) - 2; x < int(origin[0])+8; x++ {
			y := int(origin[1])
			want := quad.Fixed(func(u float64) float64 {
				return quad.Fixed(func(v float64) float64 {
					r := math.Pi * math.Hypot(float64(x)+u-origin[0], float64(y)+v-origin[1]) / sampling
					return math.Pow(2*math.J1(r)/r, 2)
				}, -0.5, 0.5, 12, nil, 0)
			}, -0.5, 0.5, 12, nil, 0)
			// A circle of 48 square pixels differs from a true one by 0.3 % in area.
			if got := lightAt(b, x, y); math.Abs(got-want) > 0.004 {
				t.Errorf("%g px to λ/D, column %d: %.4f, want %.4f", sampling, x, got, want)
			}
		}
	}
}

// brightest returns the pixel with the most light, and that light.
func brightest(b *Bench) (at image.Point, light float64) {
	img := must(b.Capture(0, FullScaleExposure))
	for i := range img.Width * img.Height {
		if x, y := i%img.Width, i/img.Width; img.At(x, y) > img.At(at.X, at.Y) {
			at = image.Pt(x, y)
		}
	}
	return at, lightAt(b, at.X, at.Y)
}

func TestTheFirstOrderFallsWhereTheLensPutsIt(t *testing.T) {
	// λf/(pitch·pixel) is 400 px, so a period of 8 px is 50 px off the axis.
	config := Config{SLM: profiles.SLM{Wavelength: 800e-9, Pitch: 8e-6}, Camera: profiles.Camera{Pixel: 25e-6, FocalLength: 0.1}}
	flipped := withCarrier(8, 0)
	flipped.FlipX, flipped.Sign, flipped.Carrier.LensRadPerPx2 = true, -1, 0.004
	for name, c := range map[string]struct {
		planes []wrap.Config
		flaws  profiles.Virtual
		want   image.Point
	}{
		"plain":               {[]wrap.Config{withCarrier(8, 0)}, profiles.Virtual{}, image.Pt(50, 0)},
		"turned":              {[]wrap.Config{withCarrier(8, 0)}, profiles.Virtual{CameraRotationDeg: 90}, image.Pt(0, 50)},
		"turned and mirrored": {[]wrap.Config{withCarrier(8, 90)}, profiles.Virtual{CameraRotationDeg: 90, CameraMirrored: true}, image.Pt(50, 0)},
		"flips, sign, lens":   {[]wrap.Config{flipped}, profiles.Virtual{}, image.Pt(50, 0)},
		"two planes":          {[]wrap.Config{withCarrier(5, 90), withCarrier(8, 0)}, profiles.Virtual{}, image.Pt(50, 0)},
	} {
		config.Planes, config.Flaws = nil, c.flaws
		var frames []*wrap.Frame
		for i, plane := range c.planes {
			config.Planes, frames = append(config.Planes, Plane{Panel: i, Hologram: plane}), append(frames, render(plane, level))
		}
		b := must(New(config))
		b.Show(frames...)
		origin := must(b.Sensor()).Origin
		at, light := brightest(b)
		// Eight steps send sinc²(1/8) into the first order, and a pixel averages 0.6 % off its peak.
		if at.Sub(image.Pt(int(origin[0]), int(origin[1]))) != c.want || math.Abs(light-0.9496*0.994) > 0.02 {
			t.Errorf("%s: %.3f at %v, with the axis at %v", name, light, at, origin)
		}
	}
}

func TestLightOutsideTheApertureJoinsTheZeroOrder(t *testing.T) {
	c := plain()
	c.FlipX, c.FlipY = true, true
	b := single(c, profiles.Virtual{Overfill: true, CameraSampling: 16 * toPanel, Loss: 0.9})
	const areas = 80 * 64 / (math.Pi * 24 * 24)
	if _, light := brightest(b); math.Abs(light/(0.1*areas*areas)-1) > 0.02 {
		t.Errorf("the whole panel gives %.3f", light)
	}
}

func TestMicromirrorsAndTheIrisBehindThem(t *testing.T) {
	// Half of the mirrors on gives order 1 the amplitude 1/π. A second plane must not
	// pass on their zero order, which its own carrier would otherwise move to the axis.
	mirrors := Plane{Hologram: withCarrier(8, 0), Shaped: true, Micromirrors: true}
	mirrors.Hologram.Aperture = image.Rect(8, 0, 72, 64)
	second := Plane{Panel: 1, Hologram: mirrors.Hologram}
	for _, planes := range [][]Plane{{mirrors}, {mirrors, second}} {
		b := must(New(Config{Planes: planes, Flaws: profiles.Virtual{CameraSampling: 12, BeamRadiusPx: 12}}))
		b.Show([]*wrap.Frame{stripes(0, 255), render(second.Hologram, level)}[:len(planes)]...)
		origin := must(b.Sensor()).Origin
		zero, first := lightAt(b, int(origin[0]), int(origin[1])), lightAt(b, int(origin[0])+96, int(origin[1]))
		if wantZero := 0.25 * float64(2-len(planes)); math.Abs(zero-wantZero) > 0.002 || math.Abs(first*math.Pi*math.Pi-1) > 0.01 {
			t.Errorf("%d planes: %.4f in order 0 and %.4f in order 1", len(planes), zero, first)
		}
		if e := must(b.Expose()); len(planes) == 1 && slices.Max(e.Pix) != e.Pix[e.Size/2*e.Size+e.Size/2] {
			t.Error("the ideal camera sees something brighter than the first order")
		}
	}
}

func TestTheFocusStandsForADistantReceiver(t *testing.T) {
	// A waist of w pixels spreads to 1/e² at 1/(πw) cycles a pixel.
	path := optics.Config{Pixels: side, Pitch: 0.002, Wavelength: 1.55e-6, Length: 5e5, Uplink: true, Planes: []optics.Plane{{}}, Beam: optics.Beam{Kind: optics.Gaussian, Waist: 0.016}}
	b := must(New(Config{Planes: []Plane{{Hologram: plain()}}, Path: path, Flaws: profiles.Virtual{CameraSampling: 12 * toPanel}}))
	origin := must(b.Sensor()).Origin
	for _, column := range []int{0, 12, 24} {
		if got, want := lightAt(b, int(origin[0])+column, int(origin[1])), math.Exp(-2*math.Pow(math.Pi*8*float64(column)/(12*side), 2)); math.Abs(got-want) > 0.003 {
			t.Errorf("%d px from the axis: %.4f, want %.4f", column, got, want)
		}
	}
}

func TestAHiddenCameraStaysWhereItIs(t *testing.T) {
	config := Config{Planes: []Plane{{Hologram: plain()}}, Flaws: profiles.Virtual{CameraRotationDeg: 5}}
	before := must(must(New(config)).Sensor())
	config.Planes[0].Hologram = withCarrier(8, 45)
	config.Planes[0].Hologram.Aperture = image.Rect(0, 0, 32, 32)
	config.Camera = profiles.Camera{OriginPx: &[2]float64{50, 60}, AxesPx: &[2][2]float64{{0, 99}, {99, 0}}}
	if after := must(must(New(config)).Sensor()); after != before {
		t.Errorf("it moved from %v to %v", before, after)
	}
	config.Flaws = profiles.Virtual{}
	if s := must(must(New(config)).Sensor()); s.Origin != *config.Camera.OriginPx || s.Axes != *config.Camera.AxesPx {
		t.Errorf("without flaws it is at %v", s)
	}
}

func TestARegionIsAPartOfTheWholeImage(t *testing.T) {
	config := Config{Planes: []Plane{{Hologram: plain()}}, Flaws: profiles.Virtual{CameraRotationDeg: 33, Aberration: 1}}
	whole := must(must(New(config)).Capture(0, FullScaleExposure))
	config.Camera.RegionPx = &[4]int{60, 65, 30, 17}
	part := must(must(New(config)).Capture(0, FullScaleExposure))
	for i := range 30 * 17 {
		if got, want := int(part.At(i%30, i/30)), int(whole.At(60+i%30, 65+i/30)); max(got-want, want-got) > 1 {
			t.Fatalf("pixel %d is %d, want %d", i, got, want)
		}
	}
}

func TestUnmodulatedLightAndBlurFollowTheirLaws(t *testing.T) {
	const fine = 12 // pixels to λ/D, so that a period of 8 px is 72 px off the axis
	orders := func(flaws profiles.Virtual, frame *wrap.Frame) (zero, first float64) {
		flaws.CameraSampling = fine * toPanel
		b := single(plain(), flaws)
		b.Show(frame)
		origin := must(b.Sensor()).Origin
		return lightAt(b, int(origin[0]), int(origin[1])), lightAt(b, int(origin[0])+72, int(origin[1]))
	}
	_, sharp := orders(profiles.Virtual{}, stripes(0, 128))
	if zero, first := orders(profiles.Virtual{Unmodulated: 0.2}, stripes(0, 128)); math.Abs(zero-0.2) > 0.02 || math.Abs(first/sharp-0.8) > 0.02 {
		t.Errorf("a fifth unmodulated: order 0 has %.3f, and order 1 %.3f of what it had", zero, first/sharp)
	}
	sharpBench, blurredBench := single(plain(), profiles.Virtual{}), single(plain(), profiles.Virtual{BlurPx: 1})
	sharpBench.Show(stripes(0, 2))
	blurredBench.Show(stripes(0, 2))
	if got, want := blurredBench.Order(1, 8)/sharpBench.Order(1, 8), math.Exp(-math.Pi*math.Pi/16); math.Abs(got-want) > 0.002 {
		t.Errorf("a blur of 1 px leaves %.4f of a shallow grating's order 1, want %.4f", got, want)
	}
}

func TestAGaussianBeamWeightsTheAperture(t *testing.T) {
	// The peak of a half-plane step of π is (1 − 2·share)², with the share of the amplitude beyond it.
	b := single(plain(), profiles.Virtual{BeamRadiusPx: 6, BeamCenterPx: &[2]float64{34.5 + 4, 30.5}, CameraSampling: 12 * toPanel})
	b.Show(render(plain(), func(x, _ int) float64 { return math.Pi * float64(x/24) }))
	origin := must(b.Sensor()).Origin
	if got, want := lightAt(b, int(origin[0]), int(origin[1])), math.Pow(math.Erf(4.0/6), 2); math.Abs(got-want) > 0.005 {
		t.Errorf("the axis has %.4f, want %.4f", got, want)
	}
}

func TestAberrationHasItsRMS(t *testing.T) {
	var phases []float64
	for i, p := range drawAberration(image.Pt(64, 64), image.Rect(0, 0, 64, 64), profiles.Virtual{Aberration: 1.5, Seed: 3}, 0) {
		if from, to := disc.Chord(64, i/64); from <= i%64 && i%64 < to {
			phases = append(phases, float64(p))
		}
	}
	if mean, rms := stat.PopMeanStdDev(phases, nil); math.Abs(mean) > 1e-4 || math.Abs(rms-1.5) > 1e-4 {
		t.Errorf("mean %g, rms %g", mean, rms)
	}
}

func TestSensorNoiseBlackLevelAndSaturation(t *testing.T) {
	black := 100.0
	b := must(New(Config{Planes: []Plane{{Hologram: plain()}}, Camera: profiles.Camera{Bits: 12, RegionPx: &[4]int{72, 72, 1, 1}},
		Flaws: profiles.Virtual{BlackLevel: &black, Noise: 10.0 / 4095, FullWell: 8190, CameraSizePx: &[2]int{144, 144}}}))
	for _, exposure := range []time.Duration{0, FullScaleExposure / 2} {
		const n = 4000
		counts := make([]float64, n)
		for frame := range counts {
			counts[frame] = float64(must(b.Capture(int64(frame), exposure)).At(0, 0))
		}
		mean, variance := stat.MeanVariance(counts, nil)
		want := 100 + (mean-black)/2 // two electrons to a count
		if math.Abs(variance/want-1) > 4*math.Sqrt(2.0/n) || exposure == 0 && math.Abs(mean-black) > 4*10/math.Sqrt(n) {
			t.Errorf("%v: mean %.1f and variance %.1f, want %.1f", exposure, mean, variance, want)
		}
	}
	if !bytes.Equal(must(b.Capture(7, FullScaleExposure/2)).Pix, must(b.Capture(7, FullScaleExposure/2)).Pix) {
		t.Error("one frame has two noises")
	}
	if got := must(b.Capture(0, time.Hour)).At(0, 0); got != 4095 {
		t.Errorf("a saturated pixel has %d counts", got)
	}
}

func TestADelayedFrameArrivesLaterAndThenSettles(t *testing.T) {
	b := single(plain(), profiles.Virtual{Delay: 25 * time.Millisecond, Settling: 5 * time.Millisecond})
	frame := stripes(0, 128)
	b.Show(frame)
	clear(frame.Pix) // the bench must have kept a copy
	for i, reached := range []float64{0, 1 - math.Exp(-1), (1 - math.Exp(-2)) * math.Exp(-1)} {
		b.Show(frame)
		if got, want := b.Order(1, 8), math.Pow(math.Sin(math.Pi/2*reached), 2); math.Abs(got-want) > 1e-6 {
			t.Errorf("after %d ms: %g, want %g", 20+10*i, got, want)
		}
	}
}

func BenchmarkCapture(b *testing.B) {
	for name, size := range map[string]image.Point{"256": {320, 256}, "1080": {1920, 1080}} {
		b.Run(name, func(b *testing.B) {
			c := wrap.Config{Width: size.X, Height: size.Y, LUT: plain().LUT, Aperture: image.Rect(0, 0, size.Y, size.Y)}
			bench, frame := single(c, profiles.Virtual{Noise: 1e-3}), render(c, saddle)
			for b.Loop() {
				bench.Show(frame)
				must(bench.Capture(0, FullScaleExposure))
			}
		})
	}
}
