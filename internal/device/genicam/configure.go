package genicam

import (
	"fmt"
	"image"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/slmrun/slmrun/internal/device"
	"github.com/slmrun/slmrun/profiles"
)

// A format is one of GenICam's unpacked gray pixel formats.
type format struct {
	name string
	bits int
	code uint32
}

// formats are in order of preference. Mono16 comes late, because most sensors have
// fewer bits and fill only its top ones, which hides where they saturate.
var formats = []format{
	{"Mono14", 14, 0x01100025}, {"Mono12", 12, 0x01100005}, {"Mono10", 10, 0x01100003}, {"Mono16", 16, 0x01100007}, {"Mono8", 8, 0x01080001},
}

// chooseFormat takes the format of camera.bits, if that is given and there is one.
func chooseFormat(offered []string, bits int) (format, bool) {
	usable := slices.DeleteFunc(slices.Clone(formats), func(f format) bool { return !slices.Contains(offered, f.name) })
	if len(usable) == 0 {
		return format{}, false
	}
	return usable[max(0, slices.IndexFunc(usable, func(f format) bool { return f.bits == bits }))], true
}

// configure makes the counts proportional to the light and to the exposure, and sets the format and the region.
func (c *camera) configure(s *profiles.Settings, warn device.Warn) error {
	c.execute("AcquisitionStop") // which a killed run has not done
	_ = c.failure()              // some cameras refuse it when they are stopped
	c.prefer("AcquisitionMode", "Continuous")
	c.prefer("ExposureMode", "Timed")
	c.prefer("ExposureAuto", "Off")
	c.prefer("GainAuto", "Off")
	if c.has("Gamma") && (!c.has("GammaEnable") || c.lib.Boolean(c.handle, "GammaEnable", nil) != 0) {
		if gamma := c.lib.Float(c.handle, "Gamma", nil); gamma > 0 && math.Abs(gamma-1) > 1e-3 {
			warn(fmt.Sprintf("%s has a Gamma of %g, so its counts are not proportional to the light; set it to 1 in the vendor's program", c.info.Name, gamma))
		}
	}

	offered := c.choices("PixelFormat")
	chosen, ok := chooseFormat(offered, s.Camera.Bits)
	if !ok && c.err == nil {
		return fmt.Errorf("it offers no unpacked gray pixels, only %s; use a monochrome camera", strings.Join(offered, ", "))
	}
	c.format = chosen
	c.prefer("PixelFormat", chosen.name)
	if err := c.setRegion(s); err != nil {
		return err
	}
	var least, most float64
	c.do("read the limits of the exposure", func(fault **glibError) { c.lib.ExposureBounds(c.handle, &least, &most, fault) })
	if least >= 0 && least < most && most < math.MaxInt64/1e3 { // a camera may state none
		c.info.MinExposure, c.info.MaxExposure = time.Duration(math.Ceil(least))*time.Microsecond, time.Duration(most)*time.Microsecond
	}
	c.info.Width, c.info.Height, c.info.Bits = c.kept.Dx(), c.kept.Dy(), chosen.bits
	return c.findLine(s)
}

// An axis holds the sizes and offsets that a camera takes along its rows or its columns.
type axis struct {
	size, offset          string // the features
	least, most, sizeStep int
	offsetStep            int // 0 if the offset is fixed
}

func (c *camera) readAxis(size, offset string) axis {
	a := axis{size: size, offset: offset}
	if c.has(offset) {
		c.setInteger(offset, 0) // on which the largest size depends
		_, _, a.offsetStep = c.limits(offset)
	}
	a.least, a.most, a.sizeStep = c.limits(size)
	if c.has("Sensor" + size) {
		a.most = min(a.most, c.integer("Sensor"+size))
	}
	a.most -= (a.most - a.least) % a.sizeStep
	return a
}

// cover returns the smallest span that the camera takes and that holds from ≤ x < to.
func (a axis) cover(from, to int) (offset, size int) {
	if a.offsetStep > 0 {
		offset = from - from%a.offsetStep
	}
	for {
		size = a.least + (max(0, to-offset-a.least)+a.sizeStep-1)/a.sizeStep*a.sizeStep
		if offset == 0 || offset+size <= a.most {
			return offset, size
		}
		offset -= a.offsetStep
	}
}

// setRegion has the camera send little more than camera.region_px. It checks the
// region itself, since cameras accept absurd ones.
func (c *camera) setRegion(s *profiles.Settings) error {
	across, down := c.readAxis("Width", "OffsetX"), c.readAxis("Height", "OffsetY")
	if err := c.failure(); err != nil {
		return err
	}
	region, err := device.Region(s, image.Pt(across.most, down.most))
	if err != nil {
		return err
	}
	var corner image.Point
	corner.X, c.sent.X = c.setSpan(across, region.Min.X, region.Max.X)
	corner.Y, c.sent.Y = c.setSpan(down, region.Min.Y, region.Max.Y)
	c.kept = region.Sub(corner)
	return c.failure()
}

func (c *camera) setSpan(a axis, from, to int) (offset, size int) {
	offset, size = a.cover(from, to)
	c.setInteger(a.size, size)
	if offset > 0 {
		c.setInteger(a.offset, offset)
	}
	return offset, size
}

// findLine notes how the camera's trigger was set, and finds the input that a wired trigger comes to.
func (c *camera) findLine(s *profiles.Settings) error {
	c.prefer("TriggerSelector", "FrameStart")
	sources := c.choices("TriggerSource")
	c.earlierSource, c.earlierMode = c.text("TriggerSource"), c.text("TriggerMode")
	if err := c.failure(); err != nil {
		return err
	}
	wanted := s.Camera.TriggerSource
	if wanted == "" && strings.HasPrefix(c.earlierSource, "Line") {
		wanted = c.earlierSource
	}
	at := slices.IndexFunc(sources, func(source string) bool {
		return strings.EqualFold(source, wanted) || wanted == "" && strings.HasPrefix(source, "Line")
	})
	if at >= 0 {
		c.line = sources[at]
	} else if wanted != "" || s.Trigger.Mode != "none" {
		return s.Errorf("camera.trigger_source", "must name the input to which the trigger is wired; %s has %s", c.info.Name, strings.Join(sources, ", "))
	}
	return nil
}

// expose sets the exposure, and refuses one that the camera would clip.
func (c *camera) expose(exposure time.Duration) error {
	if exposure == c.exposure {
		return nil
	}
	c.exposure = 0
	asked, taken := float64(exposure)/1e3, 0.0
	c.do(fmt.Sprint("set an exposure of ", exposure), func(fault **glibError) { c.lib.SetExposure(c.handle, asked, fault) })
	c.do("read the exposure", func(fault **glibError) { taken = c.lib.Exposure(c.handle, fault) })
	if err := c.failure(); err != nil {
		return err
	}
	// Sensors round an exposure to whole line times, which are tens of microseconds.
	if math.Abs(taken-asked) > max(0.05*asked, 50) {
		return fmt.Errorf("the camera set an exposure of %v for %v; give a camera.exposure that it can do", time.Duration(taken*1e3), exposure)
	}
	c.exposure = exposure
	return nil
}
