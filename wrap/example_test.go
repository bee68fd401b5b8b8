package wrap_test

import (
	"fmt"
	"image"
	"log"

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
