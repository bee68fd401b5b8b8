// Package folder is the camera whose own program saves a file for each trigger.
// It only ever reads that program's files.
package folder

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"strings"
	"time"

	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/internal/sensor"
	"github.com/slmrun/slmrun/internal/sys/clock"
	"github.com/slmrun/slmrun/profiles"
)

const (
	// Looks at the folder are this far apart at first, and a tenth of the time waited later.
	shortestPause, longestPause = 2 * time.Millisecond, 100 * time.Millisecond
	// thoroughAfter is the wait after which every old file is checked for having been written anew.
	thoroughAfter = 500 * time.Millisecond
	// FAT keeps times in steps of 2 s, the coarsest of any file system.
	timeResolution = 2 * time.Second
)

type camera struct {
	*listing
	warn    device.Warn
	timeout time.Duration
	writer  writer

	request device.Request
	armed   time.Time
	// pending is set from Arm until its image is taken.
	pending bool
	// lastFrame is that of listing.latest, and lastModified its time by the clock of whoever wrote it.
	lastFrame    int64
	lastModified time.Time
	delays       delays
	// reported is set once an extra image has been, so that Close does not repeat it.
	reported bool
}

// OpenCamera notes the files that are in camera.folder already, which belong to no frame.
func OpenCamera(_ context.Context, s *profiles.Settings, _ device.Panel, warn device.Warn) (device.Camera, error) {
	if s.Camera.Folder == "" {
		return nil, s.Errorf("camera.kind", `= "folder" needs camera.folder, where the camera's program saves its files`)
	}
	if s.Trigger.Mode == "none" {
		warn("there is no trigger, so nothing ties the exposure of a file in camera.folder to its frame; set trigger.mode, unless your own script exposes once for each frame")
	}
	files, err := newListing(s.Camera.Folder)
	if err != nil {
		return nil, s.Errorf("camera.folder", "%s cannot be read (%v); name the folder where the camera's program saves its files", s.Camera.Folder, withoutPath(err))
	}
	return &camera{listing: files, warn: warn, timeout: s.Camera.Timeout}, nil
}

func withoutPath(err error) error {
	if onPath, ok := errors.AsType[*fs.PathError](err); ok {
		return onPath.Err
	}
	return err
}

func (c *camera) Info() device.CameraInfo {
	return device.CameraInfo{Name: "the camera's folder " + c.dir}
}

func (c *camera) Arm(ctx context.Context, r device.Request) error {
	for began := time.Now(); ; {
		images, _, err := c.news(false)
		switch {
		case err == nil && len(images) > 0:
			return c.extra(images)
		case err == nil:
			c.request, c.armed, c.pending = r, time.Now(), true
			return nil
		case time.Since(began) > c.timeout:
			return unreadable(err)
		}
		if err := pause(ctx, began); err != nil { // a share may come back
			return err
		}
	}
}

func unreadable(err error) error {
	return fmt.Errorf("it cannot be read (%w); if it is a share, connect it again", withoutPath(err))
}

// extra explains images that came while none was asked for.
func (c *camera) extra(images []string) error {
	c.reported = true
	switch {
	case c.latest == "":
		return fmt.Errorf("%w: %s came before any trigger; set the camera to wait for its trigger", device.ErrExtraImage, list(images))
	case len(images) == 1 && images[0] == c.latest:
		return fmt.Errorf("damaged or %w: %s changed after it was taken for frame %d; have the camera's program save each image once, under a new name", device.ErrExtraImage, c.latest, c.lastFrame)
	}
	return fmt.Errorf("%w: %s came after %s was taken for frame %d; look for noise on the trigger line, and save nothing else there", device.ErrExtraImage, list(images), c.latest, c.lastFrame)
}

func (c *camera) Image(ctx context.Context) (*sensor.Image, error) {
	var file arrival
	var delay time.Duration // until the file was first seen
	began, limit := time.Now(), c.request.Exposure+c.timeout
	for {
		late := time.Since(began) > limit
		images, strays, err := c.news(late || time.Since(began) > thoroughAfter)
		if len(images) > 1 && !c.renaming(images) {
			return nil, fmt.Errorf("%w: %s came for one trigger; look for noise on the trigger line, and save one file for each", device.ErrExtraImage, list(images))
		}
		if len(images) == 1 {
			delay = cmp.Or(delay, time.Since(began))
		}
		if len(images) != 1 {
			file = arrival{}
		} else if time.Since(began) >= min(c.delays.hold(), limit/2) && c.writer.finished(&file, c.listing, images[0]) {
			c.delays.add(delay)
			return c.accept(file)
		}
		// A file that is whole in time may rest beyond the limit.
		if late && (file.fault != nil || file.name == "" || time.Since(began) > limit+longRest) {
			return nil, overdue(file, strays, err, limit)
		}
		if err := pause(ctx, began); err != nil {
			return nil, err
		}
	}
}

// renaming reports whether a file was listed under both its old name and its new.
func (c *camera) renaming(images []string) bool {
	for _, name := range images {
		if _, there := c.stamp(name); !there {
			return true
		}
	}
	return false
}

func overdue(file arrival, strays []string, listError error, limit time.Duration) error {
	switch {
	case listError != nil:
		return fmt.Errorf("missing image: %w", unreadable(listError))
	case file.fault != nil:
		return fmt.Errorf("damaged image, still after %v (camera.timeout): %w", limit, file.fault)
	case file.name != "":
		return fmt.Errorf("damaged image: %s is still being written after %v (camera.timeout)", file.name, limit)
	case len(strays) > 0:
		return fmt.Errorf("missing image: none came within %v (camera.timeout), only %s; save PNG, BMP, TIFF, FITS or .npy, in the folder itself", limit, list(strays))
	}
	return fmt.Errorf("missing image: no file came within %v (camera.timeout); see that the camera gets its trigger, and that its program is saving there", limit)
}

// accept holds a file's time against the last one's, and not against this computer's clock, which a share need not keep.
func (c *camera) accept(file arrival) (*sensor.Image, error) {
	if file.hasSecondPage {
		return nil, fmt.Errorf("%w: %s has a second page, for one trigger; look for noise on the trigger line, and have the camera's program save one image in each file", device.ErrExtraImage, file.name)
	}
	modified := time.Unix(0, file.modified)
	if c.latest == "" && c.armed.Sub(modified) > time.Minute {
		c.warn(fmt.Sprintf("the first image, %s, is dated %v before its trigger; unless the clock of its computer is behind, it is an old file", file.name, c.armed.Sub(modified).Round(time.Second)))
	} else if age := c.lastModified.Sub(modified); age > timeResolution {
		return nil, fmt.Errorf("stale image: %s is %v older than the image before it; move no files into the folder during a run", file.name, age.Round(time.Second))
	}
	image, err := counts(file.name, file.raster)
	if err != nil {
		return nil, err
	}
	c.take(file.name, file.stamp, file.crc)
	c.pending, c.lastFrame, c.lastModified = false, c.request.Frame, modified
	return image, nil
}

func (c *camera) Close() error {
	if c.pending || c.reported { // what has come was asked for, or is known
		return nil
	}
	if images, _, _ := c.news(false); len(images) > 0 {
		return fmt.Errorf("%s: %w", c.Info().Name, c.extra(images))
	}
	return nil
}

func pause(ctx context.Context, began time.Time) error {
	now := clock.System{}
	return now.SleepUntil(ctx, now.Now()+int64(min(max(time.Since(began)/10, shortestPause), longestPause)))
}

func list(names []string) string {
	const most = 3
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(names[:most], ", "), len(names)-most)
	}
	return strings.Join(names, " and ")
}
