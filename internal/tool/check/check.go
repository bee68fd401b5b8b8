// Package check examines a bench, and says how to mend what it finds.
package check

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/slmrun/slmrun/display"
	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/bench"
	"github.com/slmrun/slmrun/internal/device/kinds"
	"github.com/slmrun/slmrun/internal/device/monitor"
	"github.com/slmrun/slmrun/internal/device/none"
	"github.com/slmrun/slmrun/internal/job"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/profiles"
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

func (r Result) String() string {
	line := fmt.Sprintf("%-4s  %-9s  %s", r.Verdict, r.Name, r.Found)
	if r.Mend != "" {
		line += fmt.Sprintf("\n%17s%s", "", r.Mend)
	}
	return line
}

// Results are those of all tests.
type Results []Result

// Verdict returns an error that names the tests that failed, if any did.
func (results Results) Verdict() error {
	var failed []string
	for _, r := range results {
		if r.Verdict == Failed {
			failed = append(failed, r.Name)
		}
	}
	if failed == nil {
		return nil
	}
	return errors.New("failed: " + strings.Join(failed, ", "))
}

// A Job is the tests of one bench.
type Job struct {
	Settings *profiles.Settings
	// Shots is the number of test exposures. With 0 the trigger and the camera are only opened.
	Shots int
}

// Run makes every test that it can, and sends each result as it is known. An error is
// bad input, or ctx's.
func (c Job) Run(ctx context.Context, j *job.Job) (results Results, err error) {
	err = suite{c, func(r Result) {
		results = append(results, r)
		j.Send(r)
	}}.run(ctx)
	return results, badinput.Mark(err)
}

type suite struct {
	Job
	report func(Result)
}

func (s suite) run(ctx context.Context) error {
	b, missing, err := s.find()
	if err != nil {
		return err
	}
	defer b.Close()
	// A monitor's mode has a test of its own, which says more than a refusal would.
	sc, err := b.NewScene(s.Settings, scene.Options{})
	if _, isMonitor := b.Panel.(*monitor.Panel); err != nil && (sc == nil || !isMonitor) {
		return err
	}
	s.warn(sc.Warnings()...)
	lit := false
	if missing != nil {
		s.report(*missing)
	} else {
		lit = s.testPanel(b, sc)
	}
	rate := slices.MinFunc(sc.Panels, func(a, b scene.Panel) int { return cmp.Compare(a.RefreshRate, b.RefreshRate) }).RefreshRate
	frameTime := time.Duration(float64(time.Second) / rate)
	if b.NewTrigger != nil || b.NewCamera != nil {
		frameTime += b.Timing.Latency + b.Timing.Settle + s.Settings.Trigger.Exposure
	}
	for _, test := range []func() Result{
		func() Result { return testProducer(ctx, sc, frameTime) },
		func() Result { return s.testTrigger(ctx, b) },
	} {
		if result := test(); ctx.Err() == nil {
			s.report(result)
		}
	}
	for _, result := range s.testCamera(ctx, b, sc, lit) {
		if ctx.Err() == nil {
			s.report(result)
		}
	}
	return ctx.Err()
}

func (s suite) warn(warnings ...string) {
	for _, warning := range warnings {
		s.report(Result{Verdict: Warned, Name: "settings", Found: warning})
	}
}

// find returns the bench. If its panel is missing, it has none, and that is a result.
func (s suite) find() (b *bench.Bench, missing *Result, err error) {
	kind, err := kinds.Display(s.Settings)
	if err != nil {
		return nil, nil, err
	}
	if _, err := scene.Panels(s.Settings); err != nil {
		return nil, nil, err
	}
	quiet := func(...string) {} // the tests find the same faults
	nothing, _ := none.Find(s.Settings, quiet)
	if b, err = bench.Find(s.Settings, kinds.Choice{Panel: nothing}, quiet); err != nil {
		return nil, nil, err
	}
	found, err := bench.Find(s.Settings, kinds.Choice{}, quiet)
	if err == nil {
		return found, nil, nil
	}
	missing = &Result{Failed, "monitor", err.Error(), `Switch the SLM on, extend the desktop onto it, and name it in slm.monitor or with "slmrun setup".`}
	if absent, ok := errors.AsType[kinds.NoMonitorError](err); ok {
		missing.Found = absent.Cause.Error()
		if errors.Is(absent.Cause, display.ErrNoDesktop) {
			missing.Mend = "Run this from the desktop of the computer that drives the SLM. Over SSH, set DISPLAY=:0."
		}
	} else if kind != "auto" && kind != "monitor" {
		missing.Name, missing.Mend = "panel", ""
	}
	return b, missing, nil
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
