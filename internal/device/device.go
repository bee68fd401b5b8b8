// Package device defines the devices of a bench: Panel, Trigger, Camera and Meter.
// Each kind has a folder here, and package kinds finds those of the settings.
package device

import (
	"context"
	"errors"
	"image"
	"io"
	"time"

	"github.com/slmrun/slmrun/calibration"
	"github.com/slmrun/slmrun/internal/scene"
	"github.com/slmrun/slmrun/internal/sensor"
	"github.com/slmrun/slmrun/internal/sys/keys"
	"github.com/slmrun/slmrun/profiles"
	"github.com/slmrun/slmrun/trigger"
	"github.com/slmrun/slmrun/wrap"
)

// A Set is the devices of one bench, with none of them open.
type Set struct {
	Panel Panel
	// NewTrigger and NewCamera are nil where there is none. NewCamera follows the panel's Open.
	NewTrigger func(context.Context) (Trigger, error)
	NewCamera  func(context.Context) (Camera, error)
	// CameraKind is the value of camera.kind that finds this camera again.
	CameraKind string
	// BuiltIn is set if the camera is a part of a simulated panel.
	BuiltIn bool
}

// A Panel shows frames. One stands for all the SLMs of a scene, since their swaps
// must be queued together. Its methods belong to the main goroutine.
type Panel interface {
	// Info may be called at any time, before Open too.
	Info() PanelInfo
	// Open takes the panels of a scene that was made with Info().Modes. They are black.
	Open(*scene.Scene) error
	// Show returns once the panel has taken the picture, and that time by clock.System.
	Show(*Picture) (shown int64, err error)
	// Poll is called several times a second. It returns the keys that were pressed
	// in the panel's window, and fails if the panel is gone.
	Poll() ([]keys.Key, error)
	// Close may be called more than once, and without Open.
	Close() error
}

// PanelInfo describes a panel. Each zero value suits a panel that needs no more.
type PanelInfo struct {
	// Kind is the value of --display that finds this panel again.
	Kind string
	// Places end a sentence that begins "1920×1080 px": one for each SLM, or one for all.
	Places []string
	// Modes are the sizes and rates that the hardware reports, one for each SLM.
	Modes []scene.Monitor
	// Real panels modulate light on a table.
	Real bool
	// Visible panels have a window, which takes keys.
	Visible bool
	// Simulated panels need no waiting: Picture.Wait tells them what time has passed.
	Simulated bool
	// Unpaced panels take frames as fast as they are made, and have no scan-out.
	Unpaced bool
	// HiddenRefreshes is how many refreshes a driver may put between Show and the scan-out.
	HiddenRefreshes int
}

// A Picture is one frame on all the SLMs.
type Picture struct {
	// Frame is its number in the scene.
	Frame int64
	// Gray has an entry for each of the scene's panels.
	Gray []*wrap.Frame
	// Wait is the time from Show until the light is looked at.
	Wait time.Duration
	// Packed is where a Packer keeps what it made of Gray. It is reused.
	Packed [][]byte
}

// A Fitter is a Panel that can refuse a scene before anything is opened.
type Fitter interface {
	Fit(*scene.Scene) error
}

// A Packer is a Panel that converts a picture before Show. A run calls Pack on
// the producer's goroutine, so that the presenter need not.
type Packer interface {
	Pack(*Picture)
}

// A Synchroniser is a Panel whose Show may wait for the refresh.
type Synchroniser interface {
	// MeasureRefresh times swaps of what is shown. It returns the period of the
	// slowest SLM, or 0 if the swaps of any do not follow its refresh.
	MeasureRefresh() (time.Duration, error)
}

// An Illustrator is a Panel that can draw a picture of what it shows, for people.
type Illustrator interface {
	WritePNG(w io.Writer, caption string) error
}

// A Trigger fires a camera. [trigger.Device] is one, and says what each method
// and error means. It is used by one goroutine at a time.
type Trigger interface {
	Await(context.Context) error
	Fire(ctx context.Context, frame int64) (trigger.Shot, error)
	Close() error
}

// A Camera gives one image for each call of Arm. It is used by one goroutine at a
// time, which is not the main one, and never while the panel is in Show.
type Camera interface {
	Info() CameraInfo
	// Arm prepares for one image. It fails if an image has come that nobody asked
	// for. If the request is not Triggered, the exposure begins after Arm is called.
	Arm(context.Context, Request) error
	// Image waits for that image, in the camera's own counts, for at most the
	// exposure and camera.timeout. An image that is missing, damaged, stale or one
	// of several is an error that says which. The caller keeps the result, and
	// fills in its origin, exposure and time, and its full scale unless that is given.
	Image(context.Context) (*sensor.Image, error)
	// Close fails if an image has come since the last that was asked for.
	Close() error
}

// CameraInfo describes a camera.
type CameraInfo struct {
	// Name is for messages, such as "the camera at 127.0.0.1:7010".
	Name string
	// Width, Height and Bits are those of its images, or 0 if only an image will tell.
	Width, Height, Bits int
	// Crops is set if the camera applies camera.region_px itself. Otherwise the bench does.
	Crops bool
	// Adjustable cameras follow Request.Exposure, and can take an image without a trigger.
	Adjustable bool
	// MinExposure and MaxExposure are its limits, or 0 where they are unknown.
	MinExposure, MaxExposure time.Duration
	// Simulated cameras may give the very same image twice.
	Simulated bool
	// IdealResolution is 0 but for a simulated camera that sees the first order alone, in its
	// middle, through pixels that have no area and never saturate. It is their number to λ/D.
	IdealResolution float64
}

// A Request asks a camera for one image.
type Request struct {
	// Frame numbers the image: in a run, it is the frame's number. It is never negative.
	Frame    int64
	Exposure time.Duration
	// Repeat counts the images of this frame that were taken before, and not kept.
	Repeat int
	// Triggered is set if a trigger will start the exposure.
	Triggered bool
}

// A Meter reads the power of the light, in any unit. It is used by one goroutine at a time.
type Meter interface {
	// Name is for messages, and a sweep's file records it.
	Name() string
	// Read takes a reading that begins after the call. In a sweep, gray is the level shown.
	Read(ctx context.Context, gray int) (float64, error)
	Close() error
}

// An Equipped panel is simulated together with its light, and has the detectors of a
// sweep. They are there once it is open.
type Equipped interface {
	Meter(Placement) Meter
	Interferometer(Placement) Camera
}

// A Placement says where an operator would put the detector of a sweep.
type Placement struct {
	Plane  int // from 0
	Method calibration.Method
	Period int // of a grating, px
	// Again is set for a second look, whose noise must not be that of the first.
	Again bool
}

// Warn is given warnings for the operator.
type Warn func(...string)

// ErrExtraImage is wrapped by the error of a camera that took an image which nobody
// asked for. The last one that it gave may be the stray one, so a run takes that again.
var ErrExtraImage = errors.New("extra image")

// Region returns the part of a sensor that camera.region_px keeps.
func Region(s *profiles.Settings, size image.Point) (image.Rectangle, error) {
	whole, r := image.Rectangle{Max: size}, s.Camera.RegionPx
	if r == nil {
		return whole, nil
	}
	region := image.Rect(r[0], r[1], r[0]+r[2], r[1]+r[3])
	if region.Empty() || !region.In(whole) {
		return region, s.Errorf("camera.region_px", "= %v (left, top, width, height) is not a part of the camera's %d×%d px", *r, size.X, size.Y)
	}
	return region, nil
}
