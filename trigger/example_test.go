//go:build unix

package trigger_test

import (
	"context"
	"fmt"
	"log"
	"time"

	"github.com/slmrun/slmrun/trigger"
	"github.com/slmrun/slmrun/trigger/triggertest"
)

func Example() {
	camera, err := triggertest.Start(triggertest.Config{})
	if err != nil {
		log.Fatal(err)
	}
	defer camera.Close()

	ctx := context.Background()
	device, err := trigger.Open(ctx, trigger.Config{Mode: trigger.Handshake, Port: camera.Port(), Pulse: 100 * time.Microsecond})
	if err != nil {
		log.Fatal(err)
	}
	defer device.Close()
	for frame := range int64(2) {
		// Show the frame and let it settle, then:
		if _, err := device.Fire(ctx, frame); err != nil {
			log.Fatal(err)
		}
	}
	for _, t := range camera.Triggers() {
		fmt.Println("frame", t.Frame, "pulse", t.Pulse)
	}
	// Output:
	// frame 0 pulse 100µs
	// frame 1 pulse 100µs
}

func ExampleDevice_Query() {
	meter, err := triggertest.Start(triggertest.Config{Reading: func() float64 { return 2.5e-6 }})
	if err != nil {
		log.Fatal(err)
	}
	defer meter.Close()

	ctx := context.Background()
	device, err := trigger.Open(ctx, trigger.Config{Mode: trigger.Meter, Port: meter.Port()})
	if err != nil {
		log.Fatal(err)
	}
	defer device.Close()
	fmt.Println(device.Query(ctx, "MEAS:POW?"))
	// Output: 2.5e-06 <nil>
}
