package check

import (
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/slmrun/slmrun/internal/bench"
	"github.com/slmrun/slmrun/internal/device/kinds"
	"github.com/slmrun/slmrun/internal/sys/clock"
	"github.com/slmrun/slmrun/trigger"
)

func (s suite) testTrigger(ctx context.Context, b *bench.Bench) Result {
	c := kinds.TriggerConfig(s.Settings.Trigger)
	if c.Mode == trigger.None {
		return Result{Verdict: Skipped, Name: "trigger", Found: `trigger.mode is "none"`}
	}
	if err := b.OpenTrigger(ctx); err != nil {
		return Result{Failed, "trigger", err.Error(), `Check the USB cable, trigger.port and trigger.baud. "slmrun devices" lists the ports.`}
	}
	if _, wired := b.Trigger.(*trigger.Device); !wired {
		return Result{Verdict: Skipped, Name: "trigger", Found: "the camera is the virtual bench's"}
	}
	found := fmt.Sprintf("%s on %s", c.Mode, c.Port)
	if b.NewCamera != nil {
		return Result{Verdict: Passed, Name: "trigger", Found: found + ", opened; the camera's test fires it"}
	}
	var trips []time.Duration
	for frame := range int64(s.Shots) {
		// The camera has as long to read out as it will in a run.
		_ = clock.System{}.SleepUntil(ctx, clock.System{}.Now()+int64(s.Settings.Trigger.Settle)) // Fire notices ctx
		shot, err := b.Trigger.Fire(ctx, frame)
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
