package run

import (
	"bytes"
	"fmt"
	"image"
	"time"

	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/internal/file/safefile"
	"github.com/slmrun/slmrun/internal/run/record"
	"github.com/slmrun/slmrun/profiles"
	"github.com/slmrun/slmrun/wrap"
)

// An imageStore checks and keeps the image of each frame. It is used by one exchange at a time.
type imageStore struct {
	dir      string // the run folder
	settings profiles.Camera
	camera   device.CameraInfo
	end      int64 // the frame after the run's last
	warn     device.Warn
	shared   *shared

	exposure   time.Duration
	firstOrder *image.Point // nil where it is not known
	saturation saturationWatch

	writer   record.ImageWriter
	previous *wrap.Frame
	// varied is set once two images have differed, and warnedOfCopies once they should have.
	varied, warnedOfCopies bool
}

// store returns once the image is on the disk.
func (st *imageStore) store(frame int64, img *wrap.Frame, repeatedPattern bool) error {
	if st.previous == nil && (st.camera.Width == 0 || st.camera.Bits == 0) {
		if err := st.checkSpace(frame, img.Width, img.Height, img.Bits); err != nil {
			return err
		}
	}
	if err := st.checkFresh(frame, img, repeatedPattern); err != nil {
		return err
	}
	if warning := st.saturation.check(frame, img); warning != "" {
		st.warn(warning)
	}
	if err := st.writer.Write(st.dir, frame, img); err != nil {
		return fmt.Errorf("%w; if the disk is full, make room", err)
	}
	st.previous = img
	st.shared.update(func(*Status) { st.shared.image = CameraImage{frame, img, st.exposure, st.firstOrder} })
	return nil
}

// checkFresh notices a camera that hands out one buffer again: a sensor's noise never
// repeats. One that has never varied may be a test pattern, and draws a warning.
func (st *imageStore) checkFresh(frame int64, img *wrap.Frame, repeatedPattern bool) error {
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
	if st.end == endless || st.settings.Kind == "none" || st.settings.Keep != "images" {
		return nil
	}
	count := st.end - frame
	if err := safefile.CheckSpace(st.dir, float64(count)*record.ImageBytes(width, height, bits)); err != nil {
		return fmt.Errorf(`%d images of %d×%d px do not fit: %w; keep a part of each by camera.region_px = [left, top, width, height], or their figures alone by camera.keep = "figures"`, count, width, height, err)
	}
	return nil
}
