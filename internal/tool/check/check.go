// Package check examines a bench, and says how to mend what it finds.
package check

import (
	"context"
	"fmt"
	"time"

	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/profiles"
	"github.com/slmrun/slmrun/trigger"
)

// Verdict is how a test came out.
type Verdict string

// A warning leaves the frames right; after a failure they may not be.
const (
	Passed  Verdict = "ok"
	Warned  Verdict = "warn"
	Failed  Verdict = "FAIL"
	Skipped Verdict = "skip"
)

// Result is one test's.
type Result struct {
	Verdict Verdict
	Name    string
	// Found is what was measured, and Mend what to do about it.
	Found, Mend string
}

// Bench is what to examine.
type Bench struct {
	Settings *profiles.Settings
	Trigger  trigger.Config
	// Shots is the number of test triggers. With 0 the port is only opened.
	Shots int
	// Report is given each result as it is known.
	Report func(Result)
}

// Run makes every test that it can. An error is bad input, or ctx's.
func (b Bench) Run(ctx context.Context) error {
	panels, err := scene.Panels(b.Settings)
	if err != nil {
		return err
	}
	monitors, missing := findMonitors(b.Settings, panels)
	var options scene.Options
	for _, m := range monitors {
		options.Monitors = append(options.Monitors, scene.Monitor{Width: m.Bounds.Dx(), Height: m.Bounds.Dy(), RefreshRate: m.RefreshRate})
	}
	sc, err := scene.New(b.Settings, options)
	if err != nil {
		return err
	}
	for _, warning := range sc.Warnings() {
		b.Report(Result{Verdict: Warned, Name: "settings", Found: warning})
	}
	if monitors == nil {
		b.Report(missing)
	}
	rate := sc.Panels[0].RefreshRate
	for i, panel := range sc.Panels {
		rate = min(rate, panel.RefreshRate)
		if monitors != nil && ctx.Err() == nil {
			b.testMonitor(monitors[i], panel)
		}
	}
	frameTime := time.Duration(float64(time.Second) / rate)
	if b.Trigger.Mode != trigger.None {
		frameTime += b.Settings.Trigger.Settle + b.Trigger.Exposure
	}
	for _, test := range []func() Result{
		func() Result { return testProducer(ctx, sc, frameTime) },
		func() Result { return b.testTrigger(ctx) },
	} {
		if result := test(); ctx.Err() == nil {
			b.Report(result)
		}
	}
	return ctx.Err()
}

func testProducer(ctx context.Context, sc *scene.Scene, frameTime time.Duration) Result {
	const mostFrames, mostTime = 240, time.Second
	frames := sc.NewFrames()
	// The first frame fills the whole aperture, and a run does not wait for it twice.
	err := sc.Render(frames, 0)
	start, made := time.Now(), int64(0)
	for err == nil && ctx.Err() == nil && made < mostFrames && time.Since(start) < mostTime {
		made++
		err = sc.Render(frames, made)
	}
	if err != nil {
		return Result{Failed, "producer", err.Error(), "Correct the profile."}
	}
	return judgeProducer(float64(made)/max(time.Since(start), time.Microsecond).Seconds(), 1/frameTime.Seconds())
}

// judgeProducer takes frames a second.
func judgeProducer(made, needed float64) Result {
	result := Result{Verdict: Passed, Name: "producer", Found: fmt.Sprintf("%.0f frames/s, %.1f times the %.3g/s needed", made, made/needed, needed)}
	if made >= 1.5*needed {
		return result
	}
	result.Verdict = Warned
	if made < needed {
		result.Verdict = Failed
	}
	result.Mend = "Frames may be late. Close other programs, leave power saving, or use fewer layers, a slower wind or a smaller aperture.diameter_px."
	return result
}

func milliseconds(d time.Duration) string { return fmt.Sprintf("%.2f ms", 1e3*d.Seconds()) }
