package check

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/slmrun/slmrun/internal/run"
	"github.com/slmrun/slmrun/internal/sys/clock"
	"github.com/slmrun/slmrun/trigger"
)

func (b Bench) testTrigger(ctx context.Context) Result {
	c := b.Trigger
	if c.Mode == trigger.None {
		return Result{Verdict: Skipped, Name: "trigger", Found: `trigger.mode is "none"`}
	}
	if c.Port == run.VirtualPort {
		return Result{Verdict: Skipped, Name: "trigger", Found: "the camera is the virtual bench's"}
	}
	device, err := trigger.Open(ctx, c)
	if err != nil {
		return Result{Failed, "trigger", err.Error(), `Check the USB cable, trigger.port and trigger.baud. "slmrun devices" lists the ports.`}
	}
	defer device.Close()
	found := fmt.Sprintf("%s on %s", c.Mode, c.Port)
	var trips []time.Duration
	for frame := range int64(b.Shots) {
		// The camera has as long to read out as it will in a run.
		_ = clock.System{}.SleepUntil(ctx, clock.System{}.Now()+int64(b.Settings.Trigger.Settle)) // Fire notices ctx
		shot, err := device.Fire(ctx, frame)
		if err != nil {
			return Result{Failed, "trigger", err.Error(), "Arm the camera for a hardware trigger, check its wiring and polarity, and let trigger.timeout cover its exposure."}
		}
		trips = append(trips, shot.Done.Sub(shot.Triggered))
	}
	if len(trips) == 0 {
		return Result{Verdict: Passed, Name: "trigger", Found: found + ", opened but not fired"}
	}
	slices.Sort(trips)
	found = fmt.Sprintf("%s, fired %d times, median round trip %s", found, len(trips), milliseconds(trips[len(trips)/2]))
	unconfirmed := c.Mode == trigger.Bytes || c.Mode == trigger.Line && c.Ready == ""
	if unconfirmed && c.Exposure == 0 {
		return Result{Warned, "trigger", found, "Nothing tells when the camera is done, so a frame may change during its exposure. Set trigger.exposure."}
	}
	if unconfirmed {
		found += fmt.Sprintf("; see that the camera took %d images", len(trips))
	}
	return Result{Verdict: Passed, Name: "trigger", Found: found}
}
