// Package analyze measures the turbulence of a run from its camera's images, and
// sets it beside what the run's settings promise.
package analyze

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"path/filepath"

	"github.com/slmrun/slmrun/internal/analysis"
	"github.com/slmrun/slmrun/internal/badinput"
	"github.com/slmrun/slmrun/internal/file/raster"
	"github.com/slmrun/slmrun/internal/record"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/profiles"
)

// A Run is a run folder with its images.
type Run struct {
	dir      string
	settings *profiles.Settings
	about    record.About
	scene    *scene.Scene
	// frames holds the confirmed frames in order. An image's index is its place here.
	frames []int64
	stored []stored
	// places holds where each of them is in another program's images; nil for the run's own.
	places []int
	stack  *raster.Stack
}

// Open reads a run's record and log. images, unless empty, is a folder or a stack
// of another program's images, and sets override the record. Every error is bad input.
func Open(dir, images string, sets []string) (_ *Run, warnings []string, err error) {
	path := filepath.Join(dir, record.SettingsName)
	if _, err := os.Stat(path); err != nil {
		return nil, nil, fmt.Errorf("%s is not a run folder, since it has no %s; name the folder that slmrun run --out made", dir, record.SettingsName)
	}
	r := &Run{dir: dir}
	r.settings, warnings, err = profiles.Load(profiles.Sources{Profile: path, NoBench: true, Sets: sets})
	if err != nil {
		return nil, nil, err
	}
	r.scene, err = scene.New(r.settings, scene.Options{NoHolograms: true, NoTurbulence: !r.receivesModes()})
	if err != nil {
		return nil, nil, err
	}
	if r.about, err = record.ReadAbout(dir); err != nil {
		return nil, nil, err
	}
	var rows []int // the row of each confirmed frame
	row := 0
	history, err := record.ReadFile(filepath.Join(dir, record.LogName), func(logged record.Row) {
		if logged.Status != record.Unconfirmed {
			r.frames, rows = append(r.frames, logged.Frame), append(rows, row)
			r.stored = append(r.stored, stored{time: cmp.Or(logged.Triggered, logged.Shown)})
		}
		row++
	})
	switch {
	case err != nil:
	case len(r.frames) == 0:
		err = fmt.Errorf("%s has no confirmed frame", dir)
	case images == "":
		err = r.openOwnImages()
	default:
		err = r.openImages(images, rows, history)
	}
	if err != nil {
		return nil, nil, err
	}
	return r, warnings, nil
}

func (r *Run) openOwnImages() (err error) {
	if _, err := os.Stat(filepath.Join(r.dir, record.ImageFolder)); err != nil {
		if r.settings.Camera.Keep == "figures" {
			return fmt.Errorf(`%s kept figures.csv and no images, which the analysis needs; run again with camera.keep = "images", and camera.region_px if they are too large`, r.dir)
		}
		return fmt.Errorf("%s holds no images; run again with a camera.kind, or name another program's images with --images", r.dir)
	}
	if err := r.readSamples(); err != nil {
		return err
	}
	r.stack, err = r.openTypical()
	return err
}

// openImages pairs images with the log by counting. An unconfirmed trigger may or may
// not have left one, so it takes them only if all did, or none.
func (r *Run) openImages(path string, rows []int, history record.History) (err error) {
	r.stack, err = raster.OpenStack(path)
	if err != nil {
		return err
	}
	switch r.stack.Frames {
	case len(r.frames):
		for i := range rows {
			rows[i] = i
		}
	case int(history.Rows):
	default:
		_ = r.stack.Close()
		return fmt.Errorf("%s holds %d images, but the log of %s has %d rows, %d of them unconfirmed; they are paired in order, so remove the images that have no row, or find the triggers that were missed",
			path, r.stack.Frames, r.dir, history.Rows, history.Unconfirmed)
	}
	r.places = rows
	return nil
}

// receivesModes reports whether the images give crosstalk, and not the figures of one beam.
func (r *Run) receivesModes() bool { return len(r.settings.Receive.Modes) > 0 }

// Close closes the images.
func (r *Run) Close() error { return r.stack.Close() }

// Images returns how many the run has.
func (r *Run) Images() int { return len(r.frames) }

// images gives the confirmed frames' images by their index, until ctx ends.
func (r *Run) images(ctx context.Context) analysis.Images {
	return analysis.Images{Width: r.stack.Width, Height: r.stack.Height, Bits: r.declaredBits(), Unclipped: r.hasIdealCamera(), Read: func(index int, dst []float32) error {
		if err := ctx.Err(); err != nil {
			return err
		}
		if err := r.read(index, dst); err != nil {
			return badinput.Errorf("the image of frame %d cannot be read: %v", r.frames[index], err)
		}
		return nil
	}}
}

func (r *Run) read(index int, dst []float32) error {
	if r.places != nil {
		return r.stack.Read(r.places[index], dst)
	}
	path := record.ImagePath(r.dir, r.frames[index])
	one, err := raster.OpenStack(path)
	if err != nil {
		return err
	}
	defer func() { _ = one.Close() }()
	if one.Width != r.stack.Width || one.Height != r.stack.Height {
		return fmt.Errorf("%s is %d×%d px, and the first image %d×%d", path, one.Width, one.Height, r.stack.Width, r.stack.Height)
	}
	return one.Read(0, dst)
}

// declaredBits is 0 where the images must tell, since a file of 16 bits may hold 12.
func (r *Run) declaredBits() int {
	if bits := cmp.Or(r.settings.Camera.Bits, r.stack.Bits); bits == 8 && r.stack.Bits == 8 || r.places == nil && r.settings.Camera.Bits > 0 {
		return bits
	}
	return 0
}
