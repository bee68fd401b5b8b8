package run

import (
	"bytes"
	"errors"
	"fmt"
	"hash/crc32"
	"maps"
	"slices"
	"sync/atomic"
	"time"

	"github.com/slmrun/slmrun/internal/analysis"
	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/internal/file/safefile"
	"github.com/slmrun/slmrun/internal/record"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/internal/sensor"
	"github.com/slmrun/slmrun/profiles"
)

// An imageStore checks and keeps the image of each frame. It is used by one exchange at a time.
type imageStore struct {
	dir      string // the run folder
	settings profiles.Camera
	camera   device.CameraInfo
	end      int64 // the frame after the run's last
	warn     device.Warn
	shared   *shared

	exposure time.Duration
	beam     beam
	prover   *prover // nil unless tags are read
	light    lightWatch
	// unmeasurable is set where the running figures would make no sense: the beam is
	// a mode, or has left the place where it was found.
	unmeasurable atomic.Bool
	running      analysis.Running
	// runningSince is the point of the sweep, and the count of live changes, of those figures.
	runningSince [2]int

	writer   record.ImageWriter
	figures  *record.Figures // takes the writer's place, unless it is nil
	samples  *record.Samples
	folder   *record.Folder
	previous *sensor.Image
	earlier  record.ImageShape // of the images before a resume, if there are any
	// varied is set once two images have differed, and warnedOfCopies once they should have.
	varied, warnedOfCopies bool
}

// isIdeal reports the camera that the virtual trigger implies, which the settings do not name.
func (st *imageStore) isIdeal() bool { return st.camera.IdealResolution > 0 }

// open begins the tables of a run that goes on at a frame.
func (st *imageStore) open(folder *record.Folder, frame int64) (err error) {
	st.folder = folder
	if st.samples, err = folder.OpenSamples(frame); err == nil && st.settings.Keep == "figures" {
		st.figures, err = folder.OpenFigures(analysis.FigureColumns, frame)
	}
	return err
}

// close may be called more than once.
func (st *imageStore) close() (err error) {
	if st.samples != nil {
		err = st.samples.Close()
	}
	if st.figures != nil {
		err = errors.Join(err, st.figures.Close())
	}
	st.samples, st.figures = nil, nil
	return err
}

// store returns once the image is on the disk.
func (st *imageStore) store(sample record.Sample, place scene.Slot, img *sensor.Image, repeatedPattern bool) error {
	frame := sample.Frame
	if st.previous == nil && (st.camera.Width == 0 || st.camera.Bits == 0) {
		if err := st.checkSpace(frame, img.Width, img.Height, img.Bits); err != nil {
			return err
		}
	}
	if st.previous == nil && st.earlier != (record.ImageShape{}) && st.earlier != record.ShapeOf(img) {
		return fmt.Errorf("%s: frame %d: the image has %v, but the run's earlier ones have %v; set the camera as it was", st.camera.Name, frame, record.ShapeOf(img), st.earlier)
	}
	if err := st.checkFresh(frame, img, repeatedPattern); err != nil {
		return err
	}
	if st.light.isOut(img, place, st.changes()) {
		return fmt.Errorf("%s: frame %d: the light has gone, for the image is dark where those before were lit; see to the laser, the shutter and the beam's place", st.camera.Name, frame)
	}
	if err := st.folder.Check(); err != nil {
		return err
	}
	// The pixels are looked at while the disk is waited for.
	looked := make(chan analysis.Figures, 1)
	go func() {
		if warning := st.beam.checkSaturation(frame, img); warning != "" {
			st.warn(warning)
		}
		looked <- st.measure(place, img)
	}()
	var err error
	if st.figures != nil {
		err = st.figures.Append(frame, (<-looked).AppendCSV(nil))
	} else {
		err = st.writer.Write(st.dir, frame, img)
		<-looked
	}
	if err == nil {
		sample.CRC = crc32.ChecksumIEEE(img.Pix)
		err = st.samples.Append(sample)
	}
	if err != nil {
		return fmt.Errorf("%w; if the disk is full, make room", err)
	}
	st.previous = img
	latest := CameraImage{Frame: frame, Image: img, Beam: st.beam.square, Running: st.running.Summary()}
	st.shared.update(func(*Status) { st.shared.image = latest })
	return nil
}

// measure adds an image to the running figures, once the beam's axis is known. They
// begin again where the turbulence changes.
func (st *imageStore) measure(place scene.Slot, img *sensor.Image) analysis.Figures {
	if st.unmeasurable.Load() {
		st.beam.square, st.running = nil, analysis.Running{}
	} else if place.Flat {
		st.beam.findAxis(img)
	}
	if st.beam.square == nil {
		return analysis.Figures{}
	}
	if since := [2]int{place.Point, st.changes()}; since != st.runningSince {
		st.running.Restart()
		st.runningSince = since
	}
	figures := st.beam.square.Figures(img)
	st.running.Add(figures, place.Flat)
	return figures
}

// changes counts the live changes so far.
func (st *imageStore) changes() (count int) {
	st.shared.update(func(status *Status) { count = status.Changes })
	return count
}

// checkFresh notices a camera that hands out one buffer again: a sensor's noise never
// repeats. One that has never varied may be a test pattern, and draws a warning.
func (st *imageStore) checkFresh(frame int64, img *sensor.Image, repeatedPattern bool) error {
	if st.previous == nil || st.camera.Simulated {
		return nil
	}
	if !bytes.Equal(img.Pix, st.previous.Pix) {
		st.varied = true
		return nil
	}
	size := len(img.Pix) / (img.Width * img.Height)
	uniform := bytes.Equal(img.Pix[size:], img.Pix[:len(img.Pix)-size])
	switch {
	case repeatedPattern:
	case st.varied && !uniform:
		return fmt.Errorf("%s: frame %d: the image is stale: it equals the one before in every pixel, though the pattern has changed; restart the camera", st.camera.Name, frame)
	case !st.warnedOfCopies:
		st.warnedOfCopies = true
		st.warn(fmt.Sprintf("%s gave the very same image for frame %d as for the one before: it is dark, saturated, frozen or showing a test pattern", st.camera.Name, frame))
	}
	return nil
}

// checkSpace refuses images, from a frame to the run's end, that would fill the disk.
// Noise hardly compresses, so it counts every byte.
func (st *imageStore) checkSpace(frame int64, width, height, bits int) error {
	if st.end == endless || st.isIdeal() || st.settings.Keep != "images" {
		return nil
	}
	count := st.end - frame
	if err := safefile.CheckSpace(st.dir, float64(count)*record.ImageBytes(width, height, bits)); err != nil {
		return fmt.Errorf(`%d images of %d×%d px do not fit: %w; keep a part of each by camera.region_px = [left, top, width, height], or their figures alone by camera.keep = "figures"`, count, width, height, err)
	}
	return nil
}

// movesBeam reports a setting that steers the first order across the sensor.
func movesBeam(key string) bool { return key == "carrier.period_px" || key == "carrier.angle_deg" }

func anyMovesBeam(change profiles.Change) bool {
	return slices.ContainsFunc(slices.Collect(maps.Keys(change.Overrides)), movesBeam)
}
