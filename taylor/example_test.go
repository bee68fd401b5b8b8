package taylor_test

import (
	"fmt"
	"log"
	"math"

	"github.com/slmrun/slmrun/screens"
	"github.com/slmrun/slmrun/taylor"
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
