package sensor

import (
	"image"
	"math"
	"math/rand/v2"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"
)

// blobs returns a noisy image, with a floor of 20.3 counts, of Gaussian spots that peak at 500.
func blobs(seed uint64, centres ...r2.Vec) *Patch {
	random, frame := rand.New(rand.NewPCG(seed, 0)), NewImage(200, 150, 12)
	for i := range 200 * 150 {
		counts := 20.3 + 2*random.NormFloat64()
		for _, c := range centres {
			counts += 500 * math.Exp(-r2.Norm2(r2.Sub(r2.Vec{X: float64(i%200 + 1000), Y: float64(i/200 + 500)}, c))/8)
		}
		frame.Set(i%200, i/200, uint16(math.Round(counts)))
	}
	frame.Set(7, 7, 3000) // a hot pixel
	frame.Origin, frame.FullScale = image.Pt(1000, 500), 4095
	return frame.Patch(Everywhere)
}

func TestANewSpotIsFoundBesideAnOldOneAndAHotPixel(t *testing.T) {
	old, fresh := r2.Vec{X: 1050, Y: 550}, r2.Vec{X: 1120.3, Y: 590.6}
	img := blobs(1, old, fresh)
	// The floor's standard error is 2/√30000, and the spots' feet add as much again.
	floor, noise := img.Floor()
	if peak, _ := img.Peak(floor); math.Abs(floor-20.3) > 0.06 || math.Abs(noise-2) > 0.1 || math.Abs(peak-520) > 10 {
		t.Errorf("a floor of %.3f, a noise of %.2f and a peak of %.0f", floor, noise, peak)
	}
	if found := Brightest(img, blobs(2, old), floor); r2.Norm(r2.Sub(found.At, fresh)) > 0.05 || found.Pixel != Nearest(fresh) {
		t.Errorf("found %+v", found)
	}
}

func TestAMapTellsItsRotationAndMirroring(t *testing.T) {
	sin, cos := math.Sincos(130 * math.Pi / 180)
	var sightings []Sighting
	for _, f := range []r2.Vec{{X: 0.1}, {Y: 0.1}, {X: -0.05, Y: 0.02}, {X: 0.1, Y: 0.1}} {
		sightings = append(sightings, Sighting{f, r2.Vec{X: 300 - 900*(cos*f.X-sin*f.Y), Y: 200 + 900*(sin*f.X+cos*f.Y)}})
	}
	m, miss, err := FitMap(sightings)
	back := r2.Sub(m.Frequency(sightings[2].At), sightings[2].Frequency)
	if err != nil || !m.Mirrored() || miss+m.Distortion()+r2.Norm(back)+math.Abs(m.Scale()-900)+math.Abs(m.RotationDeg()-130) > 1e-9 {
		t.Errorf("%+v, missing by %g: %v", m, miss, err)
	}
}
