package genicam

import (
	"context"
	"errors"
	"fmt"
	"image"
	"time"
	"unsafe"

	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/internal/sensor"
	"github.com/slmrun/slmrun/profiles"
)

const (
	// One buffer takes the image, and the others any that should not have come.
	bufferCount = 4
	// popStep bounds how long Ctrl-C goes unnoticed.
	popStep  = 50 * time.Millisecond
	software = "Software"
)

// A camera always waits for a trigger: from its line if slmrun has a trigger, else from software.
type camera struct {
	*features
	info    device.CameraInfo
	timeout time.Duration
	format  format
	// sent is the size of the camera's images, and kept the part of them that is camera.region_px.
	sent image.Point
	kept image.Rectangle
	// line is the TriggerSource of a wired trigger.
	line                       string
	earlierSource, earlierMode string

	stream   object
	source   string // the TriggerSource in force, or "" while the camera is stopped
	exposure time.Duration
	armed    time.Time
	// pending is set from Arm until its image is taken.
	pending bool
	// lastID is the camera's own number of its last image, if counting is set.
	lastID   uint64
	counting bool
}

// OpenCamera opens camera.device, or the only camera that there is.
func OpenCamera(ctx context.Context, s *profiles.Settings, _ device.Panel, warn device.Warn) (device.Camera, error) {
	lib, err := loadAravis()
	if err != nil {
		return nil, err
	}
	name, err := findName(s)
	if err != nil {
		return nil, err
	}
	c := &camera{timeout: s.Camera.Timeout, info: device.CameraInfo{Name: "the camera " + name, Crops: true, Adjustable: true}}
	c.features, err = connect(ctx, lib, name)
	if err != nil {
		return nil, fmt.Errorf("cannot open %s: %w", c.info.Name, err)
	}
	err = c.configure(s, warn)
	if err == nil {
		err = c.openStream()
	}
	if err != nil {
		_ = c.Close()
		return nil, fmt.Errorf("%s: %w", c.info.Name, err)
	}
	return c, nil
}

func (c *camera) openStream() error {
	var size uint32
	c.do("read the size of an image", func(fault **glibError) { size = c.lib.Payload(c.handle, fault) })
	c.do("open the stream", func(fault **glibError) { c.stream = c.lib.NewStream(c.handle, 0, 0, fault) })
	if err := c.failure(); err != nil {
		return err
	}
	if c.lib.IsGigE(c.handle) != 0 {
		// The defaults suit video, where a late image is worth less than the next. Here each is needed.
		const automatic, retentionUS = 1, 1_000_000
		c.lib.SetProperty(c.stream, "socket-buffer", automatic, 0)
		c.lib.SetProperty(c.stream, "frame-retention", retentionUS, 0)
	}
	for range bufferCount {
		c.lib.PushBuffer(c.stream, c.lib.NewBuffer(uintptr(size)))
	}
	return nil
}

func (c *camera) Info() device.CameraInfo { return c.info }

func (c *camera) Arm(_ context.Context, r device.Request) error {
	if err := c.extra(); err != nil {
		return err
	}
	if err := c.expose(r.Exposure); err != nil {
		return err
	}
	source := software
	if r.Triggered {
		source = c.line
	}
	if source != c.source {
		c.stop()
		c.do("set TriggerSource to "+source, func(fault **glibError) { c.lib.SetTrigger(c.handle, source, fault) })
		c.execute("AcquisitionStart")
		c.source, c.counting = source, false // some cameras count anew from each start
	}
	c.armed, c.pending = time.Now(), true
	if source == software {
		c.execute("TriggerSoftware")
	}
	return c.failure()
}

func (c *camera) stop() {
	if c.source != "" {
		c.execute("AcquisitionStop")
	}
	c.source = ""
}

// extra fails if an image is waiting.
func (c *camera) extra() error {
	buffer := c.lib.PopBuffer(c.stream, 0)
	if buffer == 0 {
		return nil
	}
	c.lib.PushBuffer(c.stream, buffer)
	return fmt.Errorf("%w: one came that was not asked for; look for noise on the trigger line", device.ErrExtraImage)
}

