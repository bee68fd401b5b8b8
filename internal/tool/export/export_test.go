package export

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"image"
	"os"
	"path/filepath"
	"runtime"
	"testing"

	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/profiles"
)

func start(t *testing.T, r Request, sets ...string) (*Export, *scene.Scene) {
	t.Helper()
	s, _, err := profiles.Load(profiles.Sources{NoBench: true, Sets: append(sets, "seed=1", "slm.width=67", "slm.height=64")})
	if err != nil {
		t.Fatal(err)
	}
	sc, err := scene.New(s, scene.Options{})
	if err = errors.Join(err, r.Complete()); err != nil {
		t.Fatal(err)
	}
	e, err := Start(sc, r)
	if err != nil {
		t.Fatal(err)
	}
	return e, sc
}

func TestImagesHoldTheRenderedFrames(t *testing.T) {
	for _, c := range []struct {
		format   Format
		data     Data
		encoding string
		// depthAt is the offset of the byte that says how deep a pixel is.
		depthAt, depth int
	}{
		{PNG, Gray, "gray", 24, 8}, {PNG, Gray, "santec10", 24, 16}, {PNG, RGB, "santec10", 25, 2},
		{BMP, Gray, "gray", 28, 8}, {BMP, RGB, "meadowlark10", 28, 24},
	} {
		dir := t.TempDir()
		e, sc := start(t, Request{Path: dir, Format: c.format, Data: c.data, Start: 9, Frames: 2}, "slm.encoding="+c.encoding)
		frames, rgb := sc.NewFrames(), make([]byte, 3*67*64)
		if err := errors.Join(e.Run(t.Context(), func(int64) {}), sc.Render(frames, 10)); err != nil {
			t.Fatal(err)
		}
		file, _ := os.ReadFile(filepath.Join(dir, fmt.Sprint("frame_00000010.", c.format)))
		picture, _, err := image.Decode(bytes.NewReader(file))
		if err != nil || int(file[c.depthAt]) != c.depth {
			t.Fatalf("%v: %v, in a file that starts %.32x", c, err, file)
		}
		video, _ := sc.Panels[0].Video()
		video.Pack(rgb, frames[0])
		for i := range 67 * 64 {
			r, g, b, _ := picture.At(i%67, i/67).RGBA()
			got, want := [3]byte{byte(r), byte(g), byte(b)}, [3]byte(rgb[3*i:])
			if c.depth == 16 && r != uint32(frames[0].At(i%67, i/67)) || c.depth != 16 && got != want {
				t.Fatalf("%v: pixel %d is %d %d %d", c, i, r, g, b)
			}
		}
	}
}

func TestInterruptedExportLeavesNothing(t *testing.T) {
	for _, name := range []string{"a.npy", "a.fits", "a.mat", "a.tif", "a"} {
		dir := t.TempDir()
		path := filepath.Join(dir, name)
		e, _ := start(t, Request{Path: path, Frames: 10})
		ctx, cancel := context.WithCancel(t.Context())
		err := e.Run(ctx, func(done int64) {
			if _, err := os.Stat(path); err == nil {
				t.Errorf("%s has its name after %d frames", name, done)
			}
			if done == 3 {
				cancel()
			}
		})
		cancel()
		if left, _ := os.ReadDir(dir); !errors.Is(err, context.Canceled) || len(left) > 0 {
			t.Errorf("%s ended with %v and left %v", name, err, left)
		}
	}
}

func TestArraysAllocateNothingAFrame(t *testing.T) {
	for _, r := range []Request{{Format: NPY, Data: Phase}, {Format: FITS, Data: Phase}, {Format: NPY, Data: RGB}, {Format: MAT, Data: Phase}, {Format: TIFF, Data: RGB}} {
		r.Path, r.Frames = filepath.Join(t.TempDir(), "a"), 220
		e, _ := start(t, r)
		var early, late runtime.MemStats
		err := e.Run(t.Context(), func(done int64) {
			switch done {
			case 20:
				runtime.ReadMemStats(&early)
			case 220:
				runtime.ReadMemStats(&late)
			}
		})
		// A frame is over 12,000 bytes.
		if perFrame := (late.TotalAlloc - early.TotalAlloc) / 200; err != nil || perFrame > 1000 {
			t.Errorf("%+v: %v, %d bytes a frame", r, err, perFrame)
		}
	}
}
