package experiment

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"image"
	"image/png"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/slmrun/slmrun/internal/record"
	"github.com/slmrun/slmrun/profiles"
	"github.com/slmrun/slmrun/wrap"
)

// A table is a panel, and a camera that photographs its gray levels.
type table struct {
	shown *wrap.Frame
	// spoil, unless nil, may alter or refuse an image.
	spoil func(frame int64, img *wrap.Frame) (*wrap.Frame, error)
}

func (t *table) Show(_ int64, gray []*wrap.Frame) error {
	t.shown = wrap.NewFrame(gray[0].Width, gray[0].Height, 12)
	for i, level := range gray[0].Pix {
		t.shown.Set(i, 0, 16*uint16(level))
	}
	return nil
}

func (t *table) Image(_ context.Context, frame int64) (*wrap.Frame, error) {
	if t.spoil != nil {
		return t.spoil(frame, t.shown)
	}
	return t.shown, nil
}

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func open(t *testing.T, profile string, sets ...string) *Experiment {
	t.Helper()
	settings, _, err := profiles.Load(profiles.Sources{Profile: profile, NoBench: true, Sets: sets})
	must(t, err)
	return New(settings)
}

func small(t *testing.T, sets ...string) *Experiment {
	return open(t, "kolmogorov_r0_5cm", append([]string{"seed=3", "slm.width=64", "slm.height=48", "slm.refresh_rate=5000", "trigger.settle=0", "run.frames=6"}, sets...)...)
}

// checkImages holds each stored image, as the standard decoder reads it, against its frame.
func checkImages(t *testing.T, e *Experiment, folder string, corner image.Point) {
	t.Helper()
	for frame := range int64(6) {
		gray, err := e.Gray(frame)
		must(t, err)
		data, err := os.ReadFile(record.ImagePath(folder, frame))
		must(t, err)
		decoded, err := png.Decode(bytes.NewReader(data))
		must(t, err)
		for y := range decoded.Bounds().Dy() {
			for x := range decoded.Bounds().Dx() {
				if got, want := decoded.(*image.Gray16).Gray16At(x, y).Y, 16*gray[0].At(corner.X+x, corner.Y+y); got != want {
					t.Fatalf("frame %d has %d at column %d, row %d, want %d", frame, got, x, y, want)
				}
			}
		}
	}
}

func TestARunShowsTheFramesThatGrayGivesAndKeepsTheRegion(t *testing.T) {
	e, devices, folder := small(t, "camera.region_px=10,5,30,20"), &table{}, t.TempDir()
	summary, err := e.Run(t.Context(), Options{Panel: devices, Camera: devices, Folder: folder})
	must(t, err)
	if summary.Frames != 6 || !summary.Complete {
		t.Errorf("%+v", summary)
	}
	checkImages(t, e, folder, image.Pt(10, 5))
}

func TestABadImageStopsTheRunAndResumingTakesItAgain(t *testing.T) {
	var previous *wrap.Frame
	for cause, spoil := range map[string]func(*wrap.Frame) (*wrap.Frame, error){
		"no signal":           func(*wrap.Frame) (*wrap.Frame, error) { return nil, errors.New("no signal") },
		"is stale":            func(*wrap.Frame) (*wrap.Frame, error) { return previous, nil },
		"is damaged":          func(img *wrap.Frame) (*wrap.Frame, error) { img.Pix = img.Pix[1:]; return img, nil },
		"the first was 64×48": func(*wrap.Frame) (*wrap.Frame, error) { return wrap.NewFrame(8, 8, 12), nil },
	} {
		e, folder := small(t), t.TempDir()
		devices := &table{spoil: func(frame int64, img *wrap.Frame) (*wrap.Frame, error) {
			if frame == 3 {
				return spoil(img)
			}
			previous = img
			return img, nil
		}}
		options := Options{Panel: devices, Camera: devices, Folder: folder}
		summary, err := e.Run(t.Context(), options)
		if !strings.Contains(fmt.Sprint(err), cause) || !strings.Contains(fmt.Sprint(err), "frame 3 is logged as unconfirmed") || summary.Next != 3 {
			t.Fatalf("%s: %v, %+v", cause, err, summary)
		}
		if _, err := os.Stat(record.ImagePath(folder, 3)); err == nil {
			t.Errorf("%s: the image was stored", cause)
		}
		if _, err := open(t, folder).Run(t.Context(), Options{Folder: folder, Resume: true}); !errors.As(err, new(*profiles.Error)) {
			t.Errorf("resuming without the program's devices: %v", err)
		}
		devices.spoil, options.Resume = nil, true
		_, err = open(t, folder).Run(t.Context(), options)
		must(t, err)
		checkImages(t, e, folder, image.Point{})
	}
}

func TestImagesThatCannotFitAreRefusedAtTheStart(t *testing.T) {
	folder := filepath.Join(t.TempDir(), "run")
	_, err := small(t, "camera.kind=virtual", "run.frames=1e11").Run(t.Context(), Options{Folder: folder})
	if !errors.As(err, new(*profiles.Error)) || !strings.Contains(err.Error(), "camera.region_px") || !strings.Contains(err.Error(), "camera.keep") {
		t.Errorf("%v", err)
	}
	if _, err := os.Stat(folder); err == nil {
		t.Error("a folder was made")
	}
}

func TestAFrameOrPlaneThatIsNotThereIsBadInput(t *testing.T) {
	e := small(t, "acquisition.realisations=6")
	_, _, noPlane := e.Phase(0, 2)
	_, _, noFrame := e.Phase(6, 1)
	_, negative := e.Gray(-1)
	for _, err := range []error{noPlane, noFrame, negative} {
		if !errors.As(err, new(*profiles.Error)) {
			t.Errorf("%v", err)
		}
	}
}
