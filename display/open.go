//go:build cgo

package display

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"time"

	"github.com/go-gl/glfw/v3.3/glfw"
)

// Open covers a monitor with a black window, in the monitor's present mode.
// It returns once a test image reads back unchanged. While the window is open
// the screen is kept awake and the gamma ramp is the identity.
func Open(m Monitor) (*Window, error) {
	w := &Window{monitor: m}
	if err := w.open(w.cover); err != nil {
		return nil, fmt.Errorf("opening monitor %v: %w", m, err)
	}
	return w, nil
}

// OpenPreview opens an ordinary window, which scales images of about that size to fit.
func OpenPreview(title string, width, height int) (*Window, error) {
	if width <= 0 || height <= 0 {
		return nil, fmt.Errorf("a preview cannot be %d×%d pixels", width, height)
	}
	w := &Window{preview: true}
	err := w.open(func() error {
		room := image.Pt(width, height)
		if primary := glfw.GetPrimaryMonitor(); primary != nil {
			w.monitor = describe(0, primary)
			most := w.monitor.Bounds.Size().Mul(2).Div(3)
			room = image.Pt(min(width, most.X), min(height, most.Y))
		}
		return w.create(title, fit(image.Pt(width, height), room).Size())
	})
	if err != nil {
		return nil, fmt.Errorf("opening a preview window: %w", err)
	}
	return w, nil
}

func (w *Window) open(create func() error) (err error) {
	if err := start(); err != nil {
		return err
	}
	defer func() {
		if err != nil {
			w.Close()
		}
	}()
	defer recoverGLFW(&err)
	glfw.DefaultWindowHints()
	return create()
}

func (w *Window) cover() (err error) {
	for _, other := range desktop.windows {
		if !other.preview && other.monitor.Bounds == w.monitor.Bounds {
			return errors.New("it is already in use")
		}
	}
	if w.screen, err = find(w.monitor); err != nil {
		return err
	}
	if resampled(w.screen) {
		return fmt.Errorf(`the desktop is resampled on its way there: run "xrandr --output %s --scale 1x1", or turn off fractional scaling`, w.monitor.Connector)
	}
	glfw.WindowHint(glfw.AutoIconify, glfw.False)
	glfw.WindowHint(glfw.Decorated, glfw.False)
	glfw.WindowHint(glfw.Floating, glfw.True)
	glfw.WindowHint(glfw.Visible, glfw.False)
	bounds := w.monitor.Bounds
	if err := w.create("slmrun", bounds.Size()); err != nil {
		return err
	}
	// Some window managers, openbox for one, fill whichever monitor the window
	// is on, so it goes there first. This way GLFW leaves the pointer alone too.
	w.handle.SetPos(bounds.Min.X, bounds.Min.Y)
	// Without the present rate, GLFW would switch to the highest.
	w.handle.SetMonitor(w.screen, 0, 0, bounds.Dx(), bounds.Dy(), int(w.monitor.RefreshRate))
	w.handle.SetInputMode(glfw.CursorMode, glfw.CursorHidden)
	if now := describe(w.monitor.Index, w.screen); now.Bounds != w.monitor.Bounds || now.RefreshRate != w.monitor.RefreshRate {
		return fmt.Errorf("the driver changed its mode to %d×%d at %g Hz", now.Bounds.Dx(), now.Bounds.Dy(), now.RefreshRate)
	}
	if w.ramp, err = straightenRamp(w.screen); err != nil {
		return err
	}
	if err := w.awaitFullscreen(); err != nil {
		return err
	}
	w.handle.Focus()     // Windows keeps its taskbar over any other window
	glfw.SwapInterval(1) // some drivers forget it on going fullscreen
	w.guarded, w.moved = true, true
	return nil
}

func (w *Window) create(title string, size image.Point) error {
	for hint, value := range map[glfw.Hint]int{
		glfw.ContextVersionMajor: 4, glfw.ContextVersionMinor: 1,
		glfw.OpenGLProfile: glfw.OpenGLCoreProfile, glfw.OpenGLForwardCompatible: glfw.True,
		glfw.AlphaBits: 0, glfw.DepthBits: 0, glfw.StencilBits: 0,
	} {
		glfw.WindowHint(hint, value)
	}
	complaint, err := attempt(func() (err error) {
		w.handle, err = glfw.CreateWindow(size.X, size.Y, title, nil, nil)
		return err
	})
	if w.handle == nil { // possibly with no error
		if err != nil {
			complaint = err.Error()
		}
		return fmt.Errorf("no OpenGL 4.1 window (%s): install the graphics card's driver, and do not use a remote desktop", cmp.Or(complaint, "no reason given"))
	}
	desktop.windows = append(desktop.windows, w)
	w.size = image.Pt(w.handle.GetFramebufferSize())
	w.listen()
	w.use()
	glfw.SwapInterval(1)
	return w.painter.init()
}

// awaitFullscreen waits for the window manager, which places the window in its own time.
func (w *Window) awaitFullscreen() error {
	const longestWait, steadyRounds = 10 * time.Second, 3
	deadline := time.Now().Add(longestWait)
	for steady := 0; ; {
		if _, err := swap([]*Window{w}, false); err != nil {
			return err
		}
		problem := fmt.Sprintf("the window manager keeps the window at %v with the size %v", image.Pt(w.handle.GetPos()), w.size)
		if !w.inPlace() || w.size != w.monitor.Bounds.Size() {
			steady = 0
		} else {
			steady++
		}
		if steady >= steadyRounds {
			wrong := w.readBack()
			if wrong == 0 {
				return nil
			}
			problem = fmt.Sprintf("%d pixels of a test image read back wrong: set 8 bits a channel, and turn off antialiasing and colour enhancement in the graphics driver", wrong)
		}
		if time.Now().After(deadline) {
			return errors.New(problem)
		}
		time.Sleep(5 * time.Millisecond)
	}
}
