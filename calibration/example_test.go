package calibration_test

import (
	"fmt"
	"log"
	"math"

	"github.com/slmrun/slmrun/calibration"
	"github.com/slmrun/slmrun/wrap"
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

func ExampleVerify() {
	// The LUT expects 2π at gray 256, and the panel has drifted to 2π at gray 230.
	lut, err := wrap.Linear(8, 256)
	if err != nil {
		log.Fatal(err)
	}
	sweep := &calibration.Sweep{Method: calibration.Grating1, Bits: 8}
	for gray := range 256 {
		sweep.Gray = append(sweep.Gray, gray)
		sweep.Reading = append(sweep.Reading, math.Pow(math.Sin(math.Pi*float64(gray)/230), 2))
	}
	v, err := calibration.Verify(sweep, lut)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("gain %.2f, %.1f rad rms\n", v.Gain, v.RMS)
	// Output: gain 1.11, 0.2 rad rms
}

func ExampleReadLUT() {
	response, err := calibration.ReadLUT("testdata/v1/lut.csv", 8, "")
	if err != nil {
		log.Fatal(err)
	}
	lut, err := wrap.NewLUT(response.Bits, response.Gray, response.Phase)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println("π is gray", lut.Gray(math.Pi))
	// Output: π is gray 140
}
