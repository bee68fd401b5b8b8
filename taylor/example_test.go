package taylor_test

import (
	"fmt"
	"image"
	"log"
	"math"
	"slices"

	"github.com/slmrun/slmrun/screens"
	"github.com/slmrun/slmrun/taylor"
	"github.com/slmrun/slmrun/wrap"
)

// A wind of 10 m/s over pixels of 5 mm carries the pattern 2 px in a millisecond.
func Example() {
	flow, err := taylor.New(taylor.Config{
		Screens: screens.Config{
			Spectrum: screens.PowerLaw{R0: 0.2},
			Aperture: screens.Aperture{Pixels: 100, Diameter: 0.5},
		},
		Seed:     42,
		Layers:   []taylor.Layer{{Weight: 1, Wind: taylor.Wind{Speed: 10}}},
		TimeStep: 1e-3,
	})
	if err != nil {
		log.Fatal(err)
	}
	before, after := make([]float32, 20), make([]float32, 20)
	flow.MoveTo(1_000_000)
	flow.Row(before, 40, 50)
	flow.MoveTo(1_000_001)
	flow.Row(after, 42, 50)
	fmt.Printf("the shape changed by %.2f rad\n", math.Abs(float64(after[19]-after[0]-(before[19]-before[0]))))
	// Output: the shape changed by 0.00 rad
}

// A flow goes through package wrap to the frames of a panel, on a carrier grating.
func Example_frames() {
	const width, height, pixels = 320, 200, 200
	flow, err := taylor.New(taylor.Config{
		Screens: screens.Config{
			Spectrum: screens.PowerLaw{R0: 0.05, OuterScale: 25},
			Aperture: screens.Aperture{Pixels: pixels, Diameter: 0.5},
		},
		Seed:     42,
		Layers:   []taylor.Layer{{Weight: 1, Wind: taylor.Wind{Speed: 5, DirectionDeg: 30}}},
		TimeStep: 1e-3,
	})
	if err != nil {
		log.Fatal(err)
	}
	lut, err := wrap.Linear(8, 218)
	if err != nil {
		log.Fatal(err)
	}
	hologram, err := wrap.NewHologram(wrap.Config{
		Width: width, Height: height, LUT: lut,
		Aperture: image.Rect(0, 0, pixels, pixels).Add(image.Pt((width-pixels)/2, 0)),
		Carrier:  wrap.Carrier{PeriodPx: 8},
	})
	if err != nil {
		log.Fatal(err)
	}
	frame := wrap.NewFrame(width, height, lut.Bits())
	for step := range int64(2) {
		flow.MoveTo(step)
		hologram.Render(frame, flow)
		fmt.Printf("frame %d: grays %d to %d\n", step, slices.Min(frame.Pix), slices.Max(frame.Pix))
	}
	// Output:
	// frame 0: grays 0 to 217
	// frame 1: grays 0 to 217
}

// A boiling layer forgets itself, even where one moves with its wind.
func ExampleBoilingCorrelation() {
	const boilingTime = 0.05
	for _, lag := range []float64{0, 0.05, 0.15} {
		fmt.Printf("after %.2f s: %.3f\n", lag, taylor.BoilingCorrelation(lag, boilingTime))
	}
	// Output:
	// after 0.00 s: 1.000
	// after 0.05 s: 0.368
	// after 0.15 s: 0.000
}
