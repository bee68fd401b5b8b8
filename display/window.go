//go:build cgo

package display

import (
	"cmp"
	"fmt"
	"image"
	"slices"
	"time"

	"github.com/go-gl/glfw/v3.3/glfw"

	"github.com/slmrun/slmrun/internal/sys/clock"
)

// Window is a fullscreen or preview window.
type Window struct {
	handle  *glfw.Window // nil once closed
	screen  *glfw.Monitor
	monitor Monitor
	preview bool
	size    image.Point
	ramp    Ramp

	painter painter
	// shown is kept apart from next, so that a repaint never shows a frame early.
	shown, next texture
	loaded      bool

	// guarded is set once a fullscreen window is in place and must stay there.
	guarded        bool
	moved, damaged bool
	fault          error
}

func (w *Window) use() {
	if desktop.current != w {
		w.handle.MakeContextCurrent()
		desktop.current = w
	}
}

func (w *Window) usable() error {
	if w.handle == nil {
		return errClosed
	}
	return w.fault
}

// Load copies img to the graphics card for the next [Swap]. Nothing changes on the screen.
func (w *Window) Load(img Image) (err error) {
	if err := cmp.Or(w.usable(), img.validate()); err != nil {
		return err
	}
	if !w.preview && !img.bounds().In(image.Rectangle{Max: w.monitor.Bounds.Size()}) {
		return fmt.Errorf("an image of %d×%d pixels at %v does not fit monitor %v", img.Width, img.Height, img.Offset, w.monitor)
	}
	defer recoverGLFW(&err)
	w.use()
	err = w.next.upload(img)
	w.loaded = err == nil
	return err
}

// Swap shows what each window has loaded, at its monitor's next refresh. It
// returns when the last has begun to scan out, and that time on a clock that
// never steps. Without vsync (see [Window.SyncTest]) it does not wait.
func Swap(windows ...*Window) (time.Time, error) { return swap(windows, true) }

func swap(windows []*Window, advance bool) (at time.Time, err error) {
	for _, w := range windows {
		if err := w.usable(); err != nil {
			return at, err
		}
	}
	if len(windows) == 0 {
		return clock.Time(), nil
	}
	defer recoverGLFW(&err)
	if err := pump(); err != nil {
		return at, err
	}
	// All swaps are queued before any is waited for, or each would cost a refresh.
	for _, w := range windows {
		if advance && w.loaded {
			w.shown, w.next, w.loaded = w.next, w.shown, false
		}
		w.use()
		w.draw(&w.shown)
		w.handle.SwapBuffers()
		w.damaged = false
	}
	for _, w := range slices.Backward(windows) {
		w.use()
		if err := w.painter.awaitSwap(); err != nil {
			return at, err
		}
	}
	return clock.Time(), nil
}

func (w *Window) draw(t *texture) {
	place := t.bounds
	if w.preview && !place.Empty() {
		place = fit(place.Size(), w.size)
	}
	w.painter.draw(t, place, w.size)
}

// fit centres the largest rectangle of size's shape in room.
func fit(size, room image.Point) image.Rectangle {
	scaled := image.Pt(room.X, max(1, size.Y*room.X/size.X))
	if scaled.Y > room.Y {
		scaled = image.Pt(max(1, size.X*room.Y/size.Y), room.Y)
	}
	return image.Rectangle{Max: scaled}.Add(room.Sub(scaled).Div(2))
}

// Inspect tests the window without changing what it shows.
func (w *Window) Inspect() (inspection Inspection, err error) {
	if err := w.usable(); err != nil {
		return inspection, err
	}
	defer recoverGLFW(&err)
	w.use()
	inspection = Inspection{Renderer: w.painter.renderer(), Ramp: w.ramp, WrongPixels: w.readBack()}
	if w.screen != nil {
		inspection.RangeSetting = rangeSetting(w.screen)
	}
	return inspection, nil
}

// readBack draws a test image, unseen, and counts the pixels that come back wrong.
func (w *Window) readBack() (wrong int) {
	width := min(w.size.X, widestRGB)
	img := Image{Pix: make([]byte, 3*width*w.size.Y), Width: width, Height: w.size.Y, Format: RGB}
	for y := range img.Height {
		row := img.Pix[3*y*img.Width:]
		for x := range img.Width {
			row[3*x], row[3*x+1], row[3*x+2] = byte(x+y), byte(37*x+101*y), byte(y-x+x>>8)
		}
	}
	var test texture
	defer test.release()
	if test.upload(img) != nil {
		return img.Width * img.Height
	}
	w.draw(&test)
	got := w.painter.read(w.size)
	for y := range img.Height {
		sent, back := img.Pix[3*y*img.Width:], got[4*(img.Height-1-y)*w.size.X:]
		for x := range img.Width {
			if [3]byte(sent[3*x:]) != [3]byte(back[4*x:]) {
				wrong++
			}
		}
	}
	return wrong
}

// Close removes the window. Closing the last one restores the gamma ramps and the screen saver.
func (w *Window) Close() error {
	defer stopIfIdle()
	handle := w.handle
	if handle == nil {
		return nil
	}
	desktop.windows = slices.DeleteFunc(desktop.windows, func(other *Window) bool { return other == w })
	w.handle, desktop.current = nil, nil
	_, err := attempt(func() error {
		handle.Destroy()
		return nil
	})
	return err
}
