package wrap_test

import (
	"fmt"
	"image"
	"log"
	"math"

	"github.com/slmrun/slmrun/wrap"
)

// A blazed grating for a panel that reaches 2π at gray 200.
func Example() {
	lut, err := wrap.Linear(8, 200)
	if err != nil {
		log.Fatal(err)
	}
	hologram, err := wrap.NewHologram(wrap.Config{
		Width: 9, Height: 9, LUT: lut, Aperture: image.Rect(0, 0, 9, 9),
		Carrier: wrap.Carrier{PeriodPx: 4},
	})
	if err != nil {
		log.Fatal(err)
	}
	frame := wrap.NewFrame(9, 9, 8)
	hologram.Render(frame, nil)
	fmt.Printf("%d\n", frame.Pix[4*9:5*9])
	// Output: [0 50 100 150 0 50 100 150 0]
}

// A phase of your own goes through a response that was measured at three grays.
func ExampleLUT_Wrap() {
	lut, err := wrap.NewLUT(8, []int{0, 160, 240}, []float64{0, math.Pi, 2 * math.Pi})
	if err != nil {
		log.Fatal(err)
	}
	frame := wrap.NewFrame(4, 1, lut.Bits())
	lut.Wrap(frame, []float32{0, math.Pi / 2, 3 * math.Pi, -math.Pi / 2})
	fmt.Printf("%d\n", frame.Pix)
	// Output: [0 80 160 200]
}

// A 10-bit panel takes its gray from two of the video's colours.
func ExampleEncoding_Pack() {
	frame := wrap.NewFrame(1, 1, 10)
	frame.Set(0, 0, 4*200+3)
	rgb := make([]byte, 3)
	wrap.Meadowlark10.Pack(rgb, frame)
	fmt.Printf("%d\n", rgb)
	// Output: [200 0 3]
}
