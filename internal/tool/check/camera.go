package check

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/slmrun/slmrun/internal/bench"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/internal/sensor"
)

// testCamera shows the hologram without turbulence, and judges its images.
func (s suite) testCamera(ctx context.Context, b *bench.Bench, sc *scene.Scene, lit bool) []Result {
	switch {
	case b.NewCamera == nil:
		return []Result{{Verdict: Skipped, Name: "camera", Found: `camera.kind is "none"`}}
	case b.NewTrigger != nil && b.Trigger == nil:
		return []Result{{Verdict: Skipped, Name: "camera", Found: "its trigger cannot be opened"}}
	case !lit:
		return []Result{{Verdict: Skipped, Name: "camera", Found: "the panel cannot be opened"}}
	}
	if err := b.OpenCamera(ctx); err != nil {
		return []Result{{Failed, "camera", err.Error(), "Switch it on, close other programs that use it, and check [camera] in the bench file."}}
	}
	info := b.CameraInfo()
	if s.Shots == 0 {
		return []Result{{Verdict: Passed, Name: "camera", Found: info.Name + ", opened but not exposed"}}
	}
	var doubts []string
	b.Warn = func(warnings ...string) { doubts = append(doubts, warnings...) }
	var lag bench.Lag
	var img *sensor.Image
	exposure, err := time.Duration(s.Settings.Camera.Exposure), error(nil)
	if b.SeesPanel() {
		lag, err = b.TestLag(ctx, 0, exposure, true)
		b.AllowFor(lag)
	}
	if err == nil {
		img, exposure, err = s.takeImages(ctx, b, sc)
	}
	if err != nil {
		return []Result{{Failed, "camera", err.Error(), "Each trigger must give one image: check the camera's trigger mode and wiring, and camera.timeout."}}
	}
	result := Result{Verdict: Passed, Name: "camera", Found: fmt.Sprintf("%s gave %d images of %d×%d px and %d bits", info.Name, s.Shots, img.Width, img.Height, img.Bits)}
	if info.Adjustable {
		result.Found += fmt.Sprintf(" at %v", exposure)
	}
	if level, _ := bench.Brightest(img, nil); level.Share == 0 {
		doubts = append(doubts, "they show no spot; check the laser, the iris and the exposure")
	}
	if doubts != nil {
		result.Verdict, result.Mend = Warned, "But "+strings.Join(doubts, ", and ")+"."
	}
	if !b.SeesPanel() {
		return []Result{result}
	}
	return append([]Result{result}, testPairing(ctx, b, sc, lag, exposure)...)
}

// testPairing tells whether an image will be that of its frame. Tags that can be read make up for a lag.
func testPairing(ctx context.Context, b *bench.Bench, sc *scene.Scene, lag bench.Lag, exposure time.Duration) []Result {
	answer := Result{Verdict: Passed, Name: "lag", Found: "each image answers the pattern just sent"}
	if err := lag.Err(); err != nil {
		answer.Verdict, answer.Found = Failed, err.Error()
	} else if lag.Unknown {
		answer.Verdict, answer.Found = Warned, lag.Doubt()[0]
	}
	if !sc.HasTags() {
		return []Result{answer}
	}
	reader, err := b.LearnTags(ctx, 0, exposure, true)
	switch advice := bench.TagAdvice(err); {
	case err == nil:
	case advice == "":
		return []Result{answer, {Verdict: Failed, Name: "tags", Found: err.Error()}}
	default:
		return []Result{answer, {Warned, "tags", err.Error(), "Runs will go without them; " + advice + "."}}
	}
	if answer.Verdict == Failed {
		answer.Verdict, answer.Mend = Warned, "The tags allow for it, with further exposures."
	}
	return []Result{answer, {Verdict: Passed, Name: "tags", Found: fmt.Sprintf("all %d are read, to %.2g %%", scene.Tags, 100*reader.Noise())}}
}

// takeImages returns the last of them.
func (s suite) takeImages(ctx context.Context, b *bench.Bench, sc *scene.Scene) (img *sensor.Image, exposure time.Duration, err error) {
	exposure = time.Duration(s.Settings.Camera.Exposure)
	if exposure == 0 && b.Camera.Info().Adjustable {
		found, err := b.ExposeForFlats(ctx, 0)
		if errors.Is(err, bench.ErrNoLight) {
			b.Warn(err.Error())
		} else if err != nil {
			return nil, 0, err
		}
		exposure = found.Exposure
	}
	flat := sc.NewFrames()
	if err := sc.RenderFlat(flat, 0); err != nil {
		return nil, 0, err
	}
	for shot := range int64(s.Shots) {
		if err := b.Show(ctx, flat...); err != nil {
			return nil, 0, err
		}
		if img, err = b.Expose(ctx, shot, exposure); err != nil {
			return nil, 0, err
		}
	}
	return img, exposure, nil
}
