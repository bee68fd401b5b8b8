package run

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/internal/file/npy"
	"github.com/slmrun/slmrun/internal/record"
)

// drive is steer for a run that may fail. It returns the summary, and all errors.
func drive(t *testing.T, s *Session, script func(c *Controller)) (summary Summary, err error) {
	t.Helper()
	ended := make(chan struct{})
	go func() {
		defer close(ended)
		summary, err = s.Run(context.WithoutCancel(t.Context()))
	}()
	script(s.Controller())
	_ = s.Controller().Stop(t.Context()) // it may have ended
	<-ended
	return summary, errors.Join(err, s.Close())
}

func started(t *testing.T, s *Session, err error) *Session {
	t.Helper()
	must(t, err)
	must(t, s.FindRetakes(t.Context()))
	must(t, s.Start(t.Context()))
	return s
}

func resumeAndRetake(t *testing.T, dir string, sets ...string) *Session {
	t.Helper()
	s, err := Resume(dir, load(t, dir, sets...), quietly(""))
	return started(t, s, err)
}

// stepToEnd returns the frames that were taken.
func stepToEnd(t *testing.T, c *Controller) (frames []int64) {
	for {
		shown, err := c.Step(t.Context())
		if err != nil {
			return frames
		}
		frames = append(frames, shown.Frame)
	}
}

func wantSound(t *testing.T, dir string, frames int) {
	t.Helper()
	survey, faults, err := record.NewSurvey(dir)
	must(t, errors.Join(append(faults, err)...))
	must(t, survey.CheckImages(t.Context(), func(int64) {}))
	if len(survey.Frames) != frames || survey.Strays != nil || slices.ContainsFunc(survey.Frames, func(f record.Finding) bool { return !f.Verified() }) {
		t.Errorf("%+v", survey)
	}
}

func TestRetakesComeFirstAndCanBeResumedThemselves(t *testing.T) {
	dir := t.TempDir()
	runToEnd(t, newWith(t, "camera.exposure=1ms", "run.frames=6"), dir)
	for _, frame := range []int64{1, 2, 4} {
		must(t, os.Remove(record.ImagePath(dir, frame)))
	}
	summary, err := drive(t, resumeAndRetake(t, dir), func(c *Controller) {
		if _, err := c.Seek(t.Context(), 3); !isRefusal(err) {
			t.Errorf("a seek to a sound image: %v", err)
		}
		stepOnce(t, c)
		stepOnce(t, c)
	})
	if err != nil || summary.Next != 4 || summary.Complete {
		t.Errorf("%+v, %v", summary, err)
	}
	// An extra image casts doubt on the retake before it, whichever log has the next row.
	for _, frames := range []string{"run.frames=6", "run.frames=7"} {
		s := resumeAndRetake(t, dir, frames)
		s.Bench.Camera = strayCamera{s.Bench.Camera, 6}
		summary, err = drive(t, s, func(c *Controller) { stepToEnd(t, c) })
		if _, kept := os.Stat(record.ImagePath(dir, 4)); !errors.Is(err, device.ErrExtraImage) || summary.Next != 4 || summary.Complete || kept == nil {
			t.Errorf("%s: %+v, %v", frames, summary, err)
		}
	}
	var taken []int64
	summary, err = drive(t, resumeAndRetake(t, dir), func(c *Controller) { taken = stepToEnd(t, c) })
	if err != nil || !summary.Complete || !slices.Equal(taken, []int64{4, 6}) || len(checkReplay(t, dir)) != 7 {
		t.Errorf("took %v: %+v, %v", taken, summary, err)
	}
	wantSound(t, dir, 7)
}

func TestAMovedFolderIsNotSplit(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("a folder with open files cannot be moved")
	}
	dir, moved := filepath.Join(t.TempDir(), "run"), filepath.Join(t.TempDir(), "moved")
	s, err := newWith(t, "camera.exposure=1ms", "run.frames=3")(quietly(dir))
	_, err = drive(t, started(t, s, err), func(c *Controller) {
		stepOnce(t, c)
		must(t, os.Rename(dir, moved))
		stepToEnd(t, c)
	})
	if _, split := os.Stat(dir); split == nil || !s.Moved() || strings.Count(fmt.Sprint(err), "was moved") != 1 {
		t.Errorf("%v", err)
	}
	_, err = drive(t, resumeAndRetake(t, moved), func(c *Controller) { stepToEnd(t, c) })
	must(t, err)
	wantSound(t, moved, 3)
}

func TestRewrittenScreensStopTheRun(t *testing.T) {
	dir, path := t.TempDir(), filepath.Join(t.TempDir(), "screens.npy")
	write := func(rad float32) {
		var file bytes.Buffer
		must(t, npy.Write(&file, slices.Repeat([]float32{rad}, 20*side*side), 20, side, side))
		must(t, errors.Join(os.WriteFile(path, file.Bytes(), 0o666), os.Chtimes(path, time.Time{}, time.Unix(int64(10*rad), 0))))
	}
	write(1)
	s, err := New(smallSettings(t, "screens.method=file", "screens.file="+path), quietly(dir))
	_, err = drive(t, started(t, s, err), func(c *Controller) {
		stepOnce(t, c)
		write(2)
		stepToEnd(t, c)
	})
	if rows := checkReplay(t, dir); len(rows) > 3 || strings.Count(fmt.Sprint(err), "screens.npy was written to") != 1 {
		t.Errorf("%d rows: %v", len(rows), err)
	}
}

const calibrationJSON = `{"steps": [
	{"step": "settle", "report": ["quick"], "values": {"trigger.settle": "0 ms"}},
	{"step": "camera", "values": {"camera.black_level": 4}},
	{"step": "lut", "values": {"slm.lut": "lut.csv"}},
	{"step": "wavefront", "values": {"slm.flatness": "flatness.npy"}}],
	"quality": {"map_miss_px": 1, "lut_uncertainty_rad": 0.01, "strehl_after": 0.9}}`

func TestOnlyTheUsedStepsOfACalibrationAreNoted(t *testing.T) {
	dir := t.TempDir()
	must(t, os.WriteFile(filepath.Join(dir, calibrationName), []byte(calibrationJSON), 0o666))
	found := calibrationsOf(smallSettings(t, "slm.lut="+filepath.Join(dir, "lut.csv")))
	if len(found) != 1 || fmt.Sprint(found[0].Steps) != "[{settle [quick]} {lut []}]" || found[0].Quality != (record.Quality{LUTUncertainty: 0.01}) {
		t.Errorf("%+v", found)
	}
}

func FuzzCalibration(f *testing.F) {
	f.Add([]byte(calibrationJSON))
	settings := smallSettings(f)
	before := settings.TOML()
	f.Fuzz(func(t *testing.T, data []byte) {
		if c := usedPart(data, "/calibration", settings); c.Steps == nil && c.Quality != (record.Quality{}) || !bytes.Equal(settings.TOML(), before) {
			t.Fatalf("%+v", c)
		}
	})
}
