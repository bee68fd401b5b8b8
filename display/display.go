// Package display shows images on a monitor pixel for pixel, through GLFW and
// OpenGL 4.1, and tells when they appeared.
//
// [Monitors] lists the desktop's monitors, and [Choose] picks the SLM among them.
// [Open] covers it with a window, straightens its gamma ramp and checks that a test
// image reads back unchanged; [OpenPreview] opens an ordinary window instead.
//
// [Window.Show] puts an [Image] on a window at its next refresh. For several SLMs,
// [Window.Load] each and [Swap] them together. [Window.SyncTest] tells whether swaps
// really wait for the refresh. A driver may still hold a frame or two back after a
// swap has returned, so wait for those before you look at the light.
//
// Call [Poll] several times a second, even while the image stands still. It gives
// the keys pressed, and [ErrDisturbed] once a window no longer shows its pixels.
//
// Everything here must be called from the process's first thread: call
// [runtime.LockOSThread] in an init function and stay on the main goroutine.
// Without cgo the package builds, but finds no desktop.
package display

import (
	"errors"
	"fmt"
	"image"
	"time"
)

var (
	// ErrNoDesktop is wrapped by errors that mean no window can be opened at all.
	ErrNoDesktop = errors.New("no desktop")
	// ErrDisturbed is wrapped by errors that mean a fullscreen window no longer
	// shows its pixels: its monitor was unplugged, or its place, size or gamma
	// ramp was changed. The window has then been taken off the screen.
	ErrDisturbed = errors.New("the display was disturbed")

	errClosed = errors.New("the window is closed")
)

// Format says what an image's bytes mean.
type Format int

const (
	// Gray is one byte a pixel, sent on all three channels.
	Gray Format = iota
	// Red is one byte a pixel, sent on that channel with the others at 0.
	Red
	// Green is like Red.
	Green
	// Blue is like Red.
	Blue
	// RGB is three bytes a pixel.
	RGB
)

// Image is rows of pixels from the top, with no padding.
type Image struct {
	Pix           []byte
	Width, Height int
	Format        Format
	// Offset is the place of the first pixel on the monitor, whose rest is
	// black. A preview ignores it.
	Offset image.Point
}

func (img Image) bounds() image.Rectangle {
	return image.Rect(0, 0, img.Width, img.Height).Add(img.Offset)
}

func (img Image) validate() error {
	if img.Format < Gray || img.Format > RGB {
		return fmt.Errorf("unknown image format %d", img.Format)
	}
	size := img.Width * img.Height
	if img.Format == RGB {
		size *= 3
	}
	if img.Width <= 0 || img.Height <= 0 || len(img.Pix) != size {
		return fmt.Errorf("an image of %d×%d pixels cannot have %d bytes", img.Width, img.Height, len(img.Pix))
	}
	return nil
}

// Key is a key that was pressed while one of the windows had the keyboard.
type Key int

// Closing a window counts as KeyEscape.
const (
	KeyEscape Key = iota + 1
	KeyLeft
	KeyRight
	KeyUp
	KeyDown
	KeyEnter
	KeySpace
	KeyPlus
	KeyMinus
	// KeyShift is added to an arrow that is pressed with Shift.
	KeyShift Key = 1 << 8
)

// Show is Load and then [Swap].
func (w *Window) Show(img Image) (time.Time, error) {
	if err := w.Load(img); err != nil {
		return time.Time{}, err
	}
	return Swap(w)
}

// Period is the nominal time between refreshes, that of 60 Hz if the monitor does not say.
func (w *Window) Period() time.Duration {
	if w.monitor.RefreshRate <= 0 {
		return time.Second / 60
	}
	return time.Duration(float64(time.Second) / w.monitor.RefreshRate)
}

// Ramp is the state of a monitor's gamma ramp, which maps every level sent to it.
type Ramp int

const (
	// RampUnknown is a ramp that the driver does not report.
	RampUnknown Ramp = iota
	// RampIdentity leaves levels alone.
	RampIdentity
	// RampCorrected changed levels, and is the identity until the last window closes.
	RampCorrected
)

// Inspection is what can be known of a fullscreen window from inside the
// computer. What happens after composition, such as HDR, cannot.
type Inspection struct {
	// Renderer is OpenGL's name for the graphics device.
	Renderer string
	Ramp     Ramp
	// WrongPixels counts those of a test image, with every level in each
	// channel, that were read back changed.
	WrongPixels int
	// RangeSetting is the driver's choice between full and limited-range video,
	// where it tells: "Full", "Automatic" or "Limited 16:235" on Linux.
	RangeSetting string
}
