package screens_test

import (
	"fmt"
	"log"
	"math"

	"github.com/slmrun/slmrun/screens"
)

// Neighbouring pixels of many screens differ as much as theory says, here
// within the 2 % that 5000 samples can tell.
func Example() {
	spectrum := screens.PowerLaw{R0: 0.05, OuterScale: 2}
	aperture := screens.Aperture{Pixels: 64, Diameter: 0.5}
	generator, err := screens.NewGenerator(screens.Config{Spectrum: spectrum, Aperture: aperture})
	if err != nil {
		log.Fatal(err)
	}
	const count, centre = 5000, 32*64 + 32
	screen, sum := make([]float32, 64*64), float32(0)
	for index := range int64(count) {
		generator.Screen(screen, 42, index)
		step := screen[centre+1] - screen[centre]
		sum += step * step
	}
	fmt.Printf("measured %.3f rad², theory %.3f rad²\n", sum/count, screens.StructureFunction(spectrum, aperture.Pitch()))
	// Output: measured 0.245 rad², theory 0.239 rad²
}

// Tilt is most of Kolmogorov turbulence. These are Noll's residuals at D = r0.
func ExampleResidualVariance() {
	spectrum := screens.PowerLaw{R0: 0.1}
	fmt.Printf("without piston: %.3f rad²\n", screens.ResidualVariance(spectrum, 0.1, 1))
	fmt.Printf("without tilt too: %.3f rad²\n", screens.ResidualVariance(spectrum, 0.1, 3))
	// Output:
	// without piston: 1.032 rad²
	// without tilt too: 0.135 rad²
}

// Any function of κ can be a spectrum. This one is Kolmogorov's for r0 = 1 m.
func ExampleSpectrumFunc() {
	spectrum := screens.SpectrumFunc(func(kappa float64) float64 { return 0.49 * math.Pow(kappa, -11.0/3) })
	fmt.Printf("D(1 m) = %.1f rad²\n", screens.StructureFunction(spectrum, 1))
	// Output: D(1 m) = 6.9 rad²
}
