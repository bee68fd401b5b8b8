//go:build cgo

package display

import (
	"cmp"
	"errors"
	"fmt"
	"image"
	"os"
	"runtime"
	"time"

	"github.com/go-gl/glfw/v3.3/glfw"
)

// desktop is GLFW's state, which is the process's. GLFW runs only while a
// window is open, because stopping it is what restores gamma ramps.
var desktop struct {
	running bool
	windows []*Window
	// current is the window whose OpenGL context is in use.
	current     *Window
	keys        []Key
	lastRoutine time.Time
}

func start() error {
	if desktop.running {
		return nil
	}
	if runtime.GOOS == "linux" && os.Getenv("DISPLAY") == "" {
		return fmt.Errorf("%w: DISPLAY is not set", ErrNoDesktop)
	}
	complaint, err := attempt(func() error {
		if err := glfw.Init(); err != nil {
			return err
		}
		glfw.GetMonitors() // Init returns nil without a display, and the next call panics
		if refreshOutputs() {
			glfw.Terminate()
			return glfw.Init()
		}
		return nil
	})
	if err != nil {
		return fmt.Errorf("%w: %s", ErrNoDesktop, cmp.Or(complaint, err.Error()))
	}
	glfw.SetMonitorCallback(onMonitorEvent)
	desktop.running = true
	return nil
}

func stopIfIdle() {
	if desktop.running && len(desktop.windows) == 0 {
		_, _ = attempt(func() error { // an unplugged monitor's ramp cannot be restored
			glfw.Terminate()
			return nil
		})
		allowSleep()
		desktop.running, desktop.keys, desktop.lastRoutine = false, nil, time.Time{}
	}
}

// Monitors lists the monitors of the desktop.
func Monitors() (monitors []Monitor, err error) {
	if err := start(); err != nil {
		return nil, err
	}
	defer stopIfIdle()
	defer recoverGLFW(&err)
	for index, handle := range glfw.GetMonitors() {
		monitors = append(monitors, describe(index, handle))
	}
	return monitors, nil
}

func describe(index int, handle *glfw.Monitor) Monitor {
	connector, edid := identify(handle)
	scale, _ := handle.GetContentScale()
	m := Monitor{
		Index: index, Name: cmp.Or(edidName(edid), handle.GetName()), Connector: connector,
		Primary: index == 0, Bounds: boundsOf(handle), Scale: float64(scale),
		Native: edidSize(edid), Resampled: resampled(handle),
	}
	if mode := handle.GetVideoMode(); mode != nil {
		m.RefreshRate = float64(mode.RefreshRate)
	}
	return m
}

func boundsOf(handle *glfw.Monitor) image.Rectangle {
	mode := handle.GetVideoMode()
	if mode == nil {
		return image.Rectangle{}
	}
	return image.Rect(0, 0, mode.Width, mode.Height).Add(image.Pt(handle.GetPos()))
}

// find looks a monitor up afresh, since indices change.
func find(m Monitor) (*glfw.Monitor, error) {
	for index, handle := range glfw.GetMonitors() {
		if now := describe(index, handle); now.Connector == m.Connector && now.Bounds == m.Bounds {
			return handle, nil
		}
	}
	return nil, errors.New("it was unplugged or has changed its mode")
}