func (c *camera) Image(ctx context.Context) (*sensor.Image, error) {
	limit := c.exposure + c.timeout
	for began := time.Now(); ctx.Err() == nil; {
		late := time.Since(began) > limit
		if buffer := c.lib.PopBuffer(c.stream, uint64(popStep.Microseconds())); buffer != 0 {
			image, err := c.read(buffer)
			c.lib.PushBuffer(c.stream, buffer)
			if err == nil {
				err = c.extra()
			}
			c.pending = err != nil
			return image, err
		}
		if late {
			return nil, c.missing(limit)
		}
	}
	return nil, ctx.Err()
}

func (c *camera) missing(limit time.Duration) error {
	advice := "for GigE, let slmrun through the firewall"
	if c.source != software {
		advice = fmt.Sprintf("see that the trigger is wired to %s (camera.trigger_source)", c.source)
	}
	c.text("TriggerMode")
	if c.failure() != nil {
		advice = "the camera no longer answers; see to its cable and its power"
	}
	return fmt.Errorf("missing image: none came within %v (camera.timeout); %s", limit, advice)
}

// read checks that a buffer is whole and is the one asked for, and copies its region.
func (c *camera) read(buffer object) (*sensor.Image, error) {
	if status := c.lib.BufferStatus(buffer); status != 0 {
		return nil, fmt.Errorf("damaged image: a part was lost on its way (Aravis's status %d); give the camera a port of its own, or a smaller camera.region_px", status)
	}
	id := c.lib.BufferID(buffer)
	if c.counting {
		if err := checkSequence(c.lastID, id); err != nil {
			return nil, err
		}
	}
	c.lastID, c.counting = id, true
	// Aravis notes the time of the first packet, to the microsecond.
	if arrival := c.lib.BufferArrival(buffer); arrival > 0 && arrival < c.armed.Truncate(time.Microsecond).UnixNano() {
		return nil, errors.New("stale image: it began to arrive before its trigger; look for noise on the trigger line")
	}
	var length uintptr
	data := c.lib.BufferData(buffer, &length)
	size, pixel := image.Pt(int(c.lib.BufferWidth(buffer)), int(c.lib.BufferHeight(buffer))), (c.format.bits+7)/8
	if size != c.sent || c.lib.BufferFormat(buffer) != c.format.code || int(length) < size.X*size.Y*pixel {
		return nil, fmt.Errorf("damaged image: it is %d×%d px in %d bytes, where %d×%d px of %s were set", size.X, size.Y, length, c.sent.X, c.sent.Y, c.format.name)
	}
	sent, kept := unsafe.Slice(data, length), sensor.NewImage(c.kept.Dx(), c.kept.Dy(), c.format.bits)
	for y := range kept.Height {
		copy(kept.Pix[y*kept.Width*pixel:][:kept.Width*pixel], sent[((c.kept.Min.Y+y)*size.X+c.kept.Min.X)*pixel:])
	}
	return kept, nil
}

// checkSequence holds a camera's number of an image against that of the one before.
// GigE Vision 1 goes from 65535 to 1.
func checkSequence(last, id uint64) error {
	switch {
	case id == last+1, last == 65535 && id == 1:
		return nil
	case id <= last && last-id < 1<<15:
		return fmt.Errorf("stale image: the camera numbers it %d, after %d", id, last)
	}
	return fmt.Errorf("%w: the camera numbers this one %d, after %d, so it took others that never arrived; look for noise on the trigger line", device.ErrExtraImage, id, last)
}

// Close gives the camera its earlier trigger again, so that its own viewer does not wait for ours.
func (c *camera) Close() (err error) {
	if c.handle == 0 {
		return nil
	}
	if c.source != "" {
		c.stop()
		if !c.pending {
			err = c.extra()
		}
		c.prefer("TriggerSource", c.earlierSource)
		c.prefer("TriggerMode", c.earlierMode)
	}
	if c.stream != 0 {
		c.lib.Release(c.stream)
	}
	c.lib.Release(c.handle)
	c.handle = 0
	if err != nil {
		return fmt.Errorf("%s: %w", c.info.Name, err)
	}
	return nil
}
