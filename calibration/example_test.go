package calibration_test

import (
	"fmt"
	"log"
	"math"

	"github.com/slmrun/slmrun/calibration"
)

func ExampleFit() {
	// The first order of a grating, on a panel whose phase goes as the square of gray.
	sweep := &calibration.Sweep{Method: calibration.Grating1, Bits: 8}
	for gray := range 256 {
		phase := 2 * math.Pi * math.Pow(float64(gray)/220, 2)
		sweep.Gray = append(sweep.Gray, gray)
		sweep.Reading = append(sweep.Reading, 0.2+math.Pow(math.Sin(phase/2), 2))
	}
	fit, err := calibration.Fit(sweep)
	if err != nil {
		log.Fatal(err)
	}
	gray, _ := fit.GrayAt(2 * math.Pi)
	fmt.Printf("stroke %.1fπ, 2π at gray %.0f\n", fit.Stroke()/math.Pi, gray)
	// Output: stroke 2.7π, 2π at gray 220
}
